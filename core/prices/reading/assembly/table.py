"""The prices that one table gave, before they join those of other tables."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ....arrays import Bools, Dates, Floats, Ints
from ....errors import InputError
from ...series import JOINER
from ..cells.values import false_zeros
from ..dates.order import Cite
from ..findings import Findings, NoTable, counted
from ..limits import MAX_STEPS, check_series
from ..roles.names import Label
from ..vectors import is_sorted, taken

_EARLIEST, _LATEST = np.datetime64("1678-01-01"), np.datetime64("2261-12-31")
CEILINGS = "\0ceiling"
"""Among the drivers, the name of each price's ceiling. No heading can spell it."""


@dataclass(frozen=True)
class Shape:
    """Tables of one layout join."""

    direction: str = ""
    grain: int = 0
    keys: tuple[str, ...] = ()
    columns: frozenset[str] = frozenset()

    def suits(self, other: Self) -> bool:
        shared = len(self.columns & other.columns) >= min(len(self.columns), len(other.columns)) / 2
        same = (self.direction, self.grain, len(self.keys)) == (other.direction, other.grain, len(other.keys))
        return same and (shared or len(self.columns) == len(other.columns))


@dataclass(frozen=True)
class Table:
    labels: list[Label]
    series: Ints
    """For each price, the position of its label."""
    dates: Dates
    values: Floats
    drivers: dict[str, Floats] = field(default_factory=dict)
    shape: Shape = Shape()
    titles: tuple[str, ...] = ()
    verbatim: bool = False
    """Its names came as `unique_id`, and are kept to the letter."""

    def take(self, at: Ints) -> "Table":
        drivers = {name: taken(values, at) for name, values in self.drivers.items()}
        series, dates, values = (taken(column, at) for column in (self.series, self.dates, self.values))
        return replace(self, series=series, dates=dates, values=values, drivers=drivers)

    def repeats(self) -> Bools:
        """For each price but the first, whether the one before it has its series and date."""
        days = self.dates.view(np.int64)
        return np.asarray((self.series[1:] == self.series[:-1]) & (days[1:] == days[:-1]))

    def where(self, kept: Bools) -> "Table":
        return self if kept.all() else self.take(np.flatnonzero(kept))


def moment_keys(series: Ints, dates: Dates) -> Ints:
    """One number for a series and a date, which sorts as the pair does."""
    keys: Ints = np.left_shift(series, 24, dtype=np.int64)
    keys += dates.view(np.int64)
    return keys


def in_order(table: Table) -> bool:
    series, days = table.series, table.dates.view(np.int64)
    return is_sorted(series) and not ((days[1:] < days[:-1]) & (series[1:] == series[:-1])).any()


def finished(table: Table, seconds: Floats | None, natural_zeros: bool, cite: Cite, findings: Findings) -> Table:
    """Within the limits, without the zeros that mean no price, and in order of series and time."""
    if not len(table.values):
        raise NoTable("It holds no price with a date. Check that the download is complete.")
    check_series(len(table.labels))
    _check_years(table.dates, cite)
    if seconds is not None or not in_order(table):
        table = _numbered_by_name(table)
        order = _order_in_panel(table)
        if order is None:
            order = np.argsort(_timed(moment_keys(table.series, table.dates), seconds), kind="stable")
        table, cite = table.take(order), _through(order, cite)
    _check_spans(table, cite)
    if not natural_zeros and (zeros := _zeros(table)).any():
        findings.notes.append(f"Missing: {counted(int(zeros.sum()), 'zero')} among positive prices")
        table, cite = table.where(~zeros), _through(np.flatnonzero(~zeros), cite)
    _note_repeats(table, seconds is not None, cite, findings)
    return table


def _timed(keys: Ints, seconds: Floats | None) -> Ints:
    return keys if seconds is None else keys * 2**17 + seconds.astype(np.int64) % 2**17


def _numbered_by_name(table: Table) -> Table:
    """The result is in order of names, so a table that must be sorted anyway is seldom sorted twice."""
    order = sorted(range(len(table.labels)), key=lambda number: JOINER.join(table.labels[number].parts))
    series = taken(np.argsort(order).astype(np.int32), table.series)
    return replace(table, labels=[table.labels[number] for number in order], series=series)


def _order_in_panel(table: Table) -> Ints | None:
    """Where most series have one price on most days, each price is put in its place, which is quicker than sorting."""
    days, count = table.dates.view(np.int64), len(table.values)
    first = int(days.min())
    span = int(days.max()) - first + 1
    if span * len(table.labels) > 2 * count:
        return None
    places = np.full(span * len(table.labels), -1, np.int32)
    places[table.series * span + (days.astype(np.int32) - first)] = np.arange(count, dtype=np.int32)
    order = places[places >= 0]
    return order if len(order) == count else None


def _through(positions: Ints, cite: Cite) -> Cite:
    return lambda number: cite(positions[number])


def _check_years(dates: Dates, cite: Cite) -> None:
    days = dates.view(np.int64)
    for far in (int(days.argmin()), int(days.argmax())):
        if not _EARLIEST <= dates[far] <= _LATEST:
            raise InputError(
                "A date is not within the years 1678 to 2261, and its series may pass the limit of "
                f"{MAX_STEPS:,} steps: {cite(far)}. Correct its year."
            )


def _zeros(table: Table) -> Bools:
    zeros = false_zeros(table.values, table.series)
    if not table.verbatim and table.values.min() == 0 < table.values.max():
        zeros |= np.bincount(table.series, table.values)[table.series] == 0
    return zeros


def _check_spans(table: Table, cite: Cite) -> None:
    days = table.dates.view(np.int64)
    if np.ptp(days) <= MAX_STEPS:
        return
    starts = np.flatnonzero(np.diff(table.series, prepend=-1))
    ends = np.append(starts[1:], len(days))
    long = days[ends - 1] - days[starts] > MAX_STEPS
    for start, end in zip(starts[long], ends[long], strict=True):
        own = days[start:end]
        gaps = np.diff(np.unique(own))
        if (own[-1] - own[0]) / np.median(gaps) > MAX_STEPS:
            far = start + int(np.argmax(np.abs(own - np.median(own))))
            raise InputError(f"A series spans more than the limit of {MAX_STEPS:,} steps: {cite(far)}. Check its year.")


def _note_repeats(table: Table, timed: bool, cite: Cite, findings: Findings) -> None:
    repeated = table.repeats()
    unequal = repeated & (table.values[1:] != table.values[:-1])
    if repeated.any():
        findings.notes.append(f"Repeated dates: {repeated.sum():,}, of which {unequal.sum():,} with another price")
    if unequal.sum() > len(table.values) / 10 and not timed:
        findings.warnings.append(
            f"Many dates have several prices in one series, as where {cite(int(np.argmax(unequal)) + 1)}. The last "
            "of each will count. If they are different series, say which columns name them with --key-columns."
        )
