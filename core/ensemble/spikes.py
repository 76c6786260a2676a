"""The chance that a price ends the horizon more than a threshold above today's."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from ..arrays import Floats, known_mean
from ..backtest.ledger import Ledger

LEVELS = (80, 95)
_PRIOR_RATE = 0.05  # the base rate before any outcome is known
_TAIL_POWER = 3  # as of Student's t with three degrees of freedom, which price moves resemble
_BASE_SHARE = 0.1  # of the series' own base rate, so that a price that has stuck is never given no chance at all


@dataclass(frozen=True)
class Spikes:
    """One value a series."""

    chance: Floats
    brier: Floats
    base_brier: Floats
    """That of always giving the share of the series' past, up to the origin, in which such a rise came."""


def spike_chances(ledger: Ledger, centre: Floats, bounds: dict[int, tuple[Floats, Floats]], threshold: float) -> Spikes:
    panel, origins = ledger.panel, ledger.origins
    needed = np.where(np.isnan(panel.units), np.log1p(threshold), threshold * np.abs(panel.filled) / panel.units)
    needed += 1e-8  # a rise of just the threshold is no spike, however it is rounded

    def rose(change: Floats, by: Floats) -> Floats:
        return np.where(np.isnan(change), np.nan, change > by)

    horizon, past = panel.horizon, np.full(panel.z.shape, np.nan)
    past[horizon:] = rose(
        np.where(np.isnan(panel.prices), np.nan, panel.z)[horizon:] - panel.z[:-horizon], needed[:-horizon]
    )
    base = ((np.nancumsum(past, axis=0) + _PRIOR_RATE) / (np.cumsum(~np.isnan(past), axis=0) + 1))[origins]

    (low, high), (lower, higher) = (bounds[level] for level in LEVELS)
    quantiles = np.stack([side[..., -1] for side in (lower, low, centre, high, higher)])
    chance = (1 - _BASE_SHARE) * _chance_above(quantiles, needed[origins]) + _BASE_SHARE * base
    happened = rose(ledger.truth[..., -1], needed[origins])
    return Spikes(chance[-1], known_mean((chance - happened) ** 2, 0), known_mean((base - happened) ** 2, 0))


def _chance_above(quantiles: Floats, value: Floats) -> Floats:
    """From the 2.5th, 10th, 50th, 90th and 97.5th percentiles: log odds are linear between them, and fall off
    as a power beyond."""
    odds = logit([0.975, 0.9, 0.5, 0.1, 0.025])
    gaps = np.maximum(np.diff(quantiles, axis=0), 1e-9)
    passed = np.clip((value - quantiles[:-1]) / gaps, 0, 1)
    above, below = np.maximum(value - quantiles[-1], 0), np.maximum(quantiles[0] - value, 0)
    tails = np.log1p(below / gaps[:2].sum(axis=0)) - np.log1p(above / gaps[2:].sum(axis=0))
    return np.asarray(expit(odds[0] + np.tensordot(np.diff(odds), passed, axes=1) + _TAIL_POWER * tails))
