"""The exponential smoothing recursion: a level, a damped trend and an additive season."""

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..compute.kernels import kernel, summing_kernel
from .seasons import seasonal_indices


@summing_kernel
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
        back = np.uintp(-steps[row] % period)
        for column in range(len(origins)):
            t = np.uintp(origins[column])  # unsigned indices are quicker
            forecasts[row, column] = states[0, t] + reach * states[1, t] + states[2, t - back]
    return forecasts


@kernel
def _projected(values: Floats, first: float, season: Floats, weights: Floats, origins: Ints, steps: Ints) -> Floats:
    """From a first level of `first`. A season of zeros is no season, and is not learned either."""
    shown, used = False, np.empty(4)
    for index in season:
        shown |= index != 0
    for i in range(4):
        used[i] = weights[i] if i < 3 or shown else 0.0
    season = season if shown else season[:1]
    return project(smooth(values, used, first - season[0], 0.0, season), used[2], len(season), origins, steps)


@summing_kernel
def absolute_errors(
    candidates: Floats,
    values: Floats,
    first: float,
    season: Floats,
    origins: Ints,
    steps: Ints,
    truth: Floats,
    shares: Floats,
) -> Floats:
    """For each candidate (four weights, and whether to use the season), the sum of `shares * abs(errors)`."""
    errors = np.zeros(len(candidates))
    for i in range(len(candidates)):
        forecasts = _projected(
            values, first, season if candidates[i, 4] else np.zeros(1), candidates[i], origins, steps
        )
        error = 0.0
        for row in range(len(steps)):
            for column in range(len(origins)):
                error += shares[row, column] * abs(truth[row, column] - forecasts[row, column])
        errors[i] = error
    return errors


@kernel
def forecast_changes(
    z: Floats, observed: Bools, period: int, weights: Floats, origins: Ints, window: int, steps: Ints
) -> Floats:
    """Origins x steps. Each origin smooths its own latest `window` values, with the season that those show."""
    changes, last = np.empty((len(origins), len(steps))), np.empty(1, np.int64)
    for row in range(len(origins)):
        origin = origins[row]
        start = max(origin + 1 - window, 0)
        recent, known = z[start : origin + 1], observed[start : origin + 1]
        values = np.empty(len(recent))
        for t in range(len(recent)):
            values[t] = recent[t] - z[origin]
        first, season = values[0], seasonal_indices(values, period)
        for t in range(len(recent)):
            values[t] = values[t] if known[t] else np.nan
        last[0] = len(values) - 1
        forecasts = _projected(values, first, season, weights, last, steps)
        for column in range(len(steps)):
            changes[row, column] = forecasts[column, 0]
    return changes
