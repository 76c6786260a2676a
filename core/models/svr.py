"""Support vector regression of the change to each step ahead, on recent changes and deviations."""

from dataclasses import dataclass
from itertools import chain, pairwise
from typing import ClassVar

import numpy as np

from ..arrays import Floats, Ints
from ..features.series import Series
from ..search.problem import Problem, Tuner
from ..search.space import Log, Space
from .base import Model, Params
from .steps import interpolated, spread_steps
from .svr_kernel import similarity, squared_distances, train, weighted_sums

MOST_WINDOWS = 900  # the matrix grows with its square
BUDGET = 24  # evaluations: the folds are too noisy to reward more
SPACE = Space(Log("sigma", 1.0, 12.0), Log("C", 0.003, 1.0), Log("lambda", 0.01, 1.0), Log("epsilon", 0.001, 0.5))
USUAL = np.array([3.0, 0.12, 0.1, 0.02])
"""Where the search starts. One series' folds are noisy, so moving sigma or C away from here has a price."""

_PRICE_OF_MOVING = 0.01  # a share of the error, for a factor of e
_CHANGES = np.array([1, 2, 4, 7, 14, 28])  # steps back, about doubling
_MEANS = np.array([30, 120, 365])  # a month, a harvest and a year of daily prices
_KNOTS = 3  # near, middle and far
_PAST_PER_STEP = 4  # a step ahead is learned only from a past this many times as long
_STEPS_PER_STRIDE = 100  # far ahead, neighbouring windows tell the same story
_FIRST_TRAINING, _FOLDS = 0.4, 3  # the share of the windows before the first fold, and the folds after it
_ITERATIONS = 8  # by then nearly every multiplier rests on a bound
_SAFE_RATE = 0.9  # of the largest that cannot diverge
_DEAD_ZONE = 0.08  # in units of volatility
_INPUT_DIGITS, _WEIGHT_DIGITS = 2, 4  # short enough to store, and finer than the data can tell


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
        knots, everything = np.arange(len(windows.knots)), np.full(len(windows.knots), len(matrix))
        weights = windows.weights(matrix, settings, knots, everything).round(_WEIGHT_DIGITS)
        support = weights.any(axis=0)
        return params | {
            "knots": windows.knots.tolist(),
            "vectors": windows.inputs[support].tolist(),
            "weights": weights[:, support].tolist(),
        }

    def forecast(self, series: Series, params: Params, origins: Ints) -> Floats:
        if not params["vectors"] or not len(origins):
            return np.zeros((len(origins), self.horizon))
        distances = squared_distances(_inputs(series, origins), _table(params["vectors"]))
        matrix = similarity(distances, params["sigma"], params["lambda"])
        at_knots = _toward_zero((matrix[:, None] * _table(params["weights"])).sum(axis=2))
        at_knots *= series.scale[origins, None] * np.sqrt(params["knots"])
        return interpolated(at_knots, params["knots"], self.horizon)


def _table(rows: list[list[float]]) -> Floats:
    """Twice as quick as `np.array`, which is most of the cost of one forecast."""
    return np.fromiter(chain.from_iterable(rows), float, len(rows) * len(rows[0])).reshape(len(rows), -1)


def _toward_zero(moves: Floats) -> Floats:
    """A sticky price stays exactly where it is, and a sum of kernels is never exactly zero."""
    return np.asarray(moves - moves.clip(-_DEAD_ZONE, _DEAD_ZONE))


def _inputs(series: Series, origins: Ints) -> Floats:
    """A row for each origin: changes, and distances from moving means, each in units of its usual size."""
    z, ends = series.z, origins[:, None]
    changes = (z[ends] - z[np.maximum(ends - _CHANGES, 0)]) / np.sqrt(_CHANGES)
    sums, starts = np.append(0.0, z.cumsum()), np.maximum(ends + 1 - _MEANS, 0)
    means = (sums[ends + 1] - sums[starts]) / (ends + 1 - starts)
    deviations = (z[ends] - means) / np.sqrt(_MEANS / 3)  # a random walk's variance about its mean is a third a step
    squashed = np.arcsinh(4 * np.hstack([changes, deviations]) / series.scale[ends]) / 2  # or jumps would rule
    return np.asarray(squashed.round(_INPUT_DIGITS))


class _Windows:
    """The most recent windows whose outcomes are known, with their distances computed once."""

    def __init__(self, past: Series, horizon: int) -> None:
        reach = min(horizon, len(past) // _PAST_PER_STEP)
        self.knots, stride = spread_steps(reach, _KNOTS), 1 + reach // _STEPS_PER_STRIDE
        self.origins = np.arange(len(past) - 1 - reach, 0, -stride)[:MOST_WINDOWS][::-1]
        self.inputs = _inputs(past, self.origins)
        self.distances = squared_distances(self.inputs, self.inputs)
        ends, scale = self.origins + self.knots[:, None], past.scale[self.origins]
        self.targets = np.ascontiguousarray(
            (past.z[ends] - past.z[self.origins]) / scale / np.sqrt(self.knots[:, None])
        )
        self.shares = past.observed[ends] * past.observed[self.origins] * scale / scale.mean()
        """What each error counts for: nothing at a gap, and more where a unit of `targets` is a larger move."""

    def weights(self, matrix: Floats, settings: Floats, knots: Ints, counts: Ints) -> Floats:
        """A row for each of `knots`, trained on its first `counts` windows at a rate that cannot diverge."""
        _, c, lam, epsilon = settings
        rate = _SAFE_RATE / (1 + lam**2)
        return train(matrix, self.targets[knots], c * self.shares[knots], counts, epsilon, rate, _ITERATIONS, True)

    def losses(self, candidates: Floats) -> Floats:
        moved = (np.log(candidates / USUAL)[:, :2] ** 2).sum(axis=1)
        return np.asarray([self._fold_errors(row) for row in candidates] * (1 + _PRICE_OF_MOVING * moved))

    def _fold_errors(self, settings: Floats) -> float:
        """Each fold is forecast from the windows whose outcomes were known when it began."""
        edges = np.linspace(_FIRST_TRAINING * len(self.origins), len(self.origins), _FOLDS + 1).astype(int)
        known = self.origins.searchsorted(self.origins[edges[:-1], None] - self.knots, "right")  # folds x knots
        matrix = similarity(self.distances[: known.max()], settings[0], settings[2])
        weights = self.weights(matrix, settings, np.arange(known.size) % len(self.knots), known.ravel())
        total, by_fold = 0.0, weights.astype(np.float32).reshape(*known.shape, -1)
        for (first, stop), trained, count in zip(pairwise(edges), by_fold, known.max(axis=1), strict=True):
            forecasts = _toward_zero(weighted_sums(trained, matrix[:count], first, stop))
            total += float((self.shares[:, first:stop] * np.abs(self.targets[:, first:stop] - forecasts)).sum())
        return total
