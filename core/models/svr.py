"""Support vector regression of the change to each step ahead, on recent changes and deviations."""

from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

import numpy as np

from ..arrays import Floats, Ints
from ..features.series import Series
from ..search.problem import Problem, Tuner
from ..search.space import Log, Space
from .base import Model, Params
from .svr_kernel import similarity, squared_distances, train

MOST_WINDOWS = 900
BUDGET = 24
SPACE = Space(Log("sigma", 1.0, 12.0), Log("C", 0.003, 1.0), Log("lambda", 0.01, 1.0), Log("epsilon", 0.001, 0.5))
USUAL = np.array([3.0, 0.12, 0.1, 0.02])
"""Where the search starts. One series' folds are noisy, so moving sigma or C away from here has a price."""

_PRICE_OF_MOVING = 0.01
_CHANGES = np.array([1, 2, 4, 7, 14, 28])
_MEANS = np.array([30, 120, 365])
_KNOTS = 3
_FOLDS = 3
_ITERATIONS = 8
_DEAD_ZONE = 0.08


@dataclass(frozen=True)
class Svr(Model):
    """Trained at a few steps ahead, the knots, which share one kernel matrix. The steps between are interpolated."""

    default_search: ClassVar[str | None] = "crow"
    min_steps: ClassVar[int] = 30

    def tune(self, past: Series, search: Tuner) -> Params:
        budget = max(round(BUDGET * self.effort), 1)
        outcome = search(Problem(SPACE, _Windows(past, self.horizon).losses, budget, costly=True, start=USUAL[None]))
        return dict(zip(SPACE.names, outcome.best.tolist(), strict=True))

    def fit(self, past: Series, params: Params, search: Tuner) -> Params:
        windows, settings = _Windows(past, self.horizon), np.array([params[name] for name in SPACE.names])
        matrix = similarity(windows.distances, params["sigma"], params["lambda"])
        knots = range(len(windows.knots))
        weights = np.round([windows.weights(matrix, settings, knot, len(matrix)) for knot in knots], 4)
        support = weights.any(axis=0)
        return params | {
            "knots": windows.knots.tolist(),
            "vectors": windows.inputs[support].tolist(),
            "weights": weights[:, support].tolist(),
        }

    def forecast(self, series: Series, params: Params, origins: Ints) -> Floats:
        if not params["vectors"] or not len(origins):
            return np.zeros((len(origins), self.horizon))
        distances = squared_distances(_inputs(series, origins), np.array(params["vectors"]))
        matrix = similarity(distances, params["sigma"], params["lambda"])
        at_knots = _toward_zero((matrix[:, None] * np.array(params["weights"])).sum(axis=2))
        at_knots *= series.scale[origins, None] * np.sqrt(params["knots"])
        return np.array([np.interp(np.arange(1, self.horizon + 1), params["knots"], row) for row in at_knots])


def _toward_zero(moves: Floats) -> Floats:
    """A sticky price stays exactly where it is, and a sum of kernels is never exactly zero."""
    return np.asarray(moves - np.clip(moves, -_DEAD_ZONE, _DEAD_ZONE))


def _inputs(series: Series, origins: Ints) -> Floats:
    """A row for each origin: changes, and distances from moving means, each in units of its usual size."""
    z, ends = series.z, origins[:, None]
    changes = (z[ends] - z[np.maximum(ends - _CHANGES, 0)]) / np.sqrt(_CHANGES)
    sums, starts = np.append(0.0, z.cumsum()), np.maximum(ends + 1 - _MEANS, 0)
    deviations = (z[ends] - (sums[ends + 1] - sums[starts]) / (ends + 1 - starts)) / np.sqrt(_MEANS / 3)
    squashed = np.arcsinh(4 * np.hstack([changes, deviations]) / series.scale[ends]) / 2  # or jumps would rule
    return np.asarray(np.round(squashed, 2))  # short enough to store


class _Windows:
    """The most recent windows whose outcomes are known, with their distances computed once."""

    def __init__(self, past: Series, horizon: int) -> None:
        reach = min(horizon, len(past) // 4)
        self.knots = np.unique(np.geomspace(1, reach, _KNOTS).round().astype(int))
        stride = 1 + reach // 100  # far ahead, neighbouring windows tell the same story
        self.origins = np.arange(len(past) - 1 - reach, 0, -stride)[:MOST_WINDOWS][::-1]
        self.inputs = _inputs(past, self.origins)
        self.distances = squared_distances(self.inputs, self.inputs)
        ends, scale = self.origins + self.knots[:, None], past.scale[self.origins]
        self.targets = np.ascontiguousarray(
            (past.z[ends] - past.z[self.origins]) / scale / np.sqrt(self.knots[:, None])
        )
        self.shares = past.observed[ends] * past.observed[self.origins] * scale / scale.mean()
        """What each error counts for: nothing at a gap, and more where a unit of `targets` is a larger move."""

    def weights(self, matrix: Floats, settings: Floats, knot: int, count: int) -> Floats:
        """Trained on the first `count` windows, at a rate that cannot diverge."""
        _, c, lam, epsilon = settings
        targets, caps = self.targets[knot, :count], c * self.shares[knot, :count]
        return train(matrix, targets, caps, epsilon, 0.9 / (1 + lam**2), _ITERATIONS, True)

    def losses(self, candidates: Floats) -> Floats:
        moved = (np.log(candidates / USUAL)[:, :2] ** 2).sum(axis=1)
        return np.asarray([self._fold_errors(row) for row in candidates] * (1 + _PRICE_OF_MOVING * moved))

    def _fold_errors(self, settings: Floats) -> float:
        """Each fold is forecast from the windows whose outcomes were known when it began."""
        matrix, total = similarity(self.distances, settings[0], settings[2]), 0.0
        for first, stop in pairwise(np.linspace(0.4 * len(matrix), len(matrix), _FOLDS + 1).astype(int)):
            for knot, steps in enumerate(self.knots):
                known = int(self.origins.searchsorted(self.origins[first] - steps, "right"))
                weights = self.weights(matrix, settings, knot, known).astype(np.float32)
                forecasts = _toward_zero(np.einsum("ij,j->i", matrix[first:stop, :known], weights))
                errors = self.targets[knot, first:stop] - forecasts
                total += float((self.shares[knot, first:stop] * np.abs(errors)).sum())
        return total
