"""Runs that nobody watches take turns at a workspace. Its lock keeps them apart, and the system frees it at a kill."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta

from ..store.files import digest, write_json, write_whole
from ..store.workspace import RUNS, WorkspaceBusyError
from .run import Run

log = logging.getLogger(__name__)
PATIENCE = timedelta(hours=6)
"""Longer than a first fetch with a full search, and short enough to tell of a hung run on the same day."""
_GLANCE = 2  # seconds between tries
_LAST_REFRESH = f"{RUNS}/refreshed.json"


@contextmanager
def in_turn(make_run: Callable[[], Run], patience: timedelta) -> Iterator[Run]:
    """A run that holds its workspace. It is made anew at each try, since the day and the settings may change."""
    deadline, announced = time.monotonic() + patience.total_seconds(), False
    with ExitStack() as held:
        while True:
            run = make_run()
            try:
                held.enter_context(run.running())
                break
            except WorkspaceBusyError:
                if time.monotonic() >= deadline:
                    raise
            if not announced:
                log.info("Another run is using the workspace. Waiting for it to end.")
                announced = True
            time.sleep(_GLANCE)
        yield run


def note_refresh(run: Run) -> None:
    """Remember that a run has published all that the sources had when it began."""
    if _reads_sources(run) and not run.failures:
        note = {"began": run.began.isoformat(), "settings": _settings_key(run)}
        write_whole(run.workspace.root / _LAST_REFRESH, lambda path: write_json(path, note))


def is_needless(run: Run, due: datetime) -> bool:
    """Whether a run that began after this one was due has done its work."""
    last = run.workspace.json(_LAST_REFRESH, {})
    if not _reads_sources(run) or run.accept_units or last.get("settings") != _settings_key(run):
        return False
    return due <= datetime.fromisoformat(last["began"]) <= datetime.now(UTC)  # a clock may have been set back


def _reads_sources(run: Run) -> bool:
    return bool(run.settings.sources) and not run.files


def _settings_key(run: Run) -> str:
    return digest(run.settings.model_dump(mode="json"))
