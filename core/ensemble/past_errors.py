"""What was known of past errors at each origin. Weights, intervals and spike chances all learn through it."""

import numpy as np

from ..arrays import Floats, Ints


class PastErrors:
    """Sums a loss over the forecasts whose truth had arrived by each origin, the recent ones counting more.

    Arrays are origins x series x steps. Neighbouring steps lend each other their evidence.
    """

    def __init__(self, origins: Ints, horizon: int, halflife: float, blur: float = 0.3) -> None:
        steps = np.arange(1, horizon + 1)
        age = origins[None, :, None] - origins[None, None, :] - steps[:, None, None]
        self._recall = np.where(age >= 0, 0.5 ** (np.maximum(age, 0) / halflife), 0)
        nearness = np.exp(-0.5 * (np.subtract.outer(np.log(steps), np.log(steps)) / blur) ** 2)
        self._blur = nearness / nearness.sum(axis=0)

    def total(self, losses: Floats) -> Floats:
        """NaN counts as nothing."""
        known = np.ascontiguousarray(np.where(np.isnan(losses), 0.0, losses).transpose(2, 0, 1), dtype=float)
        recalled = self._recall @ known
        return np.asarray(np.tensordot(recalled, self._blur, axes=(0, 0)))


def pooled(totals: Floats) -> Floats:
    return np.asarray(totals.sum(axis=-2, keepdims=True))
