"""Arriving prices that are not in the history's unit: per quintal, in thousands, or another thing's altogether.

A market moves by degrees, and a typing slip comes back. A change of unit is a leap that stays.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Dates, Floats

_SHARED_LEAP = 1.8  # most series do not leap by this much together
_LEAP = 5  # one series does not, for `_LASTING` prices running
_LASTING = 3
_ABSURD = 50  # beyond a slip of one digit, even for one price
_RESTATED = 10  # dates that must disagree with the history, by `_DISAGREEMENT`
_DISAGREEMENT = 1.25
_NEIGHBOURS = 9
_COMPARABLE = np.timedelta64(400, "D")  # prices further apart in time may differ by any factor


class _Prices(NamedTuple):
    dates: Dates
    logs: Floats


class _Leap(NamedTuple):
    size: float
    """The log of the factor by which the last price stands off."""
    length: int


def in_another_unit(history: pd.DataFrame, rows: pd.DataFrame, cells: pd.DataFrame) -> dict[str, float]:
    """The series of `rows` that cannot follow the history, each with its factor. `cells` is what they would change."""
    changed = cells[cells["column"] == "y"]
    extents = changed.groupby("unique_id")["ds"].agg(["min", "max"]).reindex(rows["unique_id"])
    stored = _by_series(history)
    arriving = _by_series(rows[rows["ds"].between(extents["min"].to_numpy(), extents["max"].to_numpy())])
    pairs = {name: (stored[name], prices) for name, prices in arriving.items() if name in stored}
    if shared := _shared_leap([_leap(*pair, _SHARED_LEAP) for pair in pairs.values()]):
        return dict.fromkeys(rows["unique_id"].unique(), float(np.exp(shared)))
    sizes = {name: _own_leap(_leap(*pair, _LEAP)) or _restatement(*pair) for name, pair in pairs.items()}
    return {name: float(np.exp(size)) for name, size in sizes.items() if size}


def _by_series(prices: pd.DataFrame) -> dict[str, _Prices]:
    """Zeros stand for missing prices. A series with negative values is a rate, whose ratios say nothing."""
    prices = prices[prices["y"] != 0]
    dates, values = prices["ds"].to_numpy(), prices["y"].to_numpy()
    groups = prices.groupby("unique_id").indices
    return {name: _Prices(dates[at], np.log(values[at])) for name, at in groups.items() if values[at].min() > 0}


def _leap(stored: _Prices, arriving: _Prices, least: float) -> _Leap:
    """Walk from the nearest stored prices through the arriving ones, adding up the steps of at least `least`."""
    if arriving.dates[-1] < stored.dates[0]:
        arriving = _Prices(arriving.dates[::-1], arriving.logs[::-1])
    before = int(np.searchsorted(stored.dates, arriving.dates[0]))
    # The middle of a few daily prices is safe from a slip; a month-old price may be far from today's level.
    nearest = stored.dates[max(before - 1, 0)]
    start = max(before - _NEIGHBOURS, 0)
    near = np.abs(stored.dates[start : start + _NEIGHBOURS] - nearest) < np.timedelta64(28, "D")
    steps = np.diff(arriving.logs, prepend=np.median(stored.logs[start : start + _NEIGHBOURS][near]))
    comparable = np.abs(np.diff(np.append(nearest, arriving.dates))) < _COMPARABLE
    offset = np.cumsum(np.where(comparable & (np.abs(steps) >= np.log(least)), steps, 0))
    length = int(np.cumprod(np.abs(offset[::-1]) >= np.log(least)).sum())
    return _Leap(float(offset[-1]) if length else 0.0, length)


def _shared_leap(leaps: list[_Leap]) -> float:
    sizes = np.array([leap.size for leap in leaps])
    if len(sizes) < 2:
        return 0.0
    usual = float(np.median(sizes))
    alike = int((np.abs(sizes - usual) < np.log(_DISAGREEMENT)).sum())
    enough = 2 if abs(usual) >= np.log(_LEAP) else 3
    return usual if alike >= enough and alike > len(sizes) / 2 else 0.0


def _own_leap(leap: _Leap) -> float:
    return leap.size if leap.length >= _LASTING or abs(leap.size) >= np.log(_ABSURD) else 0.0


def _restatement(stored: _Prices, arriving: _Prices) -> float:
    _, old, new = np.intersect1d(stored.dates, arriving.dates, assume_unique=True, return_indices=True)
    if len(old) < _RESTATED:
        return 0.0
    usual = float(np.median(arriving.logs[new] - stored.logs[old]))
    return usual if abs(usual) >= np.log(_DISAGREEMENT) else 0.0
