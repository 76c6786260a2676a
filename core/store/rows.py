"""Prices as plain arrays, a series at a time: a third of a long table's memory, and quick to look up by date."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Bools, Dates, Floats, Ints
from .files import BATCH_ROWS


@dataclass(frozen=True, slots=True)
class Rows:
    dates: Dates
    """Distinct days, in order."""
    values: Floats
    """A row a date: the price, then the drivers. NaN stands for no value."""

    @classmethod
    def none(cls, width: int) -> "Rows":
        return cls(np.empty(0, "datetime64[D]"), np.empty((0, width)))

    def __len__(self) -> int:
        return len(self.dates)

    @property
    def y(self) -> Floats:
        return self.values[:, 0]

    def where(self, kept: Bools) -> "Rows":
        """These same rows, not a copy, if all are kept."""
        return self if kept.all() else Rows(self.dates[kept], self.values[kept])

    def at(self, dates: Dates) -> Floats:
        """The values on these sorted dates."""
        if dates is self.dates:
            return self.values
        if not len(self) or not len(dates) or self.dates[-1] < dates[0]:
            return np.full((len(dates), self.values.shape[1]), np.nan)
        places = np.minimum(self.dates.searchsorted(dates), len(self) - 1)
        return np.where((self.dates[places] == dates)[:, None], self.values[places], np.nan)

    def overlaid(self, later: "Rows") -> "Rows":
        """With the values of `later` wherever it has any."""
        if not len(self) or not len(later):
            return self if len(self) else later
        if self.dates[-1] < later.dates[0]:
            return Rows(np.concatenate([self.dates, later.dates]), np.concatenate([self.values, later.values]))
        dates = np.union1d(self.dates, later.dates)
        values = later.at(dates)
        return Rows(dates, np.where(np.isnan(values), self.at(dates), values))


class Packed:
    """A long table's rows that have a price. Of those for one series and day, the last counts."""

    def __init__(self, table: pd.DataFrame, columns: Sequence[str]) -> None:
        starts, self._names = _runs(table["unique_id"])
        if not self._names.is_unique:
            table = table.sort_values("unique_id", kind="stable")
            starts, self._names = _runs(table["unique_id"])
        self._bounds = np.append(starts, len(table))
        self._dates = table["ds"].to_numpy().astype("datetime64[D]")
        values = [np.broadcast_to(np.asarray(table.get(column, np.nan), float), len(table)) for column in columns]
        self._values = np.column_stack(values) if len(values) > 1 else values[0][:, None]  # prices alone need no copy

    def __iter__(self) -> Iterator[tuple[str, Rows]]:
        for name, start, end in zip(self._names.tolist(), self._bounds[:-1], self._bounds[1:], strict=True):
            rows = Rows(self._dates[start:end], self._values[start:end])
            rows = rows.where(np.isfinite(rows.y))
            if (rows.dates[1:] <= rows.dates[:-1]).any():
                dates, last = np.unique(rows.dates[::-1], return_index=True)
                rows = Rows(dates, rows.values[::-1][last])
            if len(rows):
                yield name, rows


def _runs(names: pd.Series) -> tuple[Ints, pd.Index]:
    """Where each run of one name starts, and that name. In slices, since Arrow copies a column to take from it."""
    starts, firsts = [np.arange(min(len(names), 1))], [names.array[:1]]
    for offset in range(0, len(names), BATCH_ROWS):
        part = names.array[offset : offset + BATCH_ROWS + 1]
        places = np.flatnonzero(part[1:] != part[:-1]) + 1
        starts.append(offset + places)
        firsts.append(part.take(places))
    return np.concatenate(starts), pd.Index(np.concatenate(firsts), dtype="str")


def long_tables(series: Iterable[tuple[str, dict[str, Any]]]) -> Iterator[pd.DataFrame]:
    """Each series' arrays, by column and with `ds` among them, as long tables of a few hundred series."""
    held, count = {}, 0
    for name, columns in series:
        held[name] = columns
        if (count := count + len(columns["ds"])) >= BATCH_ROWS:
            yield _long_table(held)
            held, count = {}, 0
    if count:
        yield _long_table(held)


def _long_table(series: dict[str, dict[str, Any]]) -> pd.DataFrame:
    parts = list(series.values())
    columns = {column: np.concatenate([part[column] for part in parts]) for column in parts[0]}
    names = pd.array(list(series), "str").take(np.repeat(np.arange(len(parts)), [len(part["ds"]) for part in parts]))
    return pd.DataFrame({"unique_id": names, **columns, "ds": columns["ds"].astype("datetime64[us]")})
