"""The few steps ahead at which a model is trained, and the way from them to every step."""

import numpy as np

from ..arrays import Floats, Ints


def spread_steps(reach: int, count: int) -> Ints:
    """Up to `count` steps from 1 to `reach`, evenly spaced in their logs."""
    return np.array(sorted({round(reach ** (i / (count - 1))) for i in range(count)}))


def interpolated(values: Floats, steps: list[int], horizon: int) -> Floats:
    """From a column for each of `steps` to one for each step up to the horizon. The last is held beyond its step."""
    place = np.interp(np.arange(1, horizon + 1), steps, np.arange(len(steps)))
    before = place.astype(int)
    low, high = values[:, before], values[:, np.minimum(before + 1, len(steps) - 1)]
    return np.asarray(low + (place - before) * (high - low))
