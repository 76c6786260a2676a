"""The published forecast: the models' forecasts, weighted by the errors known at each origin.

Weights start from a prior and move exponentially with each model's gain over naive, on the series itself and on
its calendar. The blend is then shrunk toward naive where it has not paid, and where the price seldom moves.
`mix` and `shrink` each take the calendar's totals of the sums that stand before them.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, or_zero
from ..backtest.ledger import Ledger
from ..backtest.schedule import Schedule
from ..compute.kernels import kernel
from ..features.rolling import ewm, shifted
from .past_errors import PastErrors, Sums

# Daily and weekly prices jump and stick, which suits the models with absolute loss. Monthly series are short
# and seasonal, which suits the classical ones.
_SHORT_STEP_PRIORS = {"linear": 3.0, "drivers": 3.0, "pooled_linear": 1.0, "boosted": 1.0, "network": 1.0}
_LONG_STEP_PRIORS = {"theta": 2.0, "smoothing": 1.0, "arima": 1.0, "boosted": 1.0, "linear": 0.5, "drivers": 0.5}
# The pretrained model's prior has a part that fades as a series' own past grows, and one that it must earn.
_PRETRAINED_AT_A_YEAR = 3.5  # the fading part, which gives it five sixths of the weight at three months
_PRETRAINED_EARNED = (1.0, 0.3)  # where it has done as well as the local models: on short steps, and on long ones
_PRETRAINED_EAGERNESS = 20.0  # that part halves when it is 3.5% of naive's error behind them
_PRETRAINED_DAILY_YEARS = (1, 2)  # both parts end between these on daily prices, whose own models then know the year
_OTHER_PRIOR = 0.03  # such a model matters only once it has been about a third better than naive
_EAGERNESS = 10.0  # a gain of 7% of naive's error about doubles a weight
_OWN_SHARE = 0.25  # of a gain; one series' record is noisy, so the rest is the calendar's
_DRIVERS_MUST_SAVE = 0.02

_SHARES = np.array([0.0, 0.25, 0.5, 0.75, 1.0])
_SHARE_EAGERNESS = 100.0  # shares differ by far less than models do
# By years of a series' prices: the whole blend is kept until it has been so many per cent worse than naive. A short
# record says less.
_SHARE_PRIORS = ((0.5, 1.5), (12.0, 7.0))
_STUCK = 0.5  # the share of recent stretches with no change at which the forecast has faded to naive


@dataclass(frozen=True)
class Blend:
    changes: Floats
    """Origins x series x steps."""
    weights: dict[str, Floats]
    """Today's, as series x steps. They sum to 1."""


def alone(ledger: Ledger, model: str) -> Blend:
    """One model as it is, and naive where it gave no forecast."""
    made = ledger.changes.get(model, np.full_like(ledger.changes["naive"], np.nan))
    missing = np.isnan(made)
    weights = {"naive": missing[-1].astype(float)} | {model: 1.0 - missing[-1]}
    return Blend(np.where(missing, ledger.changes["naive"], made).astype(float), weights)


def model_sums(ledger: Ledger) -> Sums:
    past, sums = _for_models(ledger), Sums()
    for model in ledger.models:
        sums |= _gain_sums(model, ledger.truth, ledger.changes[model], past)
    return sums


def mix(ledger: Ledger, totals: Sums) -> Blend:
    """The weighted mean of the models, faded where the price seldom moves."""
    priors = _SHORT_STEP_PRIORS if ledger.panel.calendar.per_year > 12 else _LONG_STEP_PRIORS
    past, today, gained = _for_models(ledger), {}, np.zeros(ledger.truth.shape)
    mixed, total = ledger.changes["naive"].astype(float), np.full(ledger.truth.shape, 1e-300)
    for model in sorted(ledger.models, key=lambda model: model == "pretrained"):  # it is held against all the others
        made, kind = ledger.changes[model], model.partition(":")[0]
        gain = _gain(model, ledger.truth, made, past, totals) if model != "naive" else 0.0
        admitted = ~np.isnan(made) & (_drivers_help(ledger, made, past) if kind == "drivers" else True)
        pretrained = model == "pretrained"
        prior = _pretrained_prior(ledger, gain - gained / total) if pretrained else priors.get(kind, _OTHER_PRIOR)
        weight = prior * np.exp(_EAGERNESS * gain) * admitted
        gained += weight * gain
        mixed += weight * or_zero(made)
        total += weight
        today[model] = weight[-1].copy()
    blend = Blend(mixed / total, {model: weight / total[-1] for model, weight in today.items()})
    return _toward_naive(blend, _chance_of_moving(ledger))


def _pretrained_prior(ledger: Ledger, lead: Floats) -> Floats:
    """`lead` is its gain less that of the local models."""
    years = ledger.panel.years_known(ledger.origins)[..., None]
    fading = _PRETRAINED_AT_A_YEAR / years**1.5
    earned = _PRETRAINED_EARNED[ledger.panel.calendar.per_year <= 12]
    left = np.interp(years, _PRETRAINED_DAILY_YEARS, (1, 0)) if ledger.panel.calendar.daily else 1
    return np.asarray(left * (fading + earned * np.exp(_PRETRAINED_EAGERNESS * lead)))


def share_sums(ledger: Ledger, mixed: Blend) -> Sums:
    past, sums = _for_shares(ledger), Sums()
    for share in _SHARES[1:]:
        sums |= _gain_sums(f"share {share}", ledger.truth, share * mixed.changes, past)
    return sums


def shrink(ledger: Ledger, mixed: Blend, totals: Sums) -> Blend:
    """Toward naive, as far as that would have paid."""
    past = _for_shares(ledger)
    prior = np.interp(ledger.panel.years_known(ledger.origins), *_SHARE_PRIORS)[..., None]
    kept, total = np.zeros(ledger.truth.shape), np.ones(ledger.truth.shape)  # a share of 0 gains nothing
    for share in _SHARES[1:]:
        gain = _gain(f"share {share}", ledger.truth, share * mixed.changes, past, totals)
        support = np.exp(_SHARE_EAGERNESS * gain + prior * share)
        kept += share * support
        total += support
    return _toward_naive(mixed, kept / total)


def _toward_naive(blend: Blend, kept: Floats) -> Blend:
    today = {model: weight * kept[-1] for model, weight in blend.weights.items()}
    return Blend(blend.changes * kept, today | {"naive": today["naive"] + 1 - kept[-1]})


def _for_models(ledger: Ledger) -> PastErrors:
    return PastErrors(ledger.origins, ledger.panel.horizon, Schedule.of(ledger.panel).window / 3)


def _for_shares(ledger: Ledger) -> PastErrors:
    """Whether forecasting pays at all changes sooner than which model is best, and varies less between steps."""
    return PastErrors(ledger.origins, ledger.panel.horizon, Schedule.of(ledger.panel).window / 4, blur=0.5)


def _drivers_help(ledger: Ledger, made: Floats, past: PastErrors) -> Bools:
    """Whether the model with drivers has clearly beaten the same model without them, on this series."""
    with_them, without = (np.abs(ledger.truth - each) for each in (made, ledger.changes.get("linear", 0)))
    both = ~np.isnan(with_them + without)
    errors = [past.total(np.where(both, each, 0)).sum(axis=-1, keepdims=True) for each in (with_them, without)]
    return np.asarray(errors[0] < (1 - _DRIVERS_MUST_SAVE) * errors[1])


def _gain_sums(name: str, truth: Floats, made: Floats, past: PastErrors) -> Sums:
    saved, naive = _savings(truth, made.astype(float, copy=False))
    return {f"{name} saved": past.pooled(saved), f"{name} naive": past.pooled(naive)}


def _gain(name: str, truth: Floats, made: Floats, past: PastErrors, totals: Sums) -> Floats:
    """The share of naive's error that the forecast has saved, on the series and on its calendar."""

    def share(saved: Floats, naive: Floats) -> Floats:
        return np.asarray(np.maximum(saved / (naive + 1e-9), -1))

    own = share(*map(past.total, _savings(truth, made.astype(float, copy=False))))
    shared = share(totals[f"{name} saved"], totals[f"{name} naive"])[-len(truth) :]
    return np.asarray(_OWN_SHARE * own + (1 - _OWN_SHARE) * shared)


@kernel
def _savings(truth: Floats, made: Floats) -> tuple[Floats, Floats]:
    """What the forecast saved of naive's error, and that error. Both are 0 where either value is unknown."""
    saved, naive = np.empty(truth.size), np.empty(truth.size)
    outcomes, forecasts = truth.ravel(), made.ravel()
    for cell in range(len(saved)):
        gain = abs(outcomes[cell]) - abs(outcomes[cell] - forecasts[cell])
        saved[cell] = 0.0 if np.isnan(gain) else gain
        naive[cell] = 0.0 if np.isnan(gain) else abs(outcomes[cell])
    return saved.reshape(truth.shape), naive.reshape(truth.shape)


def _chance_of_moving(ledger: Ledger) -> Floats:
    """Absolute error is least at the median, and the median of a price that usually stays put is today's.

    Stretches shorter than the step ahead count too: a move that does come may go either way.
    """
    z = ledger.panel.z
    moves = np.where(np.isnan(z), np.nan, np.cumsum(np.abs(z - shifted(z, 1)).T > 0, axis=1).T)
    stretches = [round(step**0.75) for step in range(1, ledger.panel.horizon + 1)]
    shares = {
        n: ewm(np.where(np.isnan(z), np.nan, moves == shifted(moves, n)), 20)[ledger.origins] for n in set(stretches)
    }
    stuck = np.stack([shares[n] for n in stretches], axis=-1)
    return np.asarray(np.clip(1 - or_zero(stuck) / _STUCK, 0, 1))
