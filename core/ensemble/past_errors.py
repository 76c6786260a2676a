"""What was known of past errors at each origin. Weights, intervals and spike chances all learn through it."""

import functools

import numpy as np

from ..arrays import Floats, Ints
from ..compute.kernels import kernel

Sums = dict[str, Floats]
"""Totals over series, by name, as origins x 1 x steps. They are all that the shards of a calendar tell each other."""


class PastErrors:
    """Sums a loss over the forecasts whose truth had arrived by each origin, the recent ones counting more.

    Arrays are origins x series x steps. Neighbouring steps lend each other their evidence.
    """

    def __init__(self, origins: Ints, horizon: int, halflife: float, blur: float = 0.3) -> None:
        self._origins, self._decay, self._blur = origins.astype(np.int64), 0.5 ** (1 / halflife), _blur(horizon, blur)

    def total(self, losses: Floats) -> Floats:
        """NaN counts as nothing."""
        recalled = _recalled(np.ascontiguousarray(losses, dtype=float), self._origins, self._decay)
        return (recalled.reshape(-1, len(self._blur)) @ self._blur).reshape(losses.shape)

    def pooled(self, losses: Floats) -> Floats:
        """The total over all series, of losses with no NaN."""
        return self.total(np.einsum("ijk->ik", losses, dtype=float)[:, None])


def added(sums: Sums, more: Sums) -> Sums:
    """Two shards' sums together. Their origins end together, and one may have begun earlier."""
    total = sums | more
    for name in sums.keys() & more.keys():
        shorter, longer = sorted((sums[name], more[name]), key=len)
        total[name] = longer.copy()
        total[name][-len(shorter) :] += shorter
    return total


@functools.lru_cache(maxsize=8)
def _blur(horizon: int, width: float) -> Floats:
    logs = np.log(np.arange(1, horizon + 1))
    nearness = np.exp(-0.5 * (np.subtract.outer(logs, logs) / width) ** 2)
    return np.asarray(nearness / nearness.sum(axis=0))


@kernel
def _recalled(losses: Floats, origins: Ints, decay: float) -> Floats:
    """Each origin fades the sums of the one before it, and adds the outcomes that have arrived since."""
    count, series, steps = losses.shape
    sums, waiting = np.zeros(losses.shape), np.zeros(steps, np.int64)
    for now in range(1, count):
        fade, before, current = decay ** (origins[now] - origins[now - 1]), sums[now - 1].ravel(), sums[now].ravel()
        for cell in range(len(current)):
            current[cell] = fade * before[cell]
        for step in range(steps):
            latest = origins[now] - step - 1  # of the origins whose outcome at this step is known
            while origins[waiting[step]] <= latest:
                weight, arrived = decay ** (latest - origins[waiting[step]]), losses[waiting[step]]
                for column in range(series):
                    loss = arrived[column, step]
                    sums[now, column, step] += 0.0 if np.isnan(loss) else weight * loss
                waiting[step] += 1
    return sums
