"""One series' rows of the long table, as cleaning works on them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..arrays import Bools, Dates, Floats, Ints
from .outliers import placeholder_zeros
from .table import series_order


@dataclass
class SeriesRows:
    """In order of date. Cleaning drops some, and counts why."""

    name: str
    positions: Ints
    """Where each lies in the table."""
    dates: Dates
    prices: Floats
    counts: Counter[str] = field(default_factory=Counter)

    def keep(self, kept: Bools) -> None:
        if not kept.all():
            self.positions, self.dates, self.prices = self.positions[kept], self.dates[kept], self.prices[kept]

    def keep_last_of(self, keys: Ints) -> None:
        if (repeated := keys[1:] == keys[:-1]).any():
            self.counts["repeats"] += len(np.unique(keys[1:][repeated & (self.prices[1:] != self.prices[:-1])]))
            self.keep(np.append(~repeated, True))


def split(prices: pd.DataFrame) -> Iterator[SeriesRows]:
    """The series of a checked table by name, with one price a date and no placeholder zeros."""
    order, names, bounds = series_order(prices)
    dates, values = prices["ds"].to_numpy()[order].astype("datetime64[D]"), prices["y"].to_numpy()[order]
    for name, start, end in zip(names, bounds[:-1], bounds[1:], strict=True):
        series = SeriesRows(name, order[start:end], dates[start:end], values[start:end])
        if not series.prices.all():
            zeros = placeholder_zeros(series.prices)
            series.counts["zeros"] = int(zeros.sum())
            series.keep(~zeros)
        series.keep_last_of(series.dates.view(np.int64))
        yield series
