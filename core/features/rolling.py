"""Moving statistics down the steps of a steps x series array. Each equals pandas' own, and skips NaN as it does."""

import numpy as np

from ..arrays import Floats
from ..compute.kernels import kernel


def ewm(values: Floats, halflife: float) -> Floats:
    """The exponentially weighted mean."""
    return _ewm(by_series(values), 0.5 ** (1 / halflife)).T


def rolling_mean(values: Floats, window: int, least: int = 1, ahead: int = 0) -> Floats:
    """Over `window` steps that end `ahead` steps later. NaN where they hold fewer than `least` values."""
    return _rolling_mean(by_series(values), window, least, ahead).T


def rolling_median(values: Floats, window: int) -> Floats:
    """For values that are NaN only before a series starts."""
    return _rolling_median(by_series(values), window).T


def shifted(values: Floats, steps: int, fill: float = np.nan) -> Floats:
    """The values of `steps` steps before."""
    earlier = np.full_like(values, fill)
    earlier[steps:] = values[: max(len(values) - steps, 0)]
    return earlier


def by_series(values: Floats) -> Floats:
    """Series x steps, as kernels want them. A panel's arrays lie so in memory, and are not copied."""
    return np.require(values.T, float, ["C", "W"])


@kernel
def _ewm(values: Floats, decay: float) -> Floats:
    means = np.empty(values.shape)
    for series in range(len(values)):
        total = weight = 0.0
        for step, value in enumerate(values[series]):
            total, weight = total * decay, weight * decay
            if not np.isnan(value):
                total, weight = total + value, weight + 1
            means[series, step] = total / weight
    return means


@kernel
def _rolling_mean(values: Floats, window: int, least: int, ahead: int) -> Floats:
    means, steps = np.empty(values.shape), values.shape[1]
    for series in range(len(values)):
        total, count = 0.0, 0
        for step in range(steps + ahead):
            if step < steps and not np.isnan(values[series, step]):
                total, count = total + values[series, step], count + 1
            if step >= window and not np.isnan(values[series, step - window]):
                total, count = total - values[series, step - window], count - 1
            if step >= ahead:
                means[series, step - ahead] = total / count if count >= least else np.nan
    return means


@kernel
def _rolling_median(values: Floats, window: int) -> Floats:
    """The window is kept sorted, between infinities. A step copies it in one pass with no branch, which vectorizes."""
    medians, held, spare = np.full(values.shape, np.nan), np.empty(window + 2), np.full(window + 2, np.inf)
    for series in range(len(values)):
        held[:], count = np.inf, 0
        held[0] = spare[0] = -np.inf
        for step, value in enumerate(values[series]):
            if np.isnan(value):
                continue
            leaving = values[series, step - window] if count == window else np.inf
            count = min(count + 1, window)
            if value != leaving:
                for place in range(window):
                    before, here, after = held[place], held[place + 1], held[place + 2]
                    low, high = before if before < leaving else here, here if here < leaving else after
                    spare[place + 1] = max(low, min(value, high))
                held, spare = spare, held
            medians[series, step] = (held[(count + 1) // 2] + held[count // 2 + 1]) / 2
    return medians
