"""Arriving prices that are not in the history's unit: per quintal, in thousands, or another thing's altogether.

A market moves by degrees, and a typing slip comes back. A change of unit is a leap that stays.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Dates, Floats
from ..store.draft import Draft
from ..store.rows import Rows
from ..store.unit_changes import UnitChange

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


def in_another_unit(draft: Draft, series: dict[str, Rows]) -> list[UnitChange]:
    """The arriving series that cannot follow the history, each with its factor and the first price that it shows in."""
    shared, own, starts = {}, {}, {}
    for name, rows in series.items():
        if name in draft.series and name not in draft.rates and (pair := _pair(draft[name], rows)):
            arriving = pair[1]
            shared[name], leap = _leap(*pair, _SHARED_LEAP), _leap(*pair, _LEAP)
            starts[name] = arriving.dates[-shared[name].length]
            if size := _own_leap(leap) or _restatement(*pair):
                own[name] = _step(name, rows, arriving.dates[-leap.length], size)
    if size := _shared_leap(list(shared.values())):
        return [_step(name, rows, starts.get(name, rows.dates[0]), size) for name, rows in series.items()]
    return list(own.values())


def _step(name: str, rows: Rows, day: np.datetime64, size: float) -> UnitChange:
    place = int(rows.dates.searchsorted(day))
    return UnitChange(name, rows.dates[place].item(), float(rows.y[place]), float(np.exp(size)))


def _pair(stored: Rows, rows: Rows) -> tuple[_Prices, _Prices] | None:
    """The stored prices, and the arriving ones from the first change to the last.

    Zeros stand for missing prices. A series with negative values is a rate, whose ratios say nothing.
    """
    changed = np.flatnonzero(rows.y != stored.at(rows.dates)[:, 0])
    if not len(changed):
        return None
    span = slice(changed[0], changed[-1] + 1)
    old, new = (each.where(each.y != 0) for each in (stored, Rows(rows.dates[span], rows.values[span])))
    if not len(old) or not len(new) or min(old.y.min(), new.y.min()) < 0:
        return None
    return _Prices(old.dates, np.log(old.y)), _Prices(new.dates, np.log(new.y))


def _leap(stored: _Prices, arriving: _Prices, least: float) -> _Leap:
    """Walk from the nearest stored prices through the arriving ones, adding up the steps of at least `least`."""
    if max(stored.logs.max(), arriving.logs.max()) - min(stored.logs.min(), arriving.logs.min()) < np.log(least):
        return _Leap(0.0, 0)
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
    if len(arriving.dates) < _RESTATED:
        return 0.0
    _, old, new = np.intersect1d(stored.dates, arriving.dates, assume_unique=True, return_indices=True)
    if len(old) < _RESTATED:
        return 0.0
    usual = float(np.median(arriving.logs[new] - stored.logs[old]))
    return usual if abs(usual) >= np.log(_DISAGREEMENT) else 0.0
