"""The exponential smoothing recursion: a level, a damped trend and an additive season."""

import numpy as np

from ..arrays import Floats, Ints
from ..compute.kernels import kernel


@kernel
def smooth(values: Floats, weights: Floats, level: float, trend: float, season: Floats) -> Floats:
    """The level, trend and seasonal index after each value, as three rows. A NaN value corrects nothing.

    `weights` are alpha, beta, phi and gamma. Beta is a share of the level's correction, and gamma a share of
    what that leaves, so that each runs from 0 to 1. `season` holds the indices before the first cycle.
    """
    alpha, beta, phi, gamma = weights[0], weights[1], weights[2], weights[3]
    states, period = np.empty((3, len(values))), len(season)
    for t in range(len(values)):
        index = season[t] if t < period else states[2, t - period]
        trend *= phi
        level += trend
        if not np.isnan(values[t]):
            error = values[t] - level - index
            level += alpha * error
            trend += alpha * beta * error
            index += (1 - alpha) * gamma * error
        states[0, t], states[1, t], states[2, t] = level, trend, index
    return states


@kernel
def project(states: Floats, phi: float, period: int, origins: Ints, steps: Ints) -> Floats:
    """The forecasts from `smooth`'s states, as steps x origins. No origin may lie within the first cycle."""
    forecasts = np.empty((len(steps), len(origins)))
    for row in range(len(steps)):
        reach = phi * (1 - phi ** float(steps[row])) / (1 - phi)
        back = -steps[row] % period
        for column in range(len(origins)):
            t = origins[column]
            forecasts[row, column] = states[0, t] + reach * states[1, t] + states[2, t - back]
    return forecasts
