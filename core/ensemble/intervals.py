"""Prediction intervals that follow volatility, may be skewed, and correct their own coverage.

A first guess at each side's width blends the pretrained and boosted quantiles with the series' recent errors. For each
level it is then multiplied by the factor that would have given the right coverage on the outcomes known so far.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, or_zero
from ..backtest.ledger import Ledger
from ..backtest.schedule import Schedule
from ..compute.kernels import kernel
from .past_errors import PastErrors, Sums

_LAPLACE_80 = -math.log(0.2)  # the half-width that holds 80% of Laplace errors, in mean absolute errors
_RECENT = 2 / 9  # of the window, the half-life of past errors: two months of days. Misses are rarer, and get twice that
_BOOSTED_SHARE = 0.6
_PRETRAINED_SHARES = ((0.25, 1.5, 4.0), (0.85, 0.55, 0.45))  # years of a series' own prices, and the share at each
_SCALE_SHARE = 0.3  # of today's volatility, where there are no boosted quantiles to bring it in
_FACTORS = np.geomspace(0.25, 8, 11)
_PRIOR_OUTCOMES = 30  # the first guess counts as this many outcomes, so a few misses do not swing the width
# Series miss together, so many of them over a few weeks are still little evidence against pretrained quantiles.
_PRETRAINED_OUTCOMES = 30  # more for each series of the calendar, times their share of its first guess
_OWN_SHARE = 0.3  # of the miss rate; the rest is the calendar's


class Widths(NamedTuple):
    """Below and above the centre, as origins x series x steps."""

    below: Floats
    above: Floats


def first_guess(ledger: Ledger, centre: Floats) -> Widths:
    """For an 80% interval."""
    panel, steps = ledger.panel, np.arange(1, ledger.panel.horizon + 1)
    past = PastErrors(ledger.origins, panel.horizon, Schedule.of(panel).window * _RECENT)
    sizes = np.abs(ledger.truth - centre) / np.sqrt(steps)
    scale = panel.scale[ledger.origins][..., None]
    usual = (past.total(sizes) + scale) / (past.total(~np.isnan(sizes)) + 1)
    sides: list[Floats] = [_LAPLACE_80 * np.sqrt(steps) * usual] * 2
    if "boosted/low" in ledger.changes:
        sides = _with_quantiles(sides, ledger, "boosted", centre, _BOOSTED_SHARE)
    else:
        sides = [(1 - _SCALE_SHARE) * side + _SCALE_SHARE * _LAPLACE_80 * np.sqrt(steps) * scale for side in sides]
    if "pretrained/low" in ledger.changes:
        sides = _with_quantiles(sides, ledger, "pretrained", centre, _pretrained_share(ledger))
    stretch = np.sqrt(1 + panel.behind[ledger.origins][..., None] / steps)
    if not panel.too_short:
        stretch = stretch * panel.has_moved[ledger.origins][..., None]
    return Widths(sides[0] * stretch, sides[1] * stretch)


def _with_quantiles(
    sides: list[Floats], ledger: Ledger, model: str, centre: Floats, share: float | Floats
) -> list[Floats]:
    middle = 0.7 * ledger.changes[model] + 0.3 * centre  # its quantiles lie around its own median
    widths = (middle - ledger.changes[f"{model}/low"], ledger.changes[f"{model}/high"] - middle)
    return [
        np.where(np.isnan(theirs), ours, share * np.maximum(theirs, 0) + (1 - share) * ours)
        for ours, theirs in zip(sides, widths, strict=True)
    ]


def _pretrained_share(ledger: Ledger) -> Floats:
    """Zero where it gave no quantiles."""
    shares = np.interp(ledger.panel.years_known(ledger.origins), *_PRETRAINED_SHARES)[..., None]
    return np.asarray(shares * ~np.isnan(ledger.changes.get("pretrained/low", np.nan)))


def miss_sums(ledger: Ledger, centre: Floats, widths: Widths) -> Sums:
    past, (needed, importance) = _outcomes(ledger, centre, widths)
    misses = {f"missed at {factor}": past.pooled((needed > factor) * importance) for factor in _FACTORS}
    trusted = _PRETRAINED_OUTCOMES * _pretrained_share(ledger) * np.sqrt(or_zero(widths.below + widths.above))
    return misses | {"outcomes": past.pooled(importance), "trusted": trusted.sum(axis=1, keepdims=True)}


def bounds(
    ledger: Ledger, centre: Floats, widths: Widths, levels: Sequence[int], totals: Sums
) -> dict[int, tuple[Floats, Floats]]:
    """The lower and upper change in `z` for each of the ascending levels, given the calendar's `miss_sums`."""
    past, (needed, importance) = _outcomes(ledger, centre, widths)
    prior = _PRIOR_OUTCOMES * np.sqrt(or_zero(widths.below + widths.above)) + 1e-12
    all_prior = prior + totals["trusted"][-len(centre) :]
    own_count, all_count = past.total(importance) + prior, totals["outcomes"][-len(centre) :] + all_prior
    own_weight = _OWN_SHARE / own_count
    all_weight = (1 - _OWN_SHARE + prior * own_weight) / all_count  # the calendar's rate is also the series' prior
    rates = np.empty((len(_FACTORS), *centre.shape))
    for rate, factor in zip(rates, _FACTORS, strict=True):
        np.multiply(all_prior, 0.2**factor, out=rate)  # of Laplace errors, of which the first guess holds 80%
        rate += totals[f"missed at {factor}"][-len(centre) :]
        rate *= all_weight
        rate += past.total((needed > factor) * importance) * own_weight
    found = {}
    for level in levels:
        factor = _factor_for(rates, 1 - level / 100)
        lower, upper = (np.maximum.accumulate(side * factor, axis=-1) for side in widths)
        found[level] = (centre - lower, centre + upper)
    return found


def _outcomes(ledger: Ledger, centre: Floats, widths: Widths) -> tuple[PastErrors, tuple[Floats, Floats]]:
    """The factor that each outcome would have needed, and what it counts for.

    Wide intervals count for more: a stuck price is always covered, and says little about the others.
    """
    errors, halflife = ledger.truth - centre, 2 * Schedule.of(ledger.panel).window * _RECENT
    with np.errstate(divide="ignore", invalid="ignore"):
        needed = np.where(errors > 0, errors / widths.above, -errors / widths.below)
    importance = np.where(np.isnan(errors), 0, np.sqrt(widths.below + widths.above))
    return PastErrors(ledger.origins, ledger.panel.horizon, halflife, blur=0.6), (needed, importance)


def _factor_for(rates: Floats, wanted: float) -> Floats:
    """Where the miss rate, which falls as the factor grows, crosses the rate wanted."""
    crossed = _crossed(rates.reshape(len(rates), -1), wanted).reshape(rates.shape[1:])
    return np.asarray(_FACTORS[0] * np.exp(crossed * math.log(_FACTORS[1] / _FACTORS[0])))


@kernel
def _crossed(rates: Floats, wanted: float) -> Floats:
    crossed = np.zeros(rates.shape[1])
    for factor in range(len(rates) - 1):
        higher, lower = rates[factor], rates[factor + 1]
        for cell in range(len(crossed)):
            crossed[cell] += min(max((higher[cell] - wanted) / max(higher[cell] - lower[cell], 1e-12), 0.0), 1.0)
    return crossed
