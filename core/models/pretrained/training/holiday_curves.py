"""Fits the holiday curves to what the network misses on a short past."""

from collections.abc import Sequence

import numpy as np

from ....arrays import Floats
from ....features.holidays import holiday_dates
from ....features.seasons import days_from
from ...pooled_linear import least_absolute
from .. import holidays
from ..inputs import inputs_at
from ..network import Layers, predict
from .corpus import Market
from .examples import later_changes, usable

_ORIGINS = 12_000  # from one market, at most
_STEPS = np.array([2, 5, 9, 14])
_PAST = 90
_PENALTY = 0.2  # for each example, on inputs of unit size; chosen by leaving out one year at a time


def fit_curves(layers: Layers, markets: Sequence[Market], rng: np.random.Generator) -> Floats:
    """Kinds x knots. A kind that the markets lack gets a flat curve."""
    knots = sum(len(days) - 2 for days in holidays.KNOT_DAYS.values())
    curves = np.zeros((len(holidays.KINDS), knots))
    for kind in range(len(curves)):
        found = [_misses(layers, market, kind, rng) for market in markets if market.per_year > 200]
        table = np.vstack([np.empty((0, knots + 1)), *found])
        design, misses = table[:, :-1], table[:, -1]
        if design.any():
            size = np.sqrt((design**2).mean())
            curves[kind] = least_absolute(design / size, misses, np.ones(len(misses)), _PENALTY * len(misses)) / size
    return curves


def _misses(layers: Layers, market: Market, kind: int, rng: np.random.Generator) -> Floats:
    """A row for each origin and step: what each knot would add, and then the network's error."""
    rows, columns = usable(market)
    chosen = rng.random(len(rows)) < _ORIGINS / max(len(rows), 1)
    chosen &= (holidays.kinds_of(market.prices.columns)[columns] == kind) & (rows < len(market.z) - _STEPS[-1])
    rows, columns = rows[chosen], columns[chosen]
    starts = np.maximum(market.starts[columns], rows - _PAST)
    inputs = inputs_at(market.z, market.observed, market.per_year, rows, columns, starts)
    quantiles = predict(layers, inputs, _STEPS)
    misses = later_changes(market, rows, columns, _STEPS) - quantiles[0]

    dates, years = market.prices.index.to_numpy().astype("datetime64[D]"), market.prices.index.year
    held = holiday_dates("ID", {}, years[0] - 1, years[-1] + 1)
    shares = holidays.knot_shares({name: days_from(days, dates) for name, days in held.items()})
    added = shares[rows[:, None] + _STEPS] - shares[rows, None]
    added *= holidays.response(quantiles, _STEPS, market.per_year)[..., None]
    table = np.dstack([added, misses]) / np.outer(inputs.unit, np.sqrt(_STEPS))[..., None]
    return np.asarray(table[~np.isnan(misses)])
