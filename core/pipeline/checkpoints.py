"""The stages up to the forecasts. Each returns the path of its file in the run's folder, which it writes last."""

import functools
import logging
from collections.abc import Callable
from pathlib import Path

from ..errors import InputError
from ..features.panel import Panel
from ..prices.doubts import warn_of_news
from ..store.confirmations import confirmed_prices
from ..store.files import series_in, write_whole
from ..store.links import discard_if_overwritten, link_or_copy
from ..store.published import Record, table_file
from ..store.series import load_series
from ..store.workspace import RUNS
from ..text import listed
from ..tuning.fits import Fit
from . import stages
from .intake import take_in
from .lineage import inheritance, parent_of, rewritten, run_name
from .run import Run
from .tables import ParquetTables, run_file

log = logging.getLogger(__name__)
Work = Callable[[Run, ParquetTables], None]
Stage = Callable[[Run, Path], Path]


def _checkpointed(main_table: str) -> Callable[[Work], Stage]:
    """Do the work in its input's folder, unless an earlier run has done so."""

    def decorate(work: Work) -> Stage:
        @functools.wraps(work)
        def stage(run: Run, source: Path) -> Path:
            target = run_file(source.parent, main_table)
            if target.exists():
                log.info("Stage %s: reused from an earlier run.", target.stem)
                return target
            log.info("Stage %s.", target.stem)
            with stages.workers(run.settings.forecast):
                work(run, ParquetTables(source.parent))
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
def normalize(run: Run, tables: ParquetTables) -> None:
    series = load_series(run.workspace, sorted(series_in(run_file(tables.folder, "prices"))))
    prices_of = functools.partial(tables.read, "prices")
    try:
        stages.normalize(tables, prices_of, series, run.settings.forecast, confirmed_prices(run.workspace))
    except InputError as error:
        remedy = "If a price is at fault, it is in the history now: use `staplecast correct` or `staplecast undo`."
        raise InputError(f"{error} {remedy}") from None
    for finding in stages.findings(quality := tables.read("quality")):
        log.info("%s", finding)
    earlier = [run.workspace.table(f) for f in map(table_file, ("quality", "doubts")) if run.workspace.has(f)]
    warn_of_news(quality, tables.read("doubts"), *earlier, alerted=True)


@_checkpointed("shards")
def lag_window(run: Run, tables: ParquetTables) -> None:
    stages.lag_window(tables, run.settings.forecast, inheritance(run))


@_checkpointed("searched")
def optimize(run: Run, tables: ParquetTables) -> None:
    parent, due = parent_of(run), dict[str, str]()
    if run.refresh and not parent and Record.load(run.workspace):
        log.info("Searching afresh, since the settings have changed or an import was undone.")
    changed_pasts = rewritten(run, parent) if parent else set()

    def retune(panel: Panel, fits: dict[str, list[Fit]]) -> dict[str, str]:
        if parent and parent.run != tables.folder.name:
            due.update(dict.fromkeys(changed_pasts.intersection(panel.names), "its past has changed"))
            due.update(stages.due_for_search(panel, fits, run.settings.refresh.retune_after_days))
        return due

    stages.optimize(tables, run.settings.forecast, inheritance(run), retune)
    for reason in sorted(set(due.values())):
        log.info("Searched again for %s: %s.", listed(sorted(name for name in due if due[name] == reason)), reason)


@_checkpointed("forecasts")
def evaluate(run: Run, tables: ParquetTables) -> None:
    stages.evaluate(tables, run.settings.forecast, inheritance(run))
