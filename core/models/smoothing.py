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
from .smoothing_kernel import project, smooth

WINDOW = 1000
"""The most recent steps that it looks at."""
BUDGET = 160
TREND_PRICE = 6.0
"""A trend must lower the error by this many times the share of one step. On a short past, most trends are luck."""

_ALPHA = Choice("alpha", (0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0))
_BETA = Choice("beta", (0.0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4))
_PHI = Choice("phi", (0.6, 0.8, 0.9, 0.95, 0.98))
_GAMMAS = (0.0, 0.05, 0.1, 0.2)
_NAIVE = (1.0, 0.0, 0.9, 0.0, 0.0)


@dataclass(frozen=True)
class Smoothing(Model):
    default_search: ClassVar[str | None] = "ants"
    min_steps: ClassVar[int] = 8

    def tune(self, past: Series, search: Tuner) -> Params:
        window = _Window.ending_at(past, len(past) - 1)
        shown = bool(window.season.any())
        space = Space(
            _ALPHA,
            _BETA,
            _PHI,
            Choice("gamma", _GAMMAS if shown else (0.0,)),
            Choice("seasonal", (0.0, 1.0) if shown else (0.0,)),
        )
        loss = _MultiStepLoss(window, past.scale[-len(window.values) :], self.horizon)
        outcome = search(Problem(space, loss, max(round(BUDGET * self.effort), 1), start=np.array([_NAIVE])))
        return dict(zip(space.names, outcome.best.tolist(), strict=True)) | {"seasonal": bool(outcome.best[-1])}

    def forecast(self, series: Series, params: Params, origins: Ints) -> Floats:
        weights = np.array([params[name] for name in ("alpha", "beta", "phi", "gamma")], dtype=float)
        steps = np.arange(1, self.horizon + 1)
        changes = np.empty((len(origins), self.horizon))
        for row, origin in zip(changes, origins, strict=True):
            window = _Window.ending_at(series, origin)
            row[:] = window.forecasts(weights, params["seasonal"], np.array([len(window.values) - 1]), steps)[:, 0]
        return changes


@dataclass(frozen=True)
class _Window:
    values: Floats
    """`z` less its last value, and NaN where it is filled in."""
    first: float
    season: Floats

    @classmethod
    def ending_at(cls, series: Series, origin: int) -> "_Window":
        rows = slice(max(origin + 1 - WINDOW, 0), origin + 1)
        z = series.z[rows] - series.z[origin]
        return cls(np.where(series.observed[rows], z, np.nan), float(z[0]), seasonal_indices(z, series.season))

    def forecasts(self, weights: Floats, seasonal: bool, origins: Ints, steps: Ints) -> Floats:
        if seasonal and self.season.any():
            season = self.season
        else:
            season, weights = np.zeros(1), weights * (1, 1, 1, 0)
        states = smooth(self.values, weights, self.first - season[0], 0.0, season)
        return project(states, weights[2], len(season), origins, steps)


class _MultiStepLoss:
    """The absolute error from every origin at a few steps up to the horizon, each in units of its usual size."""

    def __init__(self, window: _Window, scale: Floats, horizon: int) -> None:
        count = len(window.values)
        self.window = window
        self.steps = np.unique(np.geomspace(1, min(horizon, max(count // 4, 1)), 4).round().astype(np.int64))
        self.origins = np.arange(len(window.season) - 1 if window.season.any() else 0, count - 1)
        truth = np.append(window.values, np.full(self.steps[-1], np.nan))[self.origins + self.steps[:, None]]
        self.shares = ~np.isnan(truth) / np.sqrt(self.steps[:, None]) / (scale[self.origins] + scale.mean())
        self.truth = np.nan_to_num(truth)

    def __call__(self, candidates: Floats) -> Floats:
        errors = np.array([self._error(row[:4], bool(row[4])) for row in candidates])
        return np.asarray(errors * (1 + TREND_PRICE / len(self.window.values) * (candidates[:, 1] > 0)))

    def _error(self, weights: Floats, seasonal: bool) -> float:
        forecasts = self.window.forecasts(weights, seasonal, self.origins, self.steps)
        return float((self.shares * np.abs(self.truth - forecasts)).sum())
