"""The app's process: its socket, Prefect's server, the schedule and the browser."""

import logging
import secrets
import signal
import socket
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Any

import uvicorn

from staplecast.core.errors import StaplecastError
from staplecast.flows.app.desk import Desk
from staplecast.flows.app.guard import HOST
from staplecast.flows.app.pages import create_app
from staplecast.flows.app.prefect_runs import PrefectRuns
from staplecast.flows.cli.console import say
from staplecast.flows.schedule import Schedule
from staplecast.flows.server import lasting_server, mute_console

_POLL_SECONDS = 2  # the longest that a click on Run waits to be noticed


def serve(config: Path, overrides: dict[str, Any], port: int | None, *, browser: bool) -> None:
    """Until Ctrl-C or SIGTERM."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that Prefect's server is stopped too
    schedule, token = Schedule(config, overrides, _POLL_SECONDS), secrets.token_urlsafe()
    mute_console()
    logging.getLogger("uvicorn.error").addHandler(logging.StreamHandler())
    with _listening(port or 0) as listener, suppress(KeyboardInterrupt):
        port = listener.getsockname()[1]
        with lasting_server(_free_port(), f"staplecast:{secrets.token_urlsafe()}"), schedule.in_background():
            desk = Desk(config, overrides, PrefectRuns(schedule))
            desk.upgrade()
            address = f"http://{HOST}:{port}/?token={token}"
            print(address, flush=True)
            say("The app is at that address, which is for you alone. Keep this window open; stop with Ctrl-C.")
            if browser:
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            app = create_app(desk, port, token)
            uvicorn.Server(uvicorn.Config(app, log_config=None, log_level="warning", ws="none")).run([listener])


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        raise StaplecastError(f"Port {port} cannot be used ({error.strerror}). Choose another with --port.") from None


def _free_port() -> int:
    with _listening(0) as probe:
        return int(probe.getsockname()[1])
