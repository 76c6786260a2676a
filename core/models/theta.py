"""The Theta method: simple exponential smoothing plus half of the linear trend, on the seasonally adjusted series."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..arrays import Floats, Ints
from ..compute.kernels import kernel
from ..compute.lanes import lanes_of
from ..features.series import Series
from .base import Model, Params
from .seasons import seasonal_indices

WINDOW = 730
"""The most recent steps that it looks at."""
_WEIGHTS = np.append(np.linspace(0.1, 1.0, 19), 1.0)  # to choose from; the last only fills its vector register
_FAINTEST_ECHO = 1e-100  # fainter ones would breed denormal numbers, which are slow
_LANES = len(_WEIGHTS)
_ECHO_STEPS = 263  # after which 0.9, the slowest decay, leaves under 1e-12 of the first level


@dataclass(frozen=True)
class Theta(Model):
    """Cheap enough to estimate anew at each origin, so it has nothing to tune or store."""

    min_steps: ClassVar[int] = 4

    def forecast(self, series: Series, params: Params, origins: Ints) -> Floats:
        return _forecasts(np.array(series.z, dtype=float), series.season, origins.astype(int), self.horizon)


@kernel
def _forecasts(z: Floats, period: int, origins: Ints, horizon: int) -> Floats:
    changes = np.empty((len(origins), horizon))
    for row in range(len(origins)):
        window = z[max(origins[row] + 1 - WINDOW, 0) : origins[row] + 1]
        steps, season, adjusted = len(window), seasonal_indices(window, period), np.empty(len(window))
        for phase in range(period):
            for t in range(phase, steps, period):
                adjusted[t] = window[t] - window[-1] - season[phase]
        weight, level = _smoothed(adjusted)
        half_slope, start = _slope(adjusted) / 2, (1 - (1 - weight) ** float(steps)) / weight  # Hyndman and Billah
        for ahead in range(horizon):  # a trend is trusted for as long as it was seen
            changes[row, ahead] = level + half_slope * (start + min(ahead, steps)) + season[(steps + ahead) % period]
    return changes


@kernel
def _slope(values: Floats) -> float:
    """By least squares."""
    steps, moment = len(values), 0.0
    for t in range(steps):
        moment += (t - (steps - 1) / 2) * values[t]
    return moment * 12 / (steps**3 - steps)


@kernel
def _smoothed(values: Floats) -> tuple[float, float]:
    """The smoothing weight of least squared error, and the last level under it.

    Each weight gets its best first level. Errors are linear in that level, so one pass finds it.
    """
    weight, results = lanes_of(_WEIGHTS, _LANES)[0], np.zeros((2, _LANES))
    result = lanes_of(results, _LANES)
    level = squares = cross = norm = result[0]
    echo = level + 1.0  # how much of the first level is left in the level
    for t in range(len(values)):
        error = values[t] - level
        squares += error * error
        level += weight * error
        if t < _ECHO_STEPS:
            cross += error * echo
            norm += echo * echo
            echo = max(echo * (1.0 - weight), _FAINTEST_ECHO)
    result[0], result[1] = squares - cross * cross / norm, level + echo * cross / norm
    best = 0
    for i in range(_LANES):
        best = i if results[0, i] <= results[0, best] else best
    return _WEIGHTS[best], results[1, best]
