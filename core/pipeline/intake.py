"""New prices into the history: all that a run brings is one change, which one `undo` takes back."""

import logging
import shutil
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from datetime import date
from itertools import chain
from pathlib import Path

import pyarrow as pa

from ...data.sample import synthetic_prices
from ..errors import InputError, StaplecastError
from ..feeds.batch import Batch, Failure, FetchContext
from ..feeds.files import read_named
from ..feeds.sources import fetch_all
from ..store.cells import no_prices
from ..store.draft import Draft
from ..store.history import Change, History
from ..store.last_read import mark_of, remember
from ..store.notices import Notices
from ..store.progress import Progress
from ..store.rows import Packed, Rows
from ..store.series import NO_IMPORT, news, save_news
from ..store.unit_changes import UnitChange, save_steps
from ..store.workspace import FETCHED, PRICES
from ..text import listed
from .lookalikes import announce_new_series
from .notices import notice_alerts
from .run import Run
from .screening import Screen
from .units import in_another_unit
from .withdrawn import Dropped, dropped_rows, name_withdrawn

log = logging.getLogger(__name__)
Arrival = tuple[Batch, Packed]
"""The batch has given up its long table, which is three times as large."""


def take_in(run: Run) -> Path:
    """Fetch, merge and commit, and return the history's file. Sources that fail are added to `run.failures`."""
    workspace, columns = run.workspace, ["y", *run.settings.forecast.drivers]
    arrivals = list(_packed(run, columns))
    pa.default_memory_pool().release_unused()  # the readers' tables
    if workspace.synthetic != run.sample:
        _require(any(any(rows) for _, rows in arrivals), run)
        workspace.start_anew(synthetic=run.sample)
    history = History(workspace)
    Import(run, history, arrivals, columns).commit()
    for spool in (batch.spool for batch, _ in arrivals if batch.spool):
        shutil.rmtree(spool, ignore_errors=True)
    _require(not history.empty, run)
    return workspace.root / PRICES


def _packed(run: Run, columns: list[str]) -> Iterator[Arrival]:
    for arrival in _fetched(run):
        if isinstance(arrival, Failure):
            run.failures.append(arrival)
        else:
            yield replace(arrival, prices=no_prices()), Packed(arrival.prices, columns)


def _fetched(run: Run) -> Iterable[Batch | Failure]:
    if run.sample:
        log.info("No file or source was given, so this run uses the synthetic sample, in %s.", run.workspace.root)
        return [Batch("the synthetic sample", synthetic_prices())]
    read, drivers = run.settings.read, run.settings.forecast.drivers
    context = FetchContext(run.today, Progress.load(run.workspace), run.workspace.root / FETCHED, read, drivers)
    return [read_named(run.files, context)] if run.files else fetch_all(run.settings.sources, context)


class Import:
    """Works out what the arrivals come to. Nothing is written before `commit`."""

    def __init__(self, run: Run, history: History, arrivals: list[Arrival], columns: list[str]) -> None:
        self.run, self.history, self.arrivals = run, history, arrivals
        self.known = self.progress = Progress.load(run.workspace)
        self.notices = Notices(run.workspace, history.journal)
        self.screen = Screen(history, self.notices, date.max if run.sample else run.today)
        arriving = ((self.screen.name_now(name), rows) for _, packed in arrivals for name, rows in packed)
        waiting = ((notice.unique_id, row) for notice, row in self.screen.waiting(columns))
        self.draft = Draft(history, chain(arriving, waiting), columns)
        self.unit_changes: list[UnitChange] = []
        self.versions: list[tuple[Dropped, Packed]] = []
        for batch, packed in arrivals:
            self._take(batch, packed)
        self.screen.release(self.draft)
        announce_new_series(self.draft, self.notices)

    def commit(self) -> None:
        workspace, history, batches = self.run.workspace, self.history, [batch for batch, _ in self.arrivals]
        held = f"held back {count:,} dated ahead" if (count := self.notices.raised("held")) else None
        what = "; ".join(filter(None, [self.draft.described(), held]))
        said = news(workspace, [batch.series for batch in batches], [batch.ceilings for batch in batches])
        if what or said or self.notices.changed or self.progress != self.known:
            with workspace.transaction() as transaction:
                self.progress.save(transaction)
                if what:
                    history.record(transaction, Change("import", what), self.draft.cells())
                    save_steps(workspace, transaction, self.unit_changes, len(history.journal))
                save_news(workspace, transaction, said, len(history.journal) if what else NO_IMPORT)
                for dropped, packed in self.versions:
                    remember(transaction, dropped.identity, packed)
                for dropped, _ in self.versions:
                    name_withdrawn(history, transaction, self.notices, dropped)
                self.notices.save(transaction)
        log.info("History: %s.", what or "no new prices")

    def _take(self, batch: Batch, packed: Packed) -> None:
        given = self.screen.named_now(packed)
        series = self.screen.admitted(self.draft, given, batch.source, revive=bool(self.run.files) or self.run.sample)
        refused = self._in_another_unit(batch, series)
        series = {name: rows for name, rows in series.items() if name not in refused}
        self.draft.put(series, batch.source)
        self.screen.settle_given(series)
        if refused:  # it is read again next time, so what was refused is not lost
            return
        self.progress |= batch.progress
        if batch.identity and given and (mark := mark_of(packed)) != self.known.rows.get(batch.identity):
            self.progress |= Progress(rows={batch.identity: mark})
            dropped = dropped_rows(self.history, batch.source, batch.identity, given, self.screen.name_now)
            self.versions.append((dropped, packed))

    def _in_another_unit(self, batch: Batch, series: dict[str, Rows]) -> Collection[str]:
        steps = [] if self.run.sample else in_another_unit(self.draft, series)
        if self.run.accept_units:
            self.unit_changes += [step for step in steps if step.unique_id in self.draft.series]
            return ()
        doubts = {step.unique_id: f"about {step.factor:.4g} times the stored ones" for step in steps}
        for name, unit in batch.progress.units.items():
            if self.known.units.get(name, unit) != unit:
                doubts[self.screen.name_now(name)] = f"now per {unit!r}, not {self.known.units[name]!r}"
        if doubts := {name: doubts[name] for name in sorted(doubts) if name in series}:
            cause = (
                f"The prices of {listed(doubts)} look like another unit ({next(iter(doubts.values()))}) and were not "
                "imported. Correct them at the source, or if they are right, run again with --accept-units."
            )
            if self.run.files:
                raise InputError(f"{batch.source}: {cause}")
            self.run.failures.append(Failure(batch.source, cause))
        return doubts


def _require(has_prices: bool, run: Run) -> None:
    if has_prices:
        return
    if run.failures:
        raise StaplecastError(run.failed("There are no prices to forecast yet."))
    remedy = "Name a file, or check what the sources ask for."
    held = notice_alerts(run.workspace, run.today).query("kind == 'held'")
    if len(held):
        remedy = (
            f"All {len(held):,} are dated after today, {run.today}, such as {held['ds'].min().date()}. Check the dates."
        )
    raise InputError(f"There are no prices to forecast yet. {remedy}")
