"""A linear autoregression under absolute loss, whose coefficients an evolution strategy searches.

After Rismala, "Prediksi Time Series Tingkat Inflasi Indonesia Menggunakan Evolution Strategies".
"""

from functools import cache

import numpy as np

from ..arrays import Floats, Ints
from ..features.series import Series
from ..search.problem import Problem, Tuner
from ..search.space import Real, Space
from .base import FitError, Model, Params
from .direct import between_knots, inputs, knot_steps, names_of, unit
from .linear_loss import AbsoluteLoss

_KINDS = ("change_", "deviation_", "trend_carry", "trend_drift", "related_change_", "curve_year", "curve_feast")
_MOST_EXAMPLES = 1000  # the latest: older ones cost time, and describe another market
_FEWEST_EXAMPLES = 5  # with fewer, the coefficients stay as they are
_WARM_UP = 6  # a series' first steps have no volatility to speak of
_KNOTS = 4  # at normal effort. Coefficients change slowly with the step ahead, so more add little
_LARGEST_COEFFICIENT = 2  # as in the paper
_PENALTY = 10.0  # on the squared coefficients, in examples: it matters only while the past is short
# Evaluations, and how far to look at first as a share of the range. A refit starts close to its answer.
_COLD_BUDGET, _COLD_SPREAD = 2400, 0.03
_WARM_BUDGET, _WARM_SPREAD = 500, 0.005


class Linear(Model):
    default_search = "evolution"
    min_steps = 30
    refits = 3

    def input_names(self, past: Series) -> list[str]:
        return names_of(past, _KINDS)

    def tune(self, past: Series, search: Tuner) -> Params:
        names = self.input_names(past)
        knots = knot_steps(min(self.horizon, len(past) // 2), max(2, round(_KNOTS * self.effort**0.5)))
        examples, budget = _Examples(past, names, knots.tolist()), round(_COLD_BUDGET * self.effort)
        coefficients: list[Floats] = [np.zeros(len(names))]
        for step in knots.tolist():  # each knot starts from the one before it
            coefficients.append(examples.searched(step, coefficients[-1], search, budget, _COLD_SPREAD))
        return {"inputs": names, "knots": knots.tolist(), "coefficients": np.array(coefficients[1:]).tolist()}

    def fit(self, past: Series, params: Params, search: Tuner) -> Params:
        """A short run of the search, warm-started from the coefficients at hand."""
        examples, budget = _Examples(past, params["inputs"], params["knots"]), round(_WARM_BUDGET * self.effort)
        refitted = [
            examples.searched(step, np.array(start), search, budget, _WARM_SPREAD)
            for step, start in zip(params["knots"], params["coefficients"], strict=True)
        ]
        return params | {"coefficients": np.array(refitted).tolist()}

    def forecast(self, series: Series, params: Params, origins: Ints) -> Floats:
        rows, steps = np.repeat(origins, self.horizon), np.tile(np.arange(1, self.horizon + 1), len(origins))
        by_step = _between_knots(tuple(params["knots"]), self.horizon) @ np.array(params["coefficients"])
        predicted = (_design(series, params["inputs"], rows, steps).T * by_step[steps - 1]).sum(axis=1)
        return np.asarray(predicted * unit(series, rows, steps)).reshape(len(origins), self.horizon)


class Drivers(Linear):
    """`linear` with the drivers as further inputs. The ensemble admits it only while it beats `linear`."""

    def input_names(self, past: Series) -> list[str]:
        drivers = [name for name in names_of(past, ("driver_",)) if past.features[name].any()]
        if not drivers:
            raise FitError("no driver varies before the backtest begins; name some with --drivers or --driver-file")
        return [*super().input_names(past), *drivers]


class _Examples:
    """The latest examples for each knot. Only the curves depend on the step ahead, so the other inputs are shared."""

    def __init__(self, past: Series, names: list[str], knots: list[int]) -> None:
        self._past, self._space = past, _space(tuple(names))
        self._origins = {step: _origins(past, step) for step in knots}
        self._rows = np.arange(min(origins.min(initial=len(past)) for origins in self._origins.values()), len(past))
        self._curves = [i for i, name in enumerate(names) if name in past.curves]
        self._design = _design(past, names, self._rows, 1)

    def searched(self, step: int, start: Floats, search: Tuner, budget: int, spread: float) -> Floats:
        past, origins = self._past, self._origins[step]
        if len(origins) < _FEWEST_EXAMPLES:
            return start
        design = self._design.take(origins - self._rows[0], axis=1)
        design[self._curves] = _design(past, [self._space.names[i] for i in self._curves], origins, step)
        changes = (past.z[origins + step] - past.z[origins]) / unit(past, origins, step)
        weights = np.sqrt(past.scale[origins])
        loss = AbsoluteLoss(design, changes, weights / weights.sum(), _PENALTY / len(origins))
        return search(Problem(self._space, loss, budget, start=start[None], spread=spread, label=f"step {step}")).best


def _origins(past: Series, step: int) -> Ints:
    origins = np.flatnonzero(past.observed[:-step] & past.observed[step:])[-_MOST_EXAMPLES:]
    return origins[origins >= _WARM_UP]


def _design(series: Series, names: list[str], rows: Ints, step: int | Ints) -> Floats:
    """Names x examples. Large moves count for less, and all count for less in a price that seldom moves."""
    values = inputs(series, names, rows, step).T
    arcsinh = np.copysign(np.log(np.abs(values) + np.sqrt(values**2 + 1)), values)  # NumPy's own is far slower
    return np.asarray(arcsinh * series.features["state_moving_slow"][rows], dtype=np.float32)


@cache
def _space(names: tuple[str, ...]) -> Space:
    return Space(*(Real(name, -_LARGEST_COEFFICIENT, _LARGEST_COEFFICIENT) for name in names))


_between_knots = cache(between_knots)
