"""Prices to a unit-free scale and back, and their recent volatility. Arrays are steps x series.

A series is followed in logs for as long as it has been positive. From its first zero or negative value on, its
changes are divided by the typical size of its values until then. So the choice at each step rests on the past alone.
"""

import math

import numpy as np

from ..arrays import Floats, or_zero
from ..compute.kernels import kernel
from .rolling import by_series, ewm, shifted
from .series import Series

_GRAIN = 2.0**-30  # rounding to this makes `z` the same to the bit in any currency unit
_LARGEST_LOG_CHANGE = 12.0  # 160,000-fold: beyond any real move, and far from overflow
_SCALE_FLOOR = 5e-4  # a price that has never moved may still move by this share
_UNIT_VALUES = 8  # the fewest values whose mean size is a steady unit


def scaled(prices: Floats) -> tuple[Floats, Floats]:
    """`z`, which starts at 0 and holds through gaps, and the price of one unit of it: NaN where it is a log."""
    z, units = _scaled(by_series(prices))
    return z.T, units.T


def to_price(price: Floats, unit: Floats, change: Floats) -> Floats:
    """The price after `z` changes by `change`."""
    grown = price * np.exp(np.clip(change, -_LARGEST_LOG_CHANGE, _LARGEST_LOG_CHANGE, dtype=float))
    return np.asarray(grown if np.isnan(unit).all() else np.where(np.isnan(unit), grown, price + change * unit))


def moving_size(z: Floats, halflife: float) -> Floats:
    """The exponentially weighted mean size of a step's change, down the first axis."""
    columns = z.reshape(len(z), -1)
    return or_zero(ewm(np.abs(columns - shifted(columns, 1)), halflife)).reshape(z.shape)


def volatility(z: Floats) -> Floats:
    """The unit of features and targets. Its slow part keeps it sensible while a price sticks."""
    return 0.5 * moving_size(z, 20) + 0.5 * moving_size(z, 120) + _SCALE_FLOOR


def plain_series(prices: Floats, season: int = 1) -> Series:
    """A series with no lag window, from prices on consecutive steps. Gaps are NaN; the first must be known."""
    z = scaled(prices[:, None])[0][:, 0]
    return Series(z=z, observed=~np.isnan(prices), scale=volatility(z), season=season)


@kernel
def _scaled(prices: Floats) -> tuple[Floats, Floats]:
    z, units = np.empty(prices.shape), np.empty(prices.shape)
    for series in range(len(prices)):
        first = last = level = unit = math.nan
        sizes, count = 0.0, 0
        for step, price in enumerate(prices[series]):
            if not math.isnan(price):
                if math.isnan(first):
                    first, last, level = price, price, 0.0
                if price != 0 and (math.isnan(unit) or count < _UNIT_VALUES):
                    sizes, count = sizes + abs(price), count + 1
                if price <= 0 or not math.isnan(unit):
                    unit = sizes / count if count else 1.0
                    level += (price - last) / unit
                elif price != last:
                    level = math.log(price / first)
                last = price
            z[series, step], units[series, step] = np.rint(level / _GRAIN) * _GRAIN, unit
    return z, units
