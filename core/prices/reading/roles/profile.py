"""What the cells of a column of numbers show, whatever its heading says."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ....arrays import Bools, Dates, Floats, Ints
from ..tables.layout import Layout
from ..vectors import distinct, group, spread
from .columns import NAMING, Column
from .keys import keeps_roster, row_keys, settled

_MOST_CELLS = 400_000
"""In the sample: enough to tell how any column moves, in a few hundredths of a second."""


@dataclass(frozen=True)
class Profile:
    """A sample of a column's numbers, in order of series and time, with NaN where it has none."""

    numbers: Floats
    series: Ints
    dates: Dates
    percent: bool
    labels: bool
    """Its numbers recur as names do."""
    counts_rows: bool

    @cached_property
    def _filled(self) -> Bools:
        return ~np.isnan(self.numbers)

    @cached_property
    def values(self) -> Floats:
        return self.numbers[self._filled]

    @cached_property
    def level(self) -> float:
        sizes = np.abs(self.values[self.values != 0])
        return float(np.median(sizes)) if len(sizes) else 0.0

    @cached_property
    def whole(self) -> bool:
        return bool((self.values == np.round(self.values)).all())

    @cached_property
    def _logs(self) -> tuple[Floats, Ints]:
        positive = self.numbers > 0
        return np.log(self.numbers[positive]), self.series[positive]

    @cached_property
    def steps(self) -> Floats:
        """The size of each move within a series, as a share."""
        logs, series = self._logs
        return np.asarray(np.abs(np.diff(logs))[np.diff(series) == 0])

    @cached_property
    def step(self) -> float:
        """The usual move. The largest tenth are left out, since prices do leap and slip."""
        kept = np.sort(self.steps)[: len(self.steps) - len(self.steps) // 10]
        return float(kept.mean()) if len(kept) else 0.0

    @property
    def moving(self) -> float:
        return np.count_nonzero(self.steps) / max(len(self.steps), 1)

    @cached_property
    def forgetful(self) -> bool:
        """Whether a value is hardly nearer to the one before it than to any other of its series. A price is."""
        logs, series = self._logs
        if len(self.steps) < 6:
            return False
        around = np.abs(logs - pd.Series(logs).groupby(series).transform("mean").to_numpy()).mean()
        return bool(self.steps.mean() > around > 1e-9)  # without any memory it is 1.4 times as far

    @cached_property
    def of_the_date(self) -> bool:
        """Whether it is the date's year, month, week or day, or a code for one of them."""
        values = self.values
        if not self.whole or not len(values) or np.ptp(values) > 366:
            return False
        days, count = pd.DatetimeIndex(self.dates[self._filled]), distinct(values)
        if np.abs(values - days.year).max() <= 1:
            return True
        weeks = days.isocalendar().week.to_numpy(np.int64)
        for part in (days.month, days.quarter, weeks, days.day, days.day_of_week, days.day_of_year):
            offsets = values - np.asarray(part)
            wraps = (np.diff(part)[np.diff(self.series[self._filled]) == 0] < 0).any()
            lingers = len(values) > 5 * count * distinct(self.series)  # unlike a price that rises by 1 a day
            if count > 2 - lingers and np.mean(offsets == (np.median(offsets) if wraps or lingers else 0)) >= 0.9:
                return True
        return False

    def within(self, low: "Profile", high: "Profile") -> bool:
        """Whether it lies between the two. Publishers' own slips make one row in ten an exception."""
        rows = (self.numbers > 0) & (low.numbers > 0) & (high.numbers > 0)
        between = (low.numbers <= self.numbers) & (self.numbers <= high.numbers)
        return bool(rows.any() and between[rows].mean() >= 0.9)

    def repeats(self, other: "Profile") -> bool:
        """Whether it is the other's value of the date before. Two columns that rise evenly only seem to be."""
        moves = np.diff(self.numbers)[np.diff(self.series) == 0]
        uneven = len(self.steps) >= 10 and distinct(moves[~np.isnan(moves)].round(6)) > 2
        return uneven and self.distance(other, lag=1) < self.distance(other) / 5

    def distance(self, other: "Profile", lag: int = 0) -> float:
        """How far it is on average from the other column, `lag` rows earlier in the same series."""
        end = len(self.numbers) - lag
        gaps = np.abs(self.numbers[lag:] - other.numbers[:end])[self.series[lag:] == self.series[:end]]
        return float(np.nanmean(gaps)) if (gaps >= 0).any() else np.inf


def profiles(layout: Layout, columns: Sequence[Column], words: Sequence[Column], dates: Dates) -> dict[int, Profile]:
    """By position. `words` are the other columns, and `dates` those of the body's rows."""
    cells, dated = layout.grid.cells, ~np.isnat(dates)
    if not dated.any():
        return {}
    when = group(dates[dated].view(np.int64) - dates[dated].view(np.int64).min())[0]
    labels = {c.at for c in columns if _recurs(layout, c, layout.body[dated, c.at], when)}
    keys = row_keys(layout, [*words, *(column for column in columns if column.at in labels)], dated)
    keys = [replace(key, codes=key.codes[dated]) for key in keys]
    used, series, _ = settled(keys, when)
    headings = {key.heading for key in used}
    order = np.lexsort((dates[dated], series))[: max(_MOST_CELLS // len(columns), 200)]
    rows, found = np.flatnonzero(dated)[order], {}
    for column in columns:
        codes = layout.body[rows, column.at]
        by_point, by_comma = cells.numerals.by_point[codes], cells.numerals.by_comma[codes]
        points, commas = np.isnan(by_point).sum(), np.isnan(by_comma).sum()
        numbers = np.fmax(by_point, by_comma) if points == commas else by_point if points < commas else by_comma
        names = column.at in labels and (column.role in NAMING or column.heading in headings)
        percent = bool(cells.numerals.percent[codes].any())
        found[column.at] = Profile(numbers, series[order], dates[rows], percent, names, _counts_rows(layout, column))
    return found


def _recurs(layout: Layout, column: Column, codes: Ints, when: Ints) -> bool:
    sample = codes[spread(len(codes), 200)]
    whole = (layout.grid.cells.whole(sample[sample != 0]) >= 0).all()
    repeated = when.max() + 1 < len(when)
    if not whole and column.role not in NAMING:
        return False
    if column.role in NAMING and whole and distinct(codes) <= max(5, repeated * len(codes) / 4):
        return True
    if not when.any():  # on a single date, prices differ just as codes do
        return column.role in NAMING
    return bool(repeated and keeps_roster(codes, when))


def _counts_rows(layout: Layout, column: Column) -> bool:
    """They go up by one, from 0 or 1 unless they stand first. The index that pandas writes may have gaps."""
    whole = layout.grid.cells.whole(layout.body[:2000, column.at])
    whole = whole[whole >= 0]
    if column.at == 0 and layout.tiers and not layout.grid.codes[layout.tiers, 0].any():
        return len(whole) > 0
    enough = len(whole) > (1 if column.at <= 1 else 5)
    from_start = enough and (whole.min() <= 1 or (column.at == 0 and len(whole) > 10))
    return bool(from_start and np.mean(np.abs(np.diff(whole)) == 1) >= 0.8)
