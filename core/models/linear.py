"""A linear autoregression under absolute loss, whose coefficients an evolution strategy searches.

After Rismala, "Prediksi Time Series Tingkat Inflasi Indonesia Menggunakan Evolution Strategies".
"""

from functools import partial

import numpy as np

from ..arrays import Floats, Ints
from ..features.series import Series
from ..search.problem import Problem, Tuner
from ..search.space import Real, Space
from .base import FitError, Model, Params
from .direct import between_knots, inputs, knot_steps, names_of, unit
from .linear_loss import absolute_loss

_KINDS = ("change_", "deviation_", "trend_carry", "trend_drift", "related_change_", "curve_year", "curve_feast")
_MOST_EXAMPLES = 1000
_PENALTY = 10.0  # on the squared coefficients, in examples: it matters only while the past is short
_COLD_BUDGET, _WARM_BUDGET = 2400, 500


class Linear(Model):
    default_search = "evolution"
    min_steps = 30
    refits = 3

    def input_names(self, past: Series) -> list[str]:
        return names_of(past, _KINDS)

    def tune(self, past: Series, search: Tuner) -> Params:
        names = self.input_names(past)
        knots = knot_steps(min(self.horizon, len(past) // 2), max(2, round(4 * self.effort**0.5)))
        coefficients: list[Floats] = [np.zeros(len(names))]
        for step in knots:  # each knot starts from the one before it
            coefficients.append(
                _searched(past, names, step, coefficients[-1], search, self._budget(_COLD_BUDGET), 0.03)
            )
        return {"inputs": names, "knots": knots.tolist(), "coefficients": np.array(coefficients[1:]).tolist()}

    def fit(self, past: Series, params: Params, search: Tuner) -> Params:
        """A short run of the search, warm-started from the coefficients at hand."""
        refitted = [
            _searched(past, params["inputs"], step, np.array(start), search, self._budget(_WARM_BUDGET), 0.005)
            for step, start in zip(params["knots"], params["coefficients"], strict=True)
        ]
        return params | {"coefficients": np.array(refitted).tolist()}

    def forecast(self, series: Series, params: Params, origins: Ints) -> Floats:
        rows, steps = np.repeat(origins, self.horizon), np.tile(np.arange(1, self.horizon + 1), len(origins))
        by_step = between_knots(params["knots"], self.horizon) @ np.array(params["coefficients"])
        predicted = (_design(series, params["inputs"], rows, steps) * by_step[steps - 1]).sum(axis=1)
        return np.asarray(predicted * unit(series, rows, steps)).reshape(len(origins), self.horizon)

    def _budget(self, normal: int) -> int:
        return round(normal * self.effort)


class Drivers(Linear):
    """`linear` with the drivers as further inputs. The ensemble admits it only while it beats `linear`."""

    def input_names(self, past: Series) -> list[str]:
        drivers = [name for name in names_of(past, ("driver_",)) if past.features[name].any()]
        if not drivers:
            raise FitError("no driver varies before the backtest begins; name some with --drivers or --driver-file")
        return [*super().input_names(past), *drivers]


def _design(series: Series, names: list[str], rows: Ints, step: int | Ints) -> Floats:
    """Large moves count for less, and all count for less in a price that seldom moves."""
    return np.asarray(np.arcsinh(inputs(series, names, rows, step)) * series.features["state_moving_slow"][rows, None])


def _searched(
    past: Series, names: list[str], step: int, start: Floats, search: Tuner, budget: int, spread: float
) -> Floats:
    rows = np.flatnonzero(past.observed[:-step] & past.observed[step:])[-_MOST_EXAMPLES:]
    rows = rows[rows >= 6]
    if len(rows) < 5:
        return start
    changes = (past.z[rows + step] - past.z[rows]) / unit(past, rows, step)
    weights = np.sqrt(past.scale[rows])
    data = (_design(past, names, rows, step).T, changes, weights / weights.mean())
    loss = partial(_penalised, *(np.ascontiguousarray(array, dtype=np.float32) for array in data))
    space = Space(*(Real(name, -2, 2) for name in names))
    return search(Problem(space, loss, budget, start=start[None], spread=spread, label=f"step {step}")).best


def _penalised(columns: Floats, changes: Floats, weights: Floats, candidates: Floats) -> Floats:
    penalty = _PENALTY * np.einsum("ij,ij->i", candidates, candidates)
    return np.asarray((absolute_loss(candidates, columns, changes, weights) + penalty) / len(changes))
