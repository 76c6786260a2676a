"""Prices to a unit-free scale and back, and their recent volatility."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats
from .series import Series

_GRAIN = 2.0**-30  # rounding to this makes `z` the same to the bit in any currency unit
_LARGEST_LOG_CHANGE = 12.0
_SCALE_FLOOR = 5e-4


@dataclass(frozen=True)
class Scaler:
    """Logs for a price that is always positive; otherwise the typical size of the first values as the unit."""

    log: bool
    unit: float

    @classmethod
    def of(cls, prices: Floats) -> "Scaler":
        known = prices[~np.isnan(prices)]
        sizes = np.abs(known[known != 0][:8])
        return cls(log=bool((known > 0).all()), unit=float(sizes.mean()) if len(sizes) else 1.0)

    def to_z(self, filled: Floats) -> Floats:
        z = np.log(filled / filled[0]) if self.log else (filled - filled[0]) / self.unit
        return np.asarray(np.round(z / _GRAIN) * _GRAIN)

    def to_price(self, price: Floats, change: Floats) -> Floats:
        """The price after `z` changes by `change`."""
        if self.log:
            return np.asarray(price * np.exp(np.clip(change, -_LARGEST_LOG_CHANGE, _LARGEST_LOG_CHANGE)))
        return price + change * self.unit


def moving_size(z: Floats, halflife: float) -> Floats:
    """The exponentially weighted mean size of a step's change, down the first axis."""
    sizes = pd.DataFrame(z).diff().abs().ewm(halflife=halflife).mean()
    return np.asarray(sizes.fillna(0.0).to_numpy().reshape(z.shape))


def volatility(z: Floats) -> Floats:
    """The unit of features and targets. Its slow part keeps it sensible while a price sticks."""
    return 0.5 * moving_size(z, 20) + 0.5 * moving_size(z, 120) + _SCALE_FLOOR


def plain_series(prices: Floats, season: int = 1) -> Series:
    """A series with no lag window, from prices on consecutive steps. Gaps are NaN; the first must be known."""
    z = Scaler.of(prices).to_z(pd.Series(prices).ffill().to_numpy())
    return Series(z=z, observed=~np.isnan(prices), scale=volatility(z), season=season)
