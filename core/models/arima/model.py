"""The pipeline's ARIMA: the mean of the few orders with the least AIC."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...arrays import Floats, Ints
from ...features.series import Series
from ...search.problem import Tuner
from ..base import Model, Params
from ..outcomes import changes_after
from .fit import Estimate, fit_arima
from .order import Order
from .selection import differences, order_at, order_problem

ORDERS_TRIED = 30
_MEMBERS = 4
_AIC_WITHIN = 12.0  # of the best, to be a member
_DRIFT_FADE = 0.1  # a step, for a drift that is lost in the noise
_TRUST_ORIGINS, _TRUST_STEPS = 250, 14
MOST_STEPS = 1000  # of the past to fit on


@dataclass(frozen=True)
class Arima(Model):
    default_search: ClassVar[str | None] = "firefly"
    min_steps = 16

    def tune(self, past: Series, search: Tuner) -> Params:
        y = past.z[-MOST_STEPS:]
        base = differences(y, past.season)
        problem = order_problem(y, base, round(ORDERS_TRIED * self.effort))
        outcome = search(problem)
        best = sorted(outcome.trials, key=lambda trial: trial.loss)[:_MEMBERS]
        close = [trial.candidate for trial in best if trial.loss <= outcome.loss + _AIC_WITHIN]
        return as_params([fit_arima(y, order_at(base, problem.space, each), quick=True) for each in close])

    def fit(self, past: Series, params: Params, search: Tuner) -> Params:
        y = past.z[-MOST_STEPS:]
        members = [_refit(member, y) for member in members_of(params)]
        params = as_params(members) | {"damping": _damping(members[0].order, y)}
        return params | {"trust": _trust(params, past, min(self.horizon, _TRUST_STEPS))}

    def forecast(self, series: Series, params: Params, origins: Ints) -> Floats:
        trust = np.take(params["trust"], np.arange(self.horizon), mode="clip")
        return np.asarray(trust * _changes(params, series.z, origins, self.horizon))


def as_params(members: Sequence[Estimate]) -> Params:
    return {"members": [each.order._asdict() | {"coefficients": each.coefficients.tolist()} for each in members]}


def members_of(params: Params) -> list[Estimate]:
    return [
        Estimate(Order(*(each[name] for name in Order._fields)), np.array(each["coefficients"], dtype=float))
        for each in params["members"]
    ]


def _refit(member: Estimate, y: Floats) -> Estimate:
    fit = fit_arima(y, member.order, start=member.coefficients)
    return fit if math.isfinite(fit.aic) and fit.clear_of_unit_circle() else member


def _damping(order: Order, y: Floats) -> float:
    """What is left of a drift after each step. One that explains all the movement does not fade."""
    w = order.difference(y)
    return 1 - _DRIFT_FADE * float(w.var() / (w @ w / len(w))) if w.any() else 1.0


def _changes(params: Params, z: Floats, origins: Ints, horizon: int) -> Floats:
    """The members' mean forecast of the change."""
    faded = np.cumsum(1 - params["damping"] ** np.arange(1, horizon + 1))
    forecasts = [member.forecast(z, origins, horizon) - member.drift * faded for member in members_of(params)]
    return np.asarray(sum(forecasts) / len(forecasts) - z[origins, None])


def _trust(params: Params, past: Series, horizon: int) -> list[float]:
    """For each step, the share of the forecast change, from 0 to 1, that gave the least absolute error of late.

    The likelihood aims at the mean. A price that mostly sticks has a median much nearer to no change.
    """
    origins = np.arange(max(len(past) - _TRUST_ORIGINS, members_of(params)[0].order.lost), len(past) - 1)
    truth = changes_after(past, origins, np.arange(1, horizon + 1))
    changes = _changes(params, past.z, origins, horizon)
    return [_best_share(*columns) for columns in zip(truth.T, changes.T, strict=True)]


def _best_share(truth: Floats, changes: Floats) -> float:
    known = ~np.isnan(truth) & (np.abs(changes) > 1e-12)
    if not known.any():
        return 1.0
    share = np.quantile(truth[known] / changes[known], 0.5, weights=np.abs(changes[known]), method="inverted_cdf")
    return float(np.clip(share, 0.0, 1.0))
