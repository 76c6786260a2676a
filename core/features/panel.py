"""The series of one calendar side by side."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Bools, Dates, Floats, Ints
from ..prices.calendars import Calendar
from .scaling import scaled, to_price
from .seasons import within_reach
from .series import Series

FEWEST_PRICES = 12
"""A series with fewer gets the naive forecast, in a panel apart, so that it cannot touch the others."""


@dataclass(frozen=True)
class Panel:
    """Arrays are steps x series, and NaN before a series starts. `Series` describes them.

    Each series lies in one piece of memory, so that it goes to a kernel or to Parquet without being copied.
    """

    calendar: Calendar
    names: list[str]
    commodities: list[str]
    first_step: int
    horizon: int
    prices: Floats
    """NaN also at gaps and slips."""
    z: Floats
    scale: Floats
    features: dict[str, Floats]
    ahead: dict[str, Floats]
    """What is known in advance, with `horizon` more rows: the season `curve_`s, and the `days_` from holidays."""

    def __len__(self) -> int:
        return len(self.z)

    @cached_property
    def starts(self) -> Ints:
        return np.asarray(np.isnan(self.z).sum(axis=0))

    @cached_property
    def units(self) -> Floats:
        """The price of one unit of `z`, and NaN where `z` is a log."""
        return scaled(self.prices)[1] if (self.prices <= 0).any() else np.broadcast_to(np.nan, self.z.shape)

    @cached_property
    def filled(self) -> Floats:
        return np.take_along_axis(self.prices, np.arange(len(self))[:, None] - self.behind, axis=0)

    @cached_property
    def behind(self) -> Ints:
        """Steps since the last usable price."""
        rows = np.arange(len(self))[:, None]
        return np.asarray(rows - np.maximum.accumulate(np.where(np.isnan(self.prices), 0, rows), axis=0))

    @cached_property
    def has_moved(self) -> Bools:
        return np.asarray(np.logical_or.accumulate(np.abs(self.z) > 0, axis=0))

    def years_known(self, rows: Ints) -> Floats:
        """How many years' worth of prices each series had at these rows. Never zero."""
        counts = np.cumsum(~np.isnan(self.prices), axis=0)[rows]
        return np.asarray(np.maximum(counts, 1) / self.calendar.per_year)

    @property
    def too_short(self) -> bool:
        return bool((~np.isnan(self.prices[:, 0])).sum() < FEWEST_PRICES)

    def dates(self, rows: Ints) -> Dates:
        return self.calendar.dates(self.first_step + rows).astype("datetime64[us]")

    def rows(self, dates: pd.Series) -> Ints:
        return self.calendar.steps(dates.to_numpy().astype("datetime64[D]")) - self.first_step

    def first(self, steps: int) -> "Panel":
        """The past as it was after this many steps."""
        features = {name: values[:steps] for name, values in self.features.items()}
        return replace(self, prices=self.prices[:steps], z=self.z[:steps], scale=self.scale[:steps], features=features)

    def part(self, columns: slice) -> "Panel":
        """Some of the series."""
        arrays = {name: getattr(self, name)[:, columns] for name in ("prices", "z", "scale")}
        features, ahead = ({name: v[:, columns] for name, v in each.items()} for each in (self.features, self.ahead))
        labels = self.names[columns], self.commodities[columns]
        return Panel(self.calendar, *labels, self.first_step, self.horizon, **arrays, features=features, ahead=ahead)

    def series(self, column: int) -> Series:
        start = self.starts[column]

        def own(values: Floats) -> Floats:
            return values[start:, column]

        return Series(
            z=own(self.z),
            observed=~np.isnan(own(self.prices)),
            scale=own(self.scale),
            season=self.calendar.season,
            features={name: own(values) for name, values in self.features.items()},
            curves={name: (own(curve), reach) for name, (curve, reach) in self.curves.items()},
        )

    @cached_property
    def curves(self) -> dict[str, tuple[Floats, Ints]]:
        steps = np.arange(self.horizon + 1)
        return {
            name: (values, within_reach(name.removeprefix("curve_"), self.calendar, steps))
            for name, values in self.ahead.items()
            if name.startswith("curve_")
        }

    def in_prices(self, origins: Ints, changes: Floats) -> Floats:
        """The prices after changes in `z`, which are origins x series x steps."""
        return to_price(self.filled[origins][..., None], self.units[origins][..., None], changes)

    def later_changes(self, origins: Ints) -> Floats:
        """The true change in `z` after each origin, as origins x series x steps. NaN where there is no price."""
        targets = np.where(np.isnan(self.prices), np.nan, self.z)
        return later(targets, origins, self.horizon) - self.z[origins][..., None]


def later(values: Floats, origins: Ints, horizon: int) -> Floats:
    """The values at each step after each origin, as origins x series x steps. NaN past the end."""
    padded = np.vstack([values, np.full((horizon, values.shape[1]), np.nan)])
    return np.ascontiguousarray(padded[origins[:, None] + np.arange(1, horizon + 1)].transpose(0, 2, 1))
