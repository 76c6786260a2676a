"""A series' season, by the classical test and decomposition."""

import math

import numpy as np

from ..arrays import Floats
from ..compute.kernels import kernel, summing_kernel

_CRITICAL = 1.645  # the normal distribution's 95th percentile


@kernel
def seasonal_indices(z: Floats, period: int) -> Floats:
    """What each phase of the cycle adds to `z`, whose first step is phase 0. Zeros unless the past shows a season."""
    if period < 2 or len(z) <= 2 * period or not _has_season(z, period):
        return np.zeros(period)
    return _shrunken_indices(z, period)


@summing_kernel
def _has_season(z: Floats, period: int) -> bool:
    """Whether the autocorrelation a cycle apart stands out from Bartlett's standard error."""
    centred, mean = np.empty(len(z)), 0.0
    for t in range(len(z)):
        mean += z[t] / len(z)
    for t in range(len(z)):
        centred[t] = z[t] - mean
    total = correlation = squares = 0.0
    for lag in range(period + 1):
        early, late, product = centred[: len(centred) - lag], centred[lag:], 0.0
        for t in range(len(early)):
            product += early[t] * late[t]
        if lag == 0:
            total = product
        else:
            squares += correlation**2
            correlation = product / total
    return abs(correlation) > _CRITICAL * math.sqrt((1 + 2 * squares) / len(centred))


@summing_kernel
def _shrunken_indices(z: Floats, period: int) -> Floats:
    """Each phase's mean distance from the centred moving average, less the share that noise would explain."""
    half, rows = period // 2, len(z) - period // 2 * 2
    indices, counts = np.zeros(period), np.zeros(period)
    distances, centre = np.empty(rows), z[half:]
    for t in range(rows):
        distances[t] = centre[t]
    for k in range(2 * half + 1):
        shifted, share = z[k:], 0.5 if period % 2 == 0 and k % period == 0 else 1.0  # an even cycle halves its ends
        for t in range(rows):
            distances[t] -= shifted[t] * (share / period)
    squares = 0.0
    for t in range(rows):
        squares += distances[t] ** 2
    for first in range(period):
        summed = 0.0
        for t in range(first, rows, period):
            summed += distances[t]
        indices[(first + half) % period], counts[(first + half) % period] = summed, len(range(first, rows, period))
    mean = signal = 0.0
    for phase in range(period):
        indices[phase] /= counts[phase]
        mean += indices[phase] / period
        squares -= counts[phase] * indices[phase] ** 2
    for phase in range(period):
        signal += counts[phase] * (indices[phase] - mean) ** 2 / (period - 1)
    noise = max(squares, 0.0) / (rows - period)
    for phase in range(period):
        indices[phase] = (indices[phase] - mean) * (1 - noise / signal) if signal > noise else 0.0
    return indices
