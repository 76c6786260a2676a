"""Prediction intervals that follow volatility, may be skewed, and correct their own coverage.

A first guess at each side's width blends the boosted quantiles with the series' recent errors. For each level it
is then multiplied by the factor that would have given the right coverage on the outcomes known so far.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..backtest.ledger import Ledger
from ..backtest.schedule import Schedule
from .past_errors import PastErrors, pooled

_BOOSTED_SHARE = 0.6
_FACTORS = np.geomspace(0.25, 8, 11)
_PRIOR_OUTCOMES = 30  # the first guess counts as this many outcomes, so a few misses do not swing the width
_OWN_SHARE = 0.3  # of the miss rate; the rest is the panel's


def bounds(ledger: Ledger, centre: Floats, levels: Sequence[int]) -> dict[int, tuple[Floats, Floats]]:
    """The lower and upper change in `z` for each of the ascending levels, as origins x series x steps."""
    window, errors = Schedule.of(ledger.panel).window, ledger.truth - centre
    below, above = _first_guess(ledger, centre, PastErrors(ledger.origins, ledger.panel.horizon, window / 4.5))
    past = PastErrors(ledger.origins, ledger.panel.horizon, window / 2.25, blur=0.6)
    with np.errstate(divide="ignore", invalid="ignore"):
        needed = np.where(errors > 0, errors / above, -errors / below)
    # Wide intervals count for more: a stuck price is always covered, and says little about the others.
    importance = np.where(np.isnan(errors), 0, np.sqrt(below + above))
    outcomes = past.total(importance)
    prior = _PRIOR_OUTCOMES * np.sqrt(np.nan_to_num(below + above)) + 1e-12
    misses = np.stack([past.total((needed > factor) * importance) for factor in _FACTORS])

    expected = (0.2**_FACTORS)[:, None, None, None]  # Laplace errors, of which the first guess holds 80%
    panel_rate = (pooled(misses) + prior * expected) / (pooled(outcomes) + prior)
    rates = _OWN_SHARE * (misses + prior * panel_rate) / (outcomes + prior) + (1 - _OWN_SHARE) * panel_rate
    found = {}
    for level in levels:
        factor = _factor_for(rates, 1 - level / 100)
        lower, upper = (np.maximum.accumulate(side * factor, axis=-1) for side in (below, above))
        found[level] = (centre - lower, centre + upper)
    return found


def _first_guess(ledger: Ledger, centre: Floats, past: PastErrors) -> tuple[Floats, Floats]:
    """The widths of an 80% interval below and above the centre."""
    panel, steps = ledger.panel, np.arange(1, ledger.panel.horizon + 1)
    sizes = np.abs(ledger.truth - centre) / np.sqrt(steps)
    scale = panel.scale[ledger.origins][..., None]
    usual = (past.total(sizes) + scale) / (past.total(0 * sizes + 1) + 1)
    sides = [-math.log(0.2) * np.sqrt(steps) * usual] * 2
    if "boosted/low" in ledger.changes:
        middle = 0.7 * ledger.changes["boosted"] + 0.3 * centre
        boosted = (middle - ledger.changes["boosted/low"], ledger.changes["boosted/high"] - middle)
        sides = [
            np.where(np.isnan(theirs), ours, _BOOSTED_SHARE * np.maximum(theirs, 0) + (1 - _BOOSTED_SHARE) * ours)
            for ours, theirs in zip(sides, boosted, strict=True)
        ]
    else:
        sides = [0.7 * side + 0.3 * -math.log(0.2) * np.sqrt(steps) * scale for side in sides]
    stretch = np.sqrt(1 + panel.behind[ledger.origins][..., None] / steps)
    if not panel.too_short:
        stretch = stretch * panel.has_moved[ledger.origins][..., None]
    return sides[0] * stretch, sides[1] * stretch


def _factor_for(rates: Floats, wanted: float) -> Floats:
    """Where the miss rate, which falls as the factor grows, crosses the rate wanted."""
    crossed = np.clip((rates[:-1] - wanted) / np.maximum(rates[:-1] - rates[1:], 1e-12), 0, 1).sum(axis=0)
    return np.asarray(_FACTORS[0] * (_FACTORS[1] / _FACTORS[0]) ** crossed)
