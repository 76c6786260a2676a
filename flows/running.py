"""What both flows do around their stages."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from prefect import get_run_logger

from staplecast.core.errors import StaplecastWarning
from staplecast.core.pipeline.run import Run
from staplecast.core.settings import load_settings
from staplecast.core.text import printable


@contextmanager
def started(
    files: list[Path] | None,
    config: Path | None,
    overrides: dict[str, Any] | None,
    *,
    refresh: bool,
    accept_units: bool,
) -> Iterator[Run]:
    """A run that holds its workspace, and whose progress and warnings also go to the flow run's log."""
    run = Run(load_settings(config, overrides), files or (), refresh=refresh, accept_units=accept_units)
    with _relayed(), run.running():
        yield run


class _Relay(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.run_log = get_run_logger()

    def emit(self, record: logging.LogRecord) -> None:
        self.run_log.log(record.levelno, "%s", printable(record.getMessage()))


@contextmanager
def _relayed() -> Iterator[None]:
    log, relay = logging.getLogger("staplecast"), _Relay()
    level, propagate = log.level, log.propagate
    log.addHandler(relay)
    log.setLevel(logging.INFO)
    log.propagate = False
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", StaplecastWarning)
            warnings.showwarning = lambda message, *_, **__: log.warning("%s", message)
            yield
    finally:
        log.removeHandler(relay)
        log.setLevel(level)
        log.propagate = propagate
