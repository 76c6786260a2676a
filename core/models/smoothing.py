"""Exponential smoothing with a damped trend and a season, tuned on its errors many steps ahead."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..arrays import Floats, Ints
from ..features.series import Series
from ..search.problem import Problem, Tuner
from ..search.space import Choice, Space
from .base import Model, Params
from .seasons import seasonal_indices
from .smoothing_kernel import absolute_errors, forecast_changes
from .steps import spread_steps

WINDOW = 1000
"""The most recent steps that it looks at."""
BUDGET = 160
"""Evaluations. About a third of the combinations without a season, by when the colony has mostly settled."""
TREND_PRICE = 6.0
"""A trend must lower the error by this many times the share of one step. On a short past, most trends are luck."""

_ALPHA = Choice("alpha", (0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0))
_BETA = Choice("beta", (0.0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4))
_PHI = Choice("phi", (0.6, 0.8, 0.9, 0.95, 0.98))
_GAMMAS = (0.0, 0.05, 0.1, 0.2)
_NAIVE = (1.0, 0.0, 0.9, 0.0, 0.0)
_SCORED_STEPS = 4  # ahead, spread over the horizon: neighbouring steps tell the same story
_PAST_PER_STEP = 4  # a step ahead is scored only if the past is this many times as long


@dataclass(frozen=True)
class Smoothing(Model):
    default_search: ClassVar[str | None] = "ants"
    min_steps: ClassVar[int] = 8

    def tune(self, past: Series, search: Tuner) -> Params:
        loss = _MultiStepLoss(past, self.horizon)
        shown = bool(loss.season.any())
        space = Space(
            _ALPHA,
            _BETA,
            _PHI,
            Choice("gamma", _GAMMAS if shown else (0.0,)),
            Choice("seasonal", (0.0, 1.0) if shown else (0.0,)),
        )
        outcome = search(Problem(space, loss, max(round(BUDGET * self.effort), 1), start=np.array([_NAIVE])))
        return dict(zip(space.names, outcome.best.tolist(), strict=True)) | {"seasonal": bool(outcome.best[-1])}

    def forecast(self, series: Series, params: Params, origins: Ints) -> Floats:
        weights = np.array([params[name] for name in ("alpha", "beta", "phi", "gamma")], dtype=float)
        z, observed, steps = np.array(series.z, dtype=float), np.array(series.observed), np.arange(1, self.horizon + 1)
        period = series.season if params["seasonal"] else 1
        return forecast_changes(z, observed, period, weights, origins.astype(int), WINDOW, steps)


class _MultiStepLoss:
    """The absolute error from every origin at a few steps up to the horizon, each in units of its usual size."""

    def __init__(self, past: Series, horizon: int) -> None:
        z, scale = past.z[-WINDOW:] - float(past.z[-1]), past.scale[-WINDOW:]
        self.values, self.first = np.where(past.observed[-WINDOW:], z, np.nan), float(z[0])
        self.season = seasonal_indices(z, past.season)
        reach = min(horizon, max(len(z) // _PAST_PER_STEP, 1))
        self.steps = spread_steps(reach, _SCORED_STEPS)
        self.origins = np.arange(len(self.season) - 1 if self.season.any() else 0, len(z) - 1)
        truth = np.append(self.values, np.full(reach, np.nan))[self.origins + self.steps[:, None]]
        known = ~np.isnan(truth)
        self.shares = known / np.sqrt(self.steps[:, None]) / (scale[self.origins] + scale.mean())
        self.truth = np.where(known, truth, 0.0)

    def __call__(self, candidates: Floats) -> Floats:
        scored = (self.origins, self.steps, self.truth, self.shares)
        errors = absolute_errors(np.ascontiguousarray(candidates), self.values, self.first, self.season, *scored)
        has_trend = candidates[:, 1] > 0
        return np.asarray(errors * (1 + TREND_PRICE / len(self.values) * has_trend))
