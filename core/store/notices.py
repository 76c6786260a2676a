"""What an import held back or found odd, kept until a later import or the user settles it.

Each notice bears the number of the change that was the latest when it was raised, and of the one when it was settled.
So `undo` needs to do nothing here: a notice lapses, or opens again, with that change.
"""

import math
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial
from typing import Literal

import pandas as pd

from .history import Change, renamed
from .transaction import Transaction
from .workspace import NOTICES, Workspace

Kind = Literal["held", "released", "withdrawn", "blocked", "lookalike", "renamed"]
OF_NAMES = ("lookalike", "renamed")
"""These are about a series' name, not about one of its dates."""
_TYPES = {
    **{"kind": "str", "unique_id": "str", "ds": "datetime64[us]", "value": "float64", "other": "str"},
    **{"before": "float64", "drivers": "str", "until": "datetime64[us]"},
    **{"change": "int64", "settled": "int64", "by_user": "bool"},
}
_OPEN = -1


@dataclass(frozen=True, slots=True)
class Notice:
    kind: Kind
    unique_id: str
    ds: date
    value: float
    other: str
    """The source; for a look-alike, the nearest name; for a renamed series, its new one."""
    before: float = math.nan
    """The price that a withdrawn one replaced, or that a correction keeps."""
    drivers: str = "{}"
    """A held row's other values, as JSON."""
    until: date | None = None
    """The last day on which it is shown, if it needs no answer."""
    change: int = _OPEN
    settled: int = _OPEN
    by_user: bool = False


class Notices:
    """There is at most one open notice for a series' date, besides one about its name."""

    def __init__(self, workspace: Workspace, journal: list[Change]) -> None:
        self.changed = False
        self._journal = journal
        self._renamed = cache(partial(renamed, journal))
        self._rows: list[Notice] = []
        self._open: dict[str, dict[date | None, tuple[int, Notice]]] = {}
        self._closing: dict[int, bool] = {}
        self._answered: set[tuple[str, str, date, float]] = set()
        undone = {change.undoes for change in journal}
        for notice in _read(workspace):
            if notice.change not in undone:
                self._place(replace(notice, settled=_OPEN) if notice.settled in undone else notice)

    def of(self, series: str) -> list[Notice]:
        """The open ones, under today's names."""
        return [notice for _, notice in self._open.get(series, {}).values()]

    def all(self) -> list[Notice]:
        return [notice for series in sorted(self._open) for notice in self.of(series)]

    def on(self, series: str, day: date | None) -> Notice | None:
        """With no day, the one about the series' name."""
        return self._open.get(series, {}).get(day, (0, None))[1]

    def raised(self, kind: Kind) -> int:
        """How many are open that have not been saved yet."""
        return sum(notice.kind == kind and notice.change == _OPEN for notice in self.all())

    def add(self, notice: Notice) -> None:
        """Nothing is raised again that is still open, or that the user has answered."""
        earlier = self.on(notice.unique_id, _day(notice))
        if _gist(notice) not in self._answered and (earlier is None or _gist(earlier) != _gist(notice)):
            self.put(notice)

    def put(self, notice: Notice) -> None:
        if earlier := self.on(notice.unique_id, _day(notice)):
            self.settle(earlier)
        self._place(replace(notice, change=_OPEN))
        self.changed = True

    def settle(self, notice: Notice, *, by_user: bool = False) -> None:
        number, _ = self._open[notice.unique_id].pop(_day(notice))
        self._closing[number], self.changed = by_user, True

    def save(self, transaction: Transaction) -> None:
        """Call it after the journal has had the transaction's change."""
        if not self.changed:
            return
        latest = len(self._journal)
        rows = [replace(row, change=latest) if row.change == _OPEN else row for row in self._rows]
        for number, by_user in self._closing.items():
            rows[number] = replace(rows[number], settled=latest, by_user=by_user)
        table = pd.DataFrame({name: [getattr(row, name) for row in rows] for name in _TYPES})
        transaction.put_table(NOTICES, table.astype(_TYPES))

    def _place(self, notice: Notice) -> None:
        self._rows.append(notice)
        if notice.change != _OPEN and (names := self._renamed(notice.change)):
            other = names.get(notice.other, notice.other) if notice.kind in OF_NAMES else notice.other
            notice = replace(notice, unique_id=names.get(notice.unique_id, notice.unique_id), other=other)
        if notice.settled == _OPEN:
            self._open.setdefault(notice.unique_id, {})[_day(notice)] = len(self._rows) - 1, notice
        elif notice.by_user:
            self._answered.add(_gist(notice))


def _day(notice: Notice) -> date | None:
    return None if notice.kind in OF_NAMES else notice.ds


def _gist(notice: Notice) -> tuple[str, str, date, float]:
    return notice.kind, notice.unique_id, notice.ds, notice.value


def _read(workspace: Workspace) -> list[Notice]:
    if not workspace.has(NOTICES):
        return []
    table = workspace.table(NOTICES)
    days = {name: table[name].to_numpy().astype("datetime64[D]").tolist() for name in ("ds", "until")}
    return [Notice(**row) for row in table.assign(**days).to_dict("records")]
