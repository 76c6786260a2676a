"""A synthetic market: eleven staples, priced every day for three years. None of its prices is real."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter

DAYS = pd.date_range("2023-01-01", "2025-12-31", unit="ns")
IDUL_FITRI = pd.to_datetime(["2023-04-22", "2024-04-10", "2025-03-31"])
_YEAR = 365.25


class Staple(NamedTuple):
    name: str
    price: float
    """In rupiah, on the first day."""
    volatility: float
    """The spread of a day's news, as a share of the price."""
    stickiness: float
    """The chance that a seller leaves yesterday's price up, away from the feast."""
    spikes: float
    """Supply shocks a year."""
    feast: float
    """The rise by the eve of Idul Fitri."""


STAPLES = (
    Staple("Rice", 11_500, 0.0012, 0.85, 0.3, 0.02),
    Staple("Sugar", 14_000, 0.0012, 0.85, 0.3, 0.04),
    Staple("Cooking oil", 15_500, 0.0015, 0.80, 0.3, 0.03),
    Staple("Wheat flour", 11_000, 0.0008, 0.92, 0.0, 0.02),
    Staple("Beef", 125_000, 0.0006, 0.88, 0.0, 0.14),
    Staple("Chicken", 34_000, 0.0045, 0.40, 0.7, 0.16),
    Staple("Eggs", 27_000, 0.0035, 0.45, 0.7, 0.10),
    Staple("Garlic", 29_000, 0.0035, 0.60, 0.7, 0.07),
    Staple("Shallots", 32_000, 0.0080, 0.35, 1.3, 0.18),
    Staple("Red chilli", 38_000, 0.0130, 0.20, 2.0, 0.25),
    Staple("Bird's eye chilli", 44_000, 0.0160, 0.15, 2.3, 0.30),
)

_CEILINGS = {"Rice": 13_500, "Cooking oil": 15_700, "Eggs": 30_000, "Chicken": 40_000, "Shallots": 41_500}
_WEIGHTS = (28, 5, 9, 2, 12, 14, 10, 4, 6, 6, 4)  # in per cent, in the order of the staples
UNITS = {"*": "Rp/kg"}
BRIEFING = {
    "ceilings": [{"commodity": f"{name} (synthetic)", "price": price} for name, price in _CEILINGS.items()],
    "baskets": [
        {
            "name": "Staples (synthetic)",
            "month": "2025-01",
            "weights": {f"{staple.name} (synthetic)": weight for staple, weight in zip(STAPLES, _WEIGHTS, strict=True)},
        }
    ],
}
"""The settings that the sample shows, unless the user has ceilings or baskets of their own."""


def synthetic_prices(seed: int = 0) -> pd.DataFrame:
    """The long table `unique_id, ds, y`. Every name ends in "(synthetic)", so that it says so wherever it shows."""
    generators = np.random.default_rng(seed).spawn(len(STAPLES))
    series = [
        pd.DataFrame({"unique_id": f"{staple.name} (synthetic)", "ds": DAYS, "y": _quotes(staple, generator)})
        for staple, generator in zip(STAPLES, generators, strict=True)
    ]
    return pd.concat(series).sort_values(["unique_id", "ds"], ignore_index=True)


def _quotes(staple: Staple, generator: np.random.Generator) -> np.ndarray:
    """What the seller writes up: the going price in round hundreds, on the days that it is changed."""
    years = np.arange(len(DAYS)) / _YEAR
    harvest = 8 * staple.volatility * np.sin(2 * np.pi * (years + generator.random()))
    change = 0.035 * years + harvest + _swings(staple, generator) + _spikes(staple, generator)
    going = staple.price * np.exp(change) * (1 + staple.feast * _run_up())
    repriced = generator.random(len(DAYS)) >= staple.stickiness * (1 - _run_up())
    last_repriced = np.maximum.accumulate(np.where(repriced, np.arange(len(DAYS)), 0))
    return np.asarray(going[last_repriced].round(-2))


def _swings(staple: Staple, generator: np.random.Generator) -> np.ndarray:
    """News moves a price for several days running, and fades over months."""
    news = generator.normal(0, staple.volatility, len(DAYS))
    return np.asarray(lfilter([1], np.poly([0.6, 0.97]), news))


def _spikes(staple: Staple, generator: np.random.Generator) -> np.ndarray:
    """A shortage peaks in about ten days, and passes in two months."""
    shocks = (generator.random(len(DAYS)) < staple.spikes / _YEAR) * generator.uniform(15, 35, len(DAYS))
    age = np.arange(120) / 10
    return np.asarray(staple.volatility * np.convolve(shocks, age**2 * np.exp(2 - 2 * age))[: len(DAYS)])


def _run_up() -> np.ndarray:
    """From 0 to 1 through the fasting month, and back within two weeks of the feast."""
    days_after = (DAYS.to_numpy()[:, None] - IDUL_FITRI.to_numpy()) / np.timedelta64(1, "D")
    return np.asarray(np.exp(-np.abs(days_after) / np.where(days_after < 0, 11, 5)).sum(axis=1))
