"""The series of one calendar side by side, and their form as a table."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Bools, Dates, Floats, Ints
from ..prices.calendars import Calendar
from .scaling import Scaler
from .seasons import within_reach
from .series import Series

FEWEST_PRICES = 12
"""A series with fewer gets the naive forecast, in a panel apart, so that it cannot touch the others."""
PRICE_COLUMNS = ["unique_id", "ds", "calendar", "y", "z", "scale"]
"""The columns of a panel's table that are not features."""


@dataclass(frozen=True)
class Panel:
    """Arrays are steps x series, and NaN before a series starts. `Series` describes them."""

    calendar: Calendar
    names: list[str]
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
    def scalers(self) -> list[Scaler]:
        return [Scaler.of(column) for column in self.prices.T]

    @cached_property
    def filled(self) -> Floats:
        return np.asarray(pd.DataFrame(self.prices).ffill().to_numpy())

    @cached_property
    def behind(self) -> Ints:
        """Steps since the last usable price."""
        rows = np.arange(len(self))[:, None]
        return np.asarray(rows - np.maximum.accumulate(np.where(np.isnan(self.prices), 0, rows), axis=0))

    @cached_property
    def has_moved(self) -> Bools:
        return np.asarray(np.logical_or.accumulate(np.abs(self.z) > 0, axis=0))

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

    def series(self, column: int) -> Series:
        start = self.starts[column]

        def own(values: Floats) -> Floats:
            return np.ascontiguousarray(values[start:, column])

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

    def later_changes(self, origins: Ints) -> Floats:
        """The true change in `z` after each origin, as origins x series x steps. NaN where there is no price."""
        targets = np.where(np.isnan(self.prices), np.nan, self.z)
        return later(targets, origins, self.horizon) - self.z[origins][..., None]

    def to_frame(self) -> pd.DataFrame:
        """A row for each series and step, the steps ahead included. `panels_of` reads it back."""
        length = len(self) + self.horizon
        columns, rows = np.nonzero(np.arange(length) >= self.starts[:, None])

        def long(values: Floats) -> Floats:
            return np.where(rows < len(values), values[np.minimum(rows, len(values) - 1), columns], np.nan)

        arrays = {"y": self.prices, "z": self.z, "scale": self.scale} | self.features | self.ahead
        labels = {"unique_id": pd.array(self.names, dtype="str").take(columns), "ds": self.dates(rows)}
        return pd.DataFrame(labels | {"calendar": self.calendar.code} | {n: long(v) for n, v in arrays.items()})


def later(values: Floats, origins: Ints, horizon: int) -> Floats:
    """The values at each step after each origin, as origins x series x steps. NaN past the end."""
    padded = np.vstack([values, np.full((horizon, values.shape[1]), np.nan)])
    return np.asarray(padded[origins[:, None] + np.arange(1, horizon + 1)].transpose(0, 2, 1))


class Spread:
    """Lays the columns of a long table that has one calendar out as steps x series."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.table = table
        self.calendar = Calendar.parse(table["calendar"].iloc[0])
        self._columns, names = pd.factorize(table["unique_id"], sort=True)
        self.names: list[str] = names.tolist()
        steps = self.calendar.steps(table["ds"].to_numpy().astype("datetime64[D]"))
        self.first_step = int(steps.min())
        self._rows = steps - self.first_step

    def __getitem__(self, column: str) -> Floats:
        values = self.table[column].to_numpy()
        wide = np.full((self._rows.max() + 1, len(self.names)), np.nan, dtype=values.dtype)
        wide[self._rows, self._columns] = values
        return wide


def spreads(table: pd.DataFrame) -> Iterator[Spread]:
    """One for each panel: the series of a calendar, with those that are too short apart."""
    short = table.groupby("unique_id")["y"].transform("count") < FEWEST_PRICES
    groups = table.groupby([table["calendar"], short])
    return iter([Spread(table)]) if groups.ngroups == 1 else (Spread(rows) for _, rows in groups)


def panels_of(windows: pd.DataFrame) -> Iterator[Panel]:
    for spread in spreads(windows):
        z = spread["z"]
        length = int(np.flatnonzero(~np.isnan(z[:, 0]))[-1]) + 1
        present = [name for name in windows.columns.drop(PRICE_COLUMNS) if spread.table[name].notna().any()]
        ahead = {name: spread[name] for name in sorted(present) if name.startswith(("curve_", "days_"))}
        yield Panel(
            calendar=spread.calendar,
            names=spread.names,
            first_step=spread.first_step,
            horizon=len(z) - length,
            prices=spread["y"][:length],
            z=z[:length],
            scale=spread["scale"][:length],
            features={name: spread[name][:length] for name in sorted(present) if name not in ahead},
            ahead=ahead,
        )
