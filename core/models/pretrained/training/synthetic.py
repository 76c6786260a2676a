"""Synthetic series, for what real tables hold too little of: steady inflation, clean seasons, and random walks."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from ....arrays import Floats
from .corpus import Market

CALENDARS = {365.25: 900, 365.25 * 6 / 7: 900, 365.25 * 5 / 7: 900, 365.25 / 7: 300, 12.0: 150, 4.0: 120, 1.0: 120}
"""Steps in a year, and the length of the series."""


def synthetic_market(per_year: float, series: int, rng: np.random.Generator) -> Market:
    z = np.column_stack([_series(CALENDARS[per_year], per_year, rng) for _ in range(series)])
    return Market(pd.DataFrame(np.exp(z)), per_year)


def inflated(market: Market, rng: np.random.Generator) -> Market:
    """Real prices under synthetic inflation. A price that sticks catches up when it next moves."""
    trends = np.column_stack([_trend(len(market.z), market.per_year, rng) for _ in market.prices])
    moved = np.diff(market.z, axis=0, prepend=np.nan) != 0
    last_move = np.maximum.accumulate(np.arange(len(trends))[:, None] * moved, axis=0)
    return Market(market.prices * np.exp(np.take_along_axis(trends, last_move, axis=0)), market.per_year)


def _series(length: int, per_year: float, rng: np.random.Generator) -> Floats:
    def between(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    def shocks() -> Floats:
        return rng.standard_t(rng.choice([3, 5, 30]), length)

    size = between(0.001, 0.03) * (365 / per_year) ** 0.25
    steps = lfilter([1], [1, -rng.choice([0, rng.uniform(0, 0.6)])], shocks())
    z = size * lfilter([1], [1, -rng.choice([1, 1 - between(0.005, 0.3)])], steps)
    if rng.random() < 0.7:
        z = z * rng.choice([1, rng.random(), rng.random() ** 4]) + _trend(length, per_year, rng)
    if per_year > 1 and rng.random() < (0.5 if per_year < 100 else 0.15):
        z += size * between(0.5, 3) * _season(length, per_year, rng)
    if rng.random() < 0.35:
        z += size * between(0.2, 2) * shocks()
    if rng.random() < 0.15:  # a price quoted in round numbers
        grain = size * between(0.5, 5)
        z = np.round(z / grain) * grain
    elif rng.random() < 0.2:  # a price that is only now and then brought up to date
        z = z[np.maximum.accumulate(np.arange(length) * (rng.random(length) < between(0.1, 0.8)))]
    return np.asarray(z)


def _trend(length: int, per_year: float, rng: np.random.Generator) -> Floats:
    """Spells of inflation, of up to 2% a day or 8% a month, with some of rest and a few of falling prices."""
    usual = np.exp(rng.uniform(np.log(0.001), np.log(0.02))) * (365 / max(per_year, 12)) ** 0.4
    spells = np.cumsum(rng.random(length) < (4 if per_year > 100 else 2) / length)
    paces = rng.choice([1, 1, 1, 1, 0, 0, 0, -0.5], spells[-1] + 1) * rng.lognormal(0, 0.3, spells[-1] + 1)
    return np.asarray(usual * np.cumsum(paces[spells]))


def _season(length: int, per_year: float, rng: np.random.Generator) -> Floats:
    harmonics = np.arange(1, 7)[:, None]
    waves = np.sin(2 * np.pi * (harmonics * np.arange(length) / per_year + rng.random(harmonics.shape)))
    sizes = rng.standard_normal(harmonics.shape) / harmonics ** rng.uniform(0.5, 2)
    return np.asarray((sizes * waves).sum(axis=0) * np.sqrt(per_year / 12))
