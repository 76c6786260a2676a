"""What prices have done: over the last week, month and year, and before a feast in earlier years.

They are worked out from `believed` prices of whole series, each in order of date.
"""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Dates, Ints
from ..settings.forecast import Holiday

COLUMNS = ["unique_id", "ds", "y", "status"]
PERIODS = {
    "week": (pd.DateOffset(weeks=1), 3),
    "month": (pd.DateOffset(months=1), 7),
    "year": (pd.DateOffset(years=1), 15),
}
"""How far back each looks, and by how many days the price found may miss that date: enough for a closed market
or a weekly calendar, and too few for a monthly price to pass for last week's."""
RUN_UP = 30
"""Days before a feast over which its rise is measured: the length of Ramadan."""
RAMADAN = "ramadan"
_RUN_UP_SLACK = 7  # markets close for up to a week around Idul Fitri
_NEAR = 2 * RUN_UP  # days: a month in which to prepare for the run-up
_YEARS = 5  # columns of a table that still fits a page
_BELIEVED = ("ok", "lifted")


def believed(clean: pd.DataFrame) -> pd.DataFrame:
    """unique_id (a category), ds and y, with no price where there was a gap, a typing slip or a doubt."""
    names = clean["unique_id"].astype("category")
    return pd.DataFrame({"unique_id": names, "ds": clean["ds"], "y": clean["y"].where(clean["status"].isin(_BELIEVED))})


def moves_of(table: pd.DataFrame) -> pd.DataFrame:
    """Each series' last price against that of a week, a month and a year before it, where it has one.

    unique_id, period, ds, y, before_ds, before_y, change (a share of before_y).
    """
    prices = _Prices(table)
    last = prices.last_rows()
    moves = []
    for period, (offset, slack) in PERIODS.items():
        wanted = (pd.DatetimeIndex(prices.days[last]) - offset).to_numpy()
        moves.append(prices.compared(last, prices.nearest(wanted, slack, slack), period=period))
    return pd.concat(moves).sort_index(kind="stable", ignore_index=True)


class Feast(NamedTuple):
    name: str
    coming: np.datetime64
    earlier: Dates


def near_feasts(dates: Mapping[Holiday, Dates], today: date) -> list[Feast]:
    """The feasts that are near and have been held before, the start of Ramadan among them."""
    now = np.datetime64(today, "D")
    every: list[tuple[str, Dates]] = [(RAMADAN, dates["idul_fitri"] - RUN_UP), *dates.items()]
    near = {
        name: Feast(name, day, days[days <= now][-_YEARS:])
        for name, days in every
        for day in days[(now < days) & (days <= now + _NEAR)]
        if days[0] <= now
    }
    # New Year's run-up is nearly the same days as that of Christmas.
    return [feast for name, feast in near.items() if name != "new_year" or "christmas" not in near]


def no_run_ups() -> pd.DataFrame:
    types = dict.fromkeys(("unique_id", "feast"), "str") | dict.fromkeys(("coming", "held", "ds"), "datetime64[us]")
    types |= {"y": "float64", "before_ds": "datetime64[us]", "before_y": "float64", "change": "float64"}
    return pd.DataFrame(columns=list(types)).astype(types)


def run_ups_of(table: pd.DataFrame, feasts: list[Feast]) -> pd.DataFrame:
    """Each series' price on the eve of the feasts' earlier dates, against that of `RUN_UP` days before the feast.

    unique_id, feast, coming, held (the earlier date), ds, y, before_ds, before_y, change (a share of before_y).
    """
    prices, run_ups = _Prices(table), []
    for name, coming, earlier in feasts:
        for held in earlier:
            day = np.full(len(prices.names), held)
            eve = prices.nearest(day - 1, _RUN_UP_SLACK, 0)
            start = prices.nearest(day - RUN_UP, _RUN_UP_SLACK, _RUN_UP_SLACK)
            run_ups.append(prices.compared(eve, start, feast=name, coming=_stamps(coming), held=_stamps(held)))
    return pd.concat(run_ups).sort_index(kind="stable", ignore_index=True)


class _Prices:
    """Believed prices, looked up for all series at once. An answer is a row for each series, or -1."""

    def __init__(self, table: pd.DataFrame) -> None:
        known, names = table["y"].notna().to_numpy(), table["unique_id"].cat
        self.series, codes = pd.factorize(names.codes.to_numpy()[known])
        self.names = names.categories[codes].astype("str")
        self.days, self.values = table["ds"].to_numpy()[known].astype("datetime64[D]"), table["y"].to_numpy()[known]
        self.keys = _keys(self.series, self.days)

    def last_rows(self) -> Ints:
        return np.searchsorted(self.series, np.arange(len(self.names)), side="right") - 1

    def nearest(self, wanted: Dates, early: int, late: int) -> Ints:
        """The price nearest to each series' date, at most so many days before or after it. A tie takes the earlier."""
        keys = _keys(np.arange(len(self.names)), wanted)
        after = np.searchsorted(self.keys, keys)
        rows = np.clip([after - 1, after], 0, max(len(self.keys) - 1, 0))
        off = self.keys[rows] - keys
        distance = np.where((-early <= off) & (off <= late), np.abs(off), np.inf)
        return np.where(np.isfinite(distance).any(axis=0), np.choose(distance.argmin(axis=0), rows), -1)

    def compared(self, now: Ints, before: Ints, **labels: object) -> pd.DataFrame:
        series = np.flatnonzero((now >= 0) & (before >= 0))
        now, before = now[series], before[series]
        base = self.values[before]
        columns = {
            "ds": _stamps(self.days[now]),
            "y": self.values[now],
            "before_ds": _stamps(self.days[before]),
            "before_y": base,
            "change": (self.values[now] - base) / np.where(base == 0, np.nan, np.abs(base)),
        }
        return pd.DataFrame({"unique_id": self.names[series], **labels, **columns}, index=series)


def _keys(series: Ints, days: Dates) -> Ints:
    """One number that sorts by series, then by date."""
    return np.asarray((series.astype(np.int64) << 32) + days.astype("datetime64[D]").astype(np.int64))


def _stamps(days: Dates | np.datetime64) -> Dates | np.datetime64:
    return days.astype("datetime64[us]")
