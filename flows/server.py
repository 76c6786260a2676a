"""The Prefect server that a command talks to: the configured one, a temporary one, or a local one that lasts."""

import importlib
import logging
import multiprocessing
import os
import secrets
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import urlsplit

import httpx
from prefect import get_client
from prefect.server.api.server import SubprocessASGIServer
from prefect.settings import (
    PREFECT_API_AUTH_STRING,
    PREFECT_API_URL,
    PREFECT_CLIENT_MAX_RETRIES,
    PREFECT_SERVER_API_AUTH_STRING,
    PREFECT_SERVER_EPHEMERAL_ENABLED,
    get_current_settings,
    temporary_settings,
)

from staplecast.core.errors import StaplecastError
from staplecast.core.feeds.network import mend_proxy_variables

log = logging.getLogger(__name__)
_HOST = "127.0.0.1"
_STDERR = 2
_START_UP = 600  # seconds; a first start builds a database, perhaps while the machine is still booting
_TEMPORARY_LOGIN = f"staplecast:{secrets.token_urlsafe()}"  # nobody else has any business with that server


@contextmanager
def any_server() -> Iterator[None]:
    """The configured server, else Prefect's temporary one. Prefect's own lines stay off the terminal."""
    mute_console()
    mend_proxy_variables()
    if get_current_settings().api.url:
        _check_configured()
        yield
        return
    temporary: dict[Any, object] = {
        PREFECT_SERVER_EPHEMERAL_ENABLED: True,
        PREFECT_SERVER_API_AUTH_STRING: _TEMPORARY_LOGIN,
        PREFECT_API_AUTH_STRING: _TEMPORARY_LOGIN,
    }
    with temporary_settings(temporary), _stopping_at_once():
        _start_temporary()
        yield


@contextmanager
def lasting_server(port: int, auth: str | None = None) -> Iterator[None]:
    """The configured server, else one on loopback for as long as the block runs. Only these fire schedules.

    With `auth`, as "name:password", a server that is started here answers only this block and its runs.
    """
    mend_proxy_variables()
    if get_current_settings().api.url:
        _check_configured()
        yield
        return
    _check_free(port)
    url = f"http://{_HOST}:{port}"
    log.info("Starting a Prefect server%s.", "" if auth else f" at {url}")
    server = _start_lasting(port, auth)
    try:
        _wait_for(server, f"{url}/api/health")
        login = auth or PREFECT_API_AUTH_STRING.value()
        with temporary_settings({PREFECT_API_URL: f"{url}/api", PREFECT_API_AUTH_STRING: login}):
            yield
    finally:
        server.terminate()
        try:
            server.wait(timeout=20)
        except subprocess.TimeoutExpired:
            server.kill()


def mute_console() -> None:
    """Failures reach the user as one explained line, and the server's copy of the log keeps the details."""
    for handler in logging.getLogger().handlers:
        if handler.name == "console":
            handler.setLevel(logging.CRITICAL)


def _start_lasting(port: int, auth: str | None) -> "subprocess.Popen[bytes]":
    chosen = get_current_settings().server.api.cors_allowed_origins.split(",")
    origins = [f"http://{_HOST}:{port}", f"http://localhost:{port}", *(each for each in chosen if "://" in each)]
    settings = {"PREFECT_API_URL": f"{origins[0]}/api", "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": ",".join(origins)}
    where = ["--host", _HOST, "--port", str(port), "--log-level", "warning"]
    with _open_server_log() as output:
        return subprocess.Popen(
            [sys.executable, "-m", "uvicorn", "--factory", "staplecast.flows.guard:create_app", *where],
            env=os.environ | settings | ({"PREFECT_SERVER_API_AUTH_STRING": auth} if auth else {}),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )


@contextmanager
def _stopping_at_once() -> Iterator[None]:
    """Ctrl-C ends the temporary server too, and Prefect would go on calling it for minutes."""
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")  # joblib's tracker tidies up, but says so
    before = {number: signal.signal(number, _stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _stop(number: int, _: object) -> None:
    """A workspace outlasts a kill at any moment, so there is nothing to wait for."""
    for worker in multiprocessing.active_children():
        worker.terminate()
    log.info("Stopped. Nothing is lost, and the same command carries on from the last finished stage.")
    logging.disable()
    SubprocessASGIServer().stop()
    os._exit(128 + number)


def _start_temporary() -> None:
    log.info("Starting Prefect's temporary server, which takes some seconds.")
    terminal = os.dup(_STDERR)
    try:
        with _open_server_log() as output:
            os.dup2(output.fileno(), _STDERR)  # Prefect offers no other way to say where the server writes
        with ThreadPoolExecutor() as meanwhile:
            meanwhile.submit(_load_libraries)
            get_client(sync_client=True)
    except RuntimeError:
        raise _did_not_start() from None
    finally:
        os.dup2(terminal, _STDERR)
        os.close(terminal)


def _load_libraries() -> None:
    """The slow imports that the stages would otherwise wait for."""
    importlib.import_module("sklearn.ensemble")


def _server_log() -> Path:
    return get_current_settings().home / "staplecast-server.log"


def _open_server_log() -> BinaryIO:
    """A server that is stopped with events pending prints pages of harmless tracebacks. They go here."""
    _server_log().parent.mkdir(parents=True, exist_ok=True)
    return _server_log().open("wb")


def _did_not_start() -> StaplecastError:
    return StaplecastError(
        f"Prefect's server did not start; {_server_log()} says why. If its database is at fault, set PREFECT_HOME "
        "to a new folder. `staplecast forecast` needs no server."
    )


def _check_configured() -> None:
    with temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}), get_client(sync_client=True) as client:
        error = client.api_healthcheck()
    if error:
        host = urlsplit(str(get_current_settings().api.url)).netloc.rpartition("@")[2]
        raise StaplecastError(
            f"The Prefect server at {host} does not answer ({error}). Start it with `prefect server start`, "
            "or unset PREFECT_API_URL (also with `prefect config unset`) to do without it."
        )


def _check_free(port: int) -> None:
    with socket.socket() as probe:
        if probe.connect_ex((_HOST, port)) == 0:
            raise StaplecastError(
                f"Port {port} is in use. Choose another with --port, or if a Prefect server is there, "
                f"set PREFECT_API_URL to http://{_HOST}:{port}/api."
            )


def _wait_for(server: "subprocess.Popen[bytes]", health: str) -> None:
    deadline = time.monotonic() + _START_UP
    with httpx.Client(trust_env=False) as client:
        while server.poll() is None and time.monotonic() < deadline:
            with suppress(httpx.TransportError):
                if client.get(health).is_success:
                    return
            time.sleep(0.3)
    raise _did_not_start()
