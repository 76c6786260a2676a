"""The published forecast: the models' forecasts, weighted by the errors known at each origin.

Weights start from a prior and move exponentially with each model's gain over naive, on the series itself and on
its panel. The blend is then shrunk toward naive where it has not paid, and where the price seldom moves.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats
from ..backtest.ledger import Ledger
from ..backtest.schedule import Schedule
from .past_errors import PastErrors, pooled

# Daily and weekly prices jump and stick, which suits the models with absolute loss. Monthly series are short
# and seasonal, which suits the classical ones.
_SHORT_STEP_PRIORS = {"linear": 3.0, "drivers": 3.0, "pooled_linear": 1.0, "boosted": 1.0, "network": 1.0}
_LONG_STEP_PRIORS = {"theta": 2.0, "smoothing": 1.0, "arima": 1.0, "boosted": 1.0, "linear": 0.5, "drivers": 0.5}
_OTHER_PRIOR = 0.03
_EAGERNESS = 10.0  # a gain of 7% of naive's error about doubles a weight
_OWN_SHARE = 0.25
_DRIVERS_MUST_SAVE = 0.02

_SHARES = np.array([0.0, 0.25, 0.5, 0.75, 1.0])
_SHARE_EAGERNESS = 100.0
_SHARE_PRIOR = 7.0
_STUCK = (0.0, 0.5)  # shares of recent stretches with no change, between which the forecast fades to naive


@dataclass(frozen=True)
class Blend:
    changes: Floats
    """Origins x series x steps."""
    weights: dict[str, Floats]
    """Today's, as series x steps. They sum to 1."""


def alone(ledger: Ledger, model: str) -> Blend:
    """One model as it is, and naive where it gave no forecast."""
    made = ledger.changes.get(model, np.nan * ledger.changes["naive"])
    missing = np.isnan(made)
    weights = {"naive": missing[-1].astype(float)} | {model: 1.0 - missing[-1]}
    return Blend(np.where(missing, ledger.changes["naive"], made).astype(float), weights)


def blend(ledger: Ledger) -> Blend:
    window, horizon = Schedule.of(ledger.panel).window, ledger.panel.horizon
    weights = _weights(ledger, PastErrors(ledger.origins, horizon, window / 3))
    mixed = np.asarray(ledger.changes["naive"], dtype=float)
    for model, weight in weights.items():
        mixed = mixed + weight * np.nan_to_num(ledger.changes[model])
    mixed = mixed * (moving := _chance_of_moving(ledger))
    share = _share_that_paid(ledger, mixed, PastErrors(ledger.origins, horizon, window / 4, blur=0.5))
    kept = (share * moving)[-1]
    today = {model: weight[-1] * kept for model, weight in weights.items()}
    return Blend(mixed * share, today | {"naive": today["naive"] + 1 - kept})


def _weights(ledger: Ledger, past: PastErrors) -> dict[str, Floats]:
    priors = _SHORT_STEP_PRIORS if ledger.panel.calendar.per_year > 12 else _LONG_STEP_PRIORS
    weights = {}
    for model in ledger.models:
        made, kind = ledger.changes[model], model.partition(":")[0]
        admitted = ~np.isnan(made) & (_drivers_help(ledger, made, past) if kind == "drivers" else True)
        weights[model] = (
            priors.get(kind, _OTHER_PRIOR) * np.exp(_EAGERNESS * _gain(ledger.truth, made, past)) * admitted
        )
    total = np.maximum(sum(weights.values()), 1e-300)
    return {model: weight / total for model, weight in weights.items()}


def _drivers_help(ledger: Ledger, made: Floats, past: PastErrors) -> Bools:
    """Whether the model with drivers has clearly beaten the same model without them, on this series."""
    without = np.abs(ledger.truth - ledger.changes.get("linear", ledger.changes["naive"])) + 0 * made
    with_them = np.abs(ledger.truth - made) + 0 * without
    errors = [past.total(each).sum(axis=-1, keepdims=True) for each in (with_them, without)]
    return np.asarray(errors[0] < (1 - _DRIVERS_MUST_SAVE) * errors[1])


def _gain(truth: Floats, made: Floats, past: PastErrors) -> Floats:
    """The share of naive's error that the forecast has saved, on the series and on its panel."""
    naive = past.total(np.abs(truth) + 0 * made)
    saved = naive - past.total(np.abs(truth - made))
    own, shared = saved / (naive + 1e-9), pooled(saved) / (pooled(naive) + 1e-9)
    return np.asarray(_OWN_SHARE * np.maximum(own, -1) + (1 - _OWN_SHARE) * np.maximum(shared, -1))


def _share_that_paid(ledger: Ledger, mixed: Floats, past: PastErrors) -> Floats:
    gains = np.stack([_gain(ledger.truth, share * mixed, past) for share in _SHARES])
    support = np.exp(_SHARE_EAGERNESS * (gains - gains.max(axis=0)) + _SHARE_PRIOR * _SHARES[:, None, None, None])
    return np.asarray(np.tensordot(_SHARES, support, axes=1) / support.sum(axis=0))


def _chance_of_moving(ledger: Ledger) -> Floats:
    """Absolute error is least at the median, and the median of a price that usually stays put is today's.

    Stretches shorter than the step ahead count too: a move that does come may go either way.
    """
    moves = (pd.DataFrame(ledger.panel.z).diff().abs() > 0).cumsum().where(~np.isnan(ledger.panel.z))
    stretches = [round(step**0.75) for step in range(1, ledger.panel.horizon + 1)]
    shares = {n: (moves.diff(n) == 0).ewm(halflife=20).mean().to_numpy()[ledger.origins] for n in set(stretches)}
    stuck = [shares[n] for n in stretches]
    return np.asarray(np.interp(np.stack(stuck, axis=-1), _STUCK, (1, 0)))
