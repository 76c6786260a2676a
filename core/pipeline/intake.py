"""New prices into the history: all that a run brings is one change, which one `undo` takes back."""

import logging
import shutil
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from ...data.sample import synthetic_prices
from ..errors import InputError, StaplecastError
from ..feeds.batch import Batch, Failure, FetchContext
from ..feeds.files import read_noted
from ..feeds.sources import fetch_all
from ..prices.table import checked_prices
from ..store.cells import applied, differences, net
from ..store.history import Change, History
from ..store.progress import Progress
from ..store.series import NO_IMPORT, news, save_news
from ..store.workspace import FETCHED
from ..text import listed
from .run import Run
from .units import in_another_unit

log = logging.getLogger(__name__)


def take_in(run: Run) -> pd.DataFrame:
    """Fetch, merge and commit, and return the whole history. Sources that fail are added to `run.failures`."""
    workspace = run.workspace
    arrivals = list(_arrivals(run))
    run.failures += [arrival for arrival in arrivals if isinstance(arrival, Failure)]
    batches = [arrival for arrival in arrivals if isinstance(arrival, Batch)]
    if workspace.synthetic != run.sample:
        _require(any(len(batch.prices) for batch in batches), run)
        workspace.start_anew(synthetic=run.sample)
    history = History(workspace)
    _merge(run, history, batches)
    for spool in (batch.spool for batch in batches if batch.spool):
        shutil.rmtree(spool, ignore_errors=True)
    _require(len(history.prices) > 0, run)
    return history.prices


def _arrivals(run: Run) -> Iterable[Batch | Failure]:
    read, drivers = run.settings.read, run.settings.forecast.drivers
    if run.sample:
        log.info("No file or source was given, so this run uses the synthetic sample, in %s.", run.workspace.root)
        return [Batch("the synthetic sample", synthetic_prices())]
    if run.files:
        return [Batch.of(_label(run.files), read_noted(run.files, read, drivers))]
    context = FetchContext(run.today, Progress.load(run.workspace), run.workspace.root / FETCHED, read, drivers)
    return fetch_all(run.settings.sources, context)


def _label(files: list[Path]) -> str:
    return files[0].name + (f" and {len(files) - 1} more" if len(files) > 1 else "")


def _merge(run: Run, history: History, batches: list[Batch]) -> None:
    progress = before = Progress.load(run.workspace)
    prices = history.prices
    steps: list[pd.DataFrame] = []
    for batch in batches:
        if steps:
            prices = applied(prices, steps[-1])
        cells, whole = _accepted(run, history, prices, batch, before)
        steps.append(cells.assign(source=batch.source))
        if whole:  # else it is read again next time, and what was held back is not lost
            progress |= batch.progress
    cells = net(steps) if steps else pd.DataFrame()
    said = news(run.workspace, [batch.series for batch in batches], [batch.ceilings for batch in batches])
    if len(cells) or said or progress != before:
        with run.workspace.transaction() as transaction:
            progress.save(transaction)
            if len(cells):
                history.record(transaction, Change("import", _described(cells)), cells)
            save_news(run.workspace, transaction, said, len(history.journal) if len(cells) else NO_IMPORT)
    log.info("History: %s.", _described(cells) if len(cells) else "no new prices")


def _accepted(
    run: Run, history: History, prices: pd.DataFrame, batch: Batch, known: Progress
) -> tuple[pd.DataFrame, bool]:
    """The changes that a batch may make, and whether that is all of them."""
    rows = checked_prices(batch.prices, run.settings.forecast.drivers)
    rows = history.after_edits(rows.assign(ds=rows["ds"].dt.normalize()), revive=bool(run.files) or run.sample)
    cells = differences(prices, rows)
    if run.accept_units or run.sample:
        return cells, True
    factors = in_another_unit(prices, rows, cells)
    doubts = {name: f"about {factor:.4g} times the stored ones" for name, factor in factors.items()}
    for name, unit in batch.progress.units.items():
        if known.units.get(name, unit) != unit:
            doubts[history.name_now(name)] = f"now per {unit!r}, not {known.units[name]!r}"
    doubts = {name: doubts[name] for name in rows["unique_id"].unique() if name in doubts}
    if not doubts:
        return cells, True
    cause = (
        f"The prices of {listed(doubts)} look like another unit ({next(iter(doubts.values()))}) and were not "
        "imported. Correct them at the source, or if they are right, run again with --accept-units."
    )
    if run.files:
        raise InputError(f"{batch.source}: {cause}")
    run.failures.append(Failure(batch.source, cause))
    return cells[~cells["unique_id"].isin(doubts)], False


def _described(cells: pd.DataFrame) -> str:
    added, revised = (cells["old"].isna() & (cells["column"] == "y")).sum(), cells["old"].notna().sum()
    return (
        f"added {added:,} prices and revised {revised:,} in {cells['unique_id'].nunique():,} series, "
        f"from {listed(cells['source'].unique())}"
    )


def _require(has_prices: bool, run: Run) -> None:
    if has_prices:
        return
    if run.failures:
        raise StaplecastError(run.failed("There are no prices to forecast yet."))
    raise InputError("There are no prices to forecast yet. Name a file, or check what the sources ask for.")
