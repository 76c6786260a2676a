"""The Theta method: simple exponential smoothing plus half of the linear trend, on the seasonally adjusted series."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..arrays import Floats, Ints
from ..compute.kernels import summing_kernel
from ..features.series import Series
from .base import Model, Params
from .seasons import seasonal_indices

WINDOW = 730
"""The most recent steps that it looks at."""
_WEIGHTS = np.linspace(0.1, 1.0, 19)


@dataclass(frozen=True)
class Theta(Model):
    """Cheap enough to estimate anew at each origin, so it has nothing to tune or store."""

    min_steps: ClassVar[int] = 4

    def forecast(self, series: Series, params: Params, origins: Ints) -> Floats:
        changes = np.empty((len(origins), self.horizon))
        for row, origin in zip(changes, origins, strict=True):
            row[:] = self._from_end(series.z[max(origin + 1 - WINDOW, 0) : origin + 1], series.season)
        return changes

    def _from_end(self, z: Floats, period: int) -> Floats:
        steps = len(z)
        season = np.tile(seasonal_indices(z, period), (steps + self.horizon) // period + 1)
        weight, level, slope = _estimate(z - z[-1] - season[:steps], _WEIGHTS)
        ahead = np.minimum(np.arange(self.horizon), steps)  # a trend is trusted for as long as it was seen
        drift = slope / 2 * (ahead + (1 - (1 - weight) ** steps) / weight)  # as Hyndman and Billah write it
        return np.asarray(level + drift + season[steps : steps + self.horizon])


@summing_kernel
def _estimate(values: Floats, weights: Floats) -> tuple[float, float, float]:
    """The smoothing weight of least squared error, the last level under it, and the least-squares slope.

    Each weight gets its best first level. Errors are linear in that level, so one pass finds it.
    """
    steps, count = len(values), len(weights)
    levels, squares, cross, norms = np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count)
    echoes = np.zeros(count)  # how much of the first level is left in the level
    for i in range(count):
        echoes[i] = 1.0
    slope = 0.0
    for t in range(steps):
        value = values[t]
        slope += (t - (steps - 1) / 2) * value * 12 / (steps**3 - steps)
        for i in range(count):
            error, echo = value - levels[i], echoes[i]
            squares[i] += error * error
            cross[i] += error * echo
            norms[i] += echo * echo
            levels[i] += weights[i] * error
            echoes[i] = echo * (1 - weights[i]) if echo > 1e-12 else 0.0
    best = 0
    for i in range(count):
        squares[i] -= cross[i] ** 2 / norms[i]
        best = i if squares[i] <= squares[best] else best
    return weights[best], levels[best] + echoes[best] * cross[best] / norms[best], slope
