"""The history as an import would leave it. Only the part that the import can touch is in memory."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Bools
from ..text import listed
from .history import History
from .rows import Packed, Rows, long_tables

_MARGIN = 31  # stored prices on each side of the arriving ones: enough to tell a series' level and its calendar


class Draft:
    def __init__(self, history: History, arriving: Iterable[tuple[str, Rows]], columns: Sequence[str]) -> None:
        self.stored: dict[str, Rows] = {}
        """Every stored series: its rows near those that arrive, else its last ones."""
        self.rates: set[str] = set()
        """The series that have ever been negative."""
        self.columns = list(columns)
        spans: dict[str, tuple[np.datetime64, np.datetime64]] = {}
        for name, rows in arriving:
            first, last = spans.get(name, (rows.dates[0], rows.dates[-1]))
            spans[name] = min(first, rows.dates[0]), max(last, rows.dates[-1])
        for table in history.batches():
            for name, rows in Packed(table, columns):
                start, end = rows.dates.searchsorted(spans[name]) if name in spans else (len(rows), len(rows))
                near = slice(max(start - _MARGIN, 0), end + _MARGIN)
                self.stored[name] = Rows(rows.dates[near].copy(), rows.values[near].copy())
                if rows.y.min() < 0:
                    self.rates.add(name)
        self.series = dict(self.stored)
        self._nothing = Rows.none(len(columns))
        self._sources: list[str] = []
        self._set_by: dict[str, Rows] = {}
        """For each row that was changed, the number of its source."""

    def __getitem__(self, name: str) -> Rows:
        return self.series.get(name, self._nothing)

    def changed_by(self, name: str, rows: Rows) -> Bools:
        return np.asarray(((rows.values != self[name].at(rows.dates)) & ~np.isnan(rows.values)).any(axis=1))

    def put(self, series: dict[str, Rows], source: str) -> None:
        self._sources.append(source)
        for name, given in series.items():
            if len(rows := given.where(self.changed_by(name, given))):
                self.series[name] = self[name].overlaid(rows)
                marks = Rows(rows.dates, np.broadcast_to(len(self._sources) - 1.0, (len(rows), 1)))
                self._set_by[name] = self._set_by[name].overlaid(marks) if name in self._set_by else marks

    def cells(self) -> Iterator[pd.DataFrame]:
        """What it all comes to, in order of series."""
        columns, sources = pd.array(self.columns, "str"), pd.array(self._sources, "str")
        for table in long_tables(self._changes()):
            yield table.assign(column=columns.take(table["column"]), source=sources.take(table["source"]))

    def described(self) -> str | None:
        """None if nothing changes."""
        added, revised, series, sources = 0, 0, 0, np.zeros(len(self._sources), bool)
        for _, cells in self._changes():
            new = np.isnan(cells["old"])
            added, revised, series = added + (new & (cells["column"] == 0)).sum(), revised + (~new).sum(), series + 1
            sources[cells["source"]] = True
        names = listed(dict.fromkeys(np.array(self._sources)[sources]))
        return f"added {added:,} prices and revised {revised:,} in {series:,} series, from {names}" if series else None

    def _changes(self) -> Iterator[tuple[str, dict[str, Any]]]:
        for name, marks in sorted(self._set_by.items()):
            old, new = self.stored.get(name, self._nothing).at(marks.dates), self[name].at(marks.dates)
            row, column = np.nonzero((old != new) & ~np.isnan(new))
            if len(row):
                values = {"old": old[row, column], "new": new[row, column], "source": marks.y[row].astype(int)}
                yield name, {"ds": marks.dates[row], "column": column, **values}
