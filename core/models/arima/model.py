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
from .selection import OrderSearch, differences

ORDERS_TRIED = 30  # about a tenth of the largest space
MOST_STEPS = 1000  # of the past to fit on: older prices cost time, and describe another market
_MEMBERS = 4  # close orders differ by chance, and their mean is steadier than the winner
_AIC_WITHIN = 12.0  # of the best, to be a member: beyond about 10, the data give an order no support
_DRIFT_FADE = 0.1  # a step, for a drift that is lost in the noise
_TRUST_ORIGINS = 250  # enough for a steady median, and still recent
_TRUST_STEPS = 14  # later steps take the last one's share: their errors overlap too much to tell more
_NO_CHANGE = 1e-12  # a forecast change this small is rounding


@dataclass(frozen=True)
class Arima(Model):
    default_search: ClassVar[str | None] = "firefly"
    min_steps = 16

    def tune(self, past: Series, search: Tuner) -> Params:
        y = past.z[-MOST_STEPS:]
        orders = OrderSearch(y, differences(y, past.season))
        outcome = search(orders.problem(round(ORDERS_TRIED * self.effort)))
        best = sorted(outcome.trials, key=lambda trial: trial.loss)[:_MEMBERS]
        return as_params([orders.fit(trial.candidate) for trial in best if trial.loss <= outcome.loss + _AIC_WITHIN])

    def fit(self, past: Series, params: Params, search: Tuner) -> Params:
        y = past.z[-MOST_STEPS:]
        members = [_refit(member, y) for member in members_of(params)]
        params = as_params(members) | {"damping": _damping(members[0].order, y)}
        return params | {"trust": _trust(params, past, min(self.horizon, _TRUST_STEPS))}

    def forecast(self, series: Series, params: Params, origins: Ints) -> Floats:
        trust = np.array(params["trust"]).take(np.arange(self.horizon), mode="clip")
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
    return _best_shares(truth.T, changes.T)


def _best_shares(truth: Floats, changes: Floats) -> list[float]:
    """For each row, the median of `truth / changes`, weighted by the size of `changes`. 1 where nothing is known."""
    known = ~np.isnan(truth) & (np.abs(changes) > _NO_CHANGE)
    if not known.any():
        return [1.0] * len(truth)
    ratios = np.divide(truth, changes, out=np.ones(truth.shape), where=known)
    rows, ranked = np.arange(len(truth)), ratios.argsort(axis=1)
    weights = (np.abs(changes) * known)[rows[:, None], ranked].cumsum(axis=1)
    middle = (weights >= weights[:, -1:] / 2).argmax(axis=1)
    return list(ratios[rows, ranked[rows, middle]].clip(0.0, 1.0).tolist())
