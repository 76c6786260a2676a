"""The index, as inferred from the IPH that Kota Batu has published. BPS gives no method, so it is not official.

Arrays end in an axis of goods. Prices have an axis of days before it, and may have one of paths before that.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, known_mean, ratio
from .weeks import Month


@dataclass(frozen=True)
class Days:
    """Prices on consecutive days from `first`. A missing one is NaN."""

    first: int
    prices: Floats

    def between(self, first: int, last: int) -> Floats:
        return self.prices[..., first - self.first : last - self.first + 1, :]

    def of(self, month: Month) -> Floats:
        """The month's price: that of its last week."""
        return geometric_mean(self.between(month.first, month.fridays[-1]))


@dataclass(frozen=True)
class Week:
    """Changes, weights and contributions are in per cent."""

    month: Month
    friday: int
    window: Floats
    """The prices from the month's first day to that Friday."""
    price: Floats
    change: Floats
    weights: Floats

    @property
    def contributions(self) -> Floats:
        return self.weights * self.change / 100

    @property
    def index(self) -> Floats:
        return np.asarray(np.nansum(self.contributions, axis=-1))

    @property
    def fluctuation(self) -> Floats:
        """The window's sample standard deviation over its mean."""
        mean, count = known_mean(self.window, -2), (~np.isnan(self.window)).sum(axis=-2)
        squares = np.nansum((self.window - mean[..., None, :]) ** 2, axis=-2)
        return np.asarray(np.sqrt(ratio(squares, np.maximum(count - 1, 0))) / mean)


def geometric_mean(window: Floats) -> Floats:
    return np.asarray(np.exp(known_mean(np.log(window), -2)))


def weeks_of(days: Days, months: Sequence[Month], weights: Floats, fridays: range) -> Iterator[Week]:
    """The weeks that end within `fridays` and have a figure. The first month is only the base of the second, in
    which `weights` hold."""
    base = days.of(months[0])
    for month in months[1:]:
        for friday in month.fridays:
            if friday >= fridays.stop:
                return
            if friday in fridays:
                window = days.between(month.first, friday)
                price = geometric_mean(window)
                if not np.isnan(change := 100 * (price / base - 1)).all():
                    yield Week(month, friday, window, price, change, weights)
        price = days.of(month)
        weights, base = _rolled(weights, price / base), price


def chained_weights(prices: Floats, weights: Floats, given: int) -> Floats:
    """Each month's weights, from the months' prices and the weights of the month numbered `given`."""
    growth = np.vstack([np.ones(len(weights)), prices[1:] / prices[:-1]])
    chain = np.tile(weights.astype(float), (len(prices), 1))
    for month in range(given + 1, len(prices)):
        chain[month] = _rolled(chain[month - 1], growth[month - 1])
    for month in reversed(range(given)):  # rolling by the inverse growth undoes a roll exactly
        chain[month] = _rolled(chain[month + 1], 1 / growth[month])
    return chain


def cost_shares(prices: Floats, quantities: Floats) -> Floats:
    """A shopping list's weights in each month: the goods' shares of its cost in the month before."""
    costs = np.vstack([np.full(len(quantities), np.nan), prices[:-1] * quantities])
    return np.asarray(np.nan_to_num(100 * ratio(costs, np.nansum(costs, axis=1, keepdims=True))))


def _rolled(weights: Floats, growth: Floats) -> Floats:
    """The next month's weights. What has no price, or is not among the weights, is taken not to have moved."""
    growth = np.nan_to_num(growth, nan=1)
    return np.asarray(weights * growth / (1 + (weights * (growth - 1)).sum(axis=-1, keepdims=True) / 100))
