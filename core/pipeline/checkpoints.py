"""The stages up to the forecasts. Each returns the path of its file in the run's folder, which it writes last."""

import functools
import logging
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from ..errors import InputError
from ..prices.doubts import warn_of_news, with_cautions
from ..results import Tuned
from ..store.confirmations import confirmed_prices
from ..store.files import read_table, save_table, write_whole
from ..store.links import discard_if_overwritten, link_or_copy
from ..store.published import RESULT_TABLES, Record, table_file
from ..store.workspace import RUNS
from ..text import listed
from . import stages
from .intake import take_in
from .lineage import inherited, parent_of, rewritten, run_name
from .run import Run

log = logging.getLogger(__name__)
Tables = dict[str, pd.DataFrame]
Work = Callable[[Run, Path], Tables]
Stage = Callable[[Run, Path], Path]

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


def _checkpointed(main_table: str) -> Callable[[Work], Stage]:
    """Save the tables that the work returns beside its input, unless an earlier run has done so."""

    def decorate(work: Work) -> Stage:
        @functools.wraps(work)
        def stage(run: Run, source: Path) -> Path:
            target = run_file(source.parent, main_table)
            if target.exists():
                log.info("Stage %s: reused from an earlier run.", target.stem)
                return target
            log.info("Stage %s.", target.stem)
            tables = work(run, source)
            for name in sorted(tables, key=lambda name: name == main_table):
                save_table(run_file(source.parent, name), tables[name])
            return target

        return stage

    return decorate


def ingest(run: Run) -> Path:
    log.info("Stage ingest.")
    prices = take_in(run)
    target = run_file(run.workspace.root / RUNS / run_name(run, prices), "prices")
    discard_if_overwritten(target.parent)
    if target.exists() and target.samefile(prices):
        return target
    return write_whole(target, lambda partial: link_or_copy(prices, partial))


@_checkpointed("clean")
def normalize(run: Run, prices: Path) -> Tables:
    table = read_table(prices)
    try:
        normalized = stages.normalize(table, run.settings.forecast, confirmed_prices(run.workspace))
    except InputError as error:
        remedy = "If a price is at fault, it is in the history now: use `staplecast correct` or `staplecast undo`."
        raise InputError(f"{error} {remedy}") from None
    for finding in normalized.findings():
        log.info("%s", finding)
    earlier = [run.workspace.table(f) for f in map(table_file, ("quality", "doubts")) if run.workspace.has(f)]
    warn_of_news(normalized.quality, normalized.doubts, *earlier, alerted=True)
    return {"clean": normalized.clean, "quality": normalized.quality, "doubts": normalized.doubts}


@_checkpointed("windows")
def lag_window(run: Run, clean: Path) -> Tables:
    return {"windows": stages.lag_window(read_table(clean), run.settings.forecast)}


@_checkpointed("searched")
def optimize(run: Run, windows: Path) -> Tables:
    table, previous, due = read_table(windows), None, {}
    if parent := parent_of(run):
        previous = Tuned(*(inherited(run, parent, name, _series(windows)) for name in ("models", "ledger")))
        if parent.run != windows.parent.name:
            due = _due(run, parent, table, previous)
    elif run.refresh and Record.load(run.workspace):
        log.info("Searching afresh, since the settings have changed or an import was undone.")
    optimized = stages.optimize(table, run.settings.forecast, previous, retune=due)
    return {"searched": optimized.models, "trials": optimized.trials}


@_checkpointed("forecasts")
def evaluate(run: Run, searched: Path) -> Tables:
    parent = parent_of(run)
    ledger = inherited(run, parent, "ledger", _series(searched)) if parent else None
    windows = read_table(run_file(searched.parent, "windows"))
    evaluated = stages.evaluate(windows, read_table(searched), ledger, run.settings.forecast)
    results = {name: getattr(evaluated.results, name) for name in RESULT_TABLES}
    quality = read_table(run_file(searched.parent, "quality"))
    results |= {name: with_cautions(results[name], quality) for name in ("forecasts", "summary")}
    return results | {"models": evaluated.tuned.models, "ledger": evaluated.tuned.ledger}


def _series(stage_file: Path) -> list[str]:
    return list(read_table(run_file(stage_file.parent, "quality"), ["unique_id"])["unique_id"])


def _due(run: Run, parent: Record, windows: pd.DataFrame, previous: Tuned) -> dict[str, str]:
    due = dict.fromkeys(rewritten(run, parent, previous.models), "its past has changed")
    due |= stages.due_for_search(windows, previous, run.settings.refresh.retune_after_days)
    for reason in sorted(set(due.values())):
        log.info("Searching again for %s: %s.", listed(name for name in due if due[name] == reason), reason)
    return due
