"""The steps up to the forecasts. Each returns the path of its file in the run's folder, which it writes last."""

import functools
import logging
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from .. import stages
from ..errors import InputError
from ..results import Tuned
from ..store.files import read_table, save_table
from ..store.published import RESULT_TABLES, Record
from ..store.workspace import RUNS
from ..text import listed
from .intake import take_in
from .job import Job
from .lineage import inherited, parent_of, rewritten, run_name

log = logging.getLogger(__name__)
Tables = dict[str, pd.DataFrame]
Work = Callable[[Job, Path], Tables]
Step = Callable[[Job, Path], Path]

_STAGE_FILES = {
    "prices": "ingest",
    "clean": "normalize",
    "windows": "lag_window",
    "searched": "optimize",
    "forecasts": "evaluate",
}


def run_file(folder: Path, table: str) -> Path:
    """A stage's main table is named for the stage; any other, for what it holds."""
    return folder / f"{_STAGE_FILES.get(table, table)}.parquet"


def _step(main_table: str) -> Callable[[Work], Step]:
    """Save the tables that the work returns beside its input, unless an earlier run has done so."""

    def decorate(work: Work) -> Step:
        @functools.wraps(work)
        def step(job: Job, source: Path) -> Path:
            target = run_file(source.parent, main_table)
            if target.exists():
                log.info("Stage %s: reused from an earlier run.", target.stem)
                return target
            log.info("Stage %s.", target.stem)
            tables = work(job, source)
            for name in sorted(tables, key=lambda name: name == main_table):
                save_table(run_file(source.parent, name), tables[name])
            return target

        return step

    return decorate


def ingest(job: Job) -> Path:
    log.info("Stage ingest.")
    prices = take_in(job)
    target = run_file(job.workspace.root / RUNS / run_name(job, prices), "prices")
    return target if target.exists() else save_table(target, prices)


@_step("clean")
def normalize(job: Job, prices: Path) -> Tables:
    table = read_table(prices)
    try:
        normalized = stages.normalize(table, job.settings.forecast)
    except InputError as error:
        remedy = "If a price is at fault, it is in the history now: use `staplecast correct` or `staplecast undo`."
        raise InputError(f"{error} {remedy}") from None
    for finding in normalized.findings():
        log.info("%s", finding)
    return {"clean": normalized.clean, "quality": normalized.quality}


@_step("windows")
def lag_window(job: Job, clean: Path) -> Tables:
    return {"windows": stages.lag_window(read_table(clean), job.settings.forecast)}


@_step("searched")
def optimize(job: Job, windows: Path) -> Tables:
    table, previous, due = read_table(windows), None, {}
    if parent := parent_of(job):
        previous = Tuned(*(inherited(job, parent, name, _series(windows)) for name in ("models", "ledger")))
        if parent.run != windows.parent.name:
            due = _due(job, parent, table, previous)
    elif job.refresh and Record.load(job.workspace):
        log.info("Searching afresh, since the settings have changed or an import was undone.")
    optimized = stages.optimize(table, job.settings.forecast, previous, retune=due)
    return {"searched": optimized.models, "trials": optimized.trials}


@_step("forecasts")
def evaluate(job: Job, searched: Path) -> Tables:
    parent = parent_of(job)
    ledger = inherited(job, parent, "ledger", _series(searched)) if parent else None
    windows = read_table(run_file(searched.parent, "windows"))
    evaluated = stages.evaluate(windows, read_table(searched), ledger, job.settings.forecast)
    results = {name: getattr(evaluated.results, name) for name in RESULT_TABLES}
    return results | {"models": evaluated.tuned.models, "ledger": evaluated.tuned.ledger}


def _series(stage_file: Path) -> list[str]:
    return list(read_table(run_file(stage_file.parent, "quality"), ["unique_id"])["unique_id"])


def _due(job: Job, parent: Record, windows: pd.DataFrame, previous: Tuned) -> dict[str, str]:
    due = dict.fromkeys(rewritten(job, parent, previous.models), "its past has changed")
    due |= stages.due_for_search(windows, previous, job.settings.refresh.retune_after_days)
    for reason in sorted(set(due.values())):
        log.info("Searching again for %s: %s.", listed(name for name in due if due[name] == reason), reason)
    return due
