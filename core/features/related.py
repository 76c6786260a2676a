"""The recent moves of related series, found from their commodity and from their past co-movement."""

import re

import numpy as np

from ..arrays import Bools, Floats, or_zero
from ..prices.calendars import Calendar

_RELATIVES = 12
_COMMODITY_BONUS = 0.2  # added to the correlation of two series of one commodity
_FEWEST_STEPS = 12  # from which to reckon a correlation
_CHANCE_MOVES = 5  # added to each series' sum of squares, so that a few moves in common make no relative
_NO_RELATIVE = 0.03  # the weight of "no move", which equals that of one relative with a correlation of 0.3


def related_means(
    values: dict[str, Floats], moves: Floats, commodities: list[str], first_step: int, calendar: Calendar
) -> dict[str, Floats]:
    """For each of `values` (steps x series, NaN before a series starts), its weighted mean over the relatives.

    Relatives are chosen anew each quarter, from the correlation of `moves` over the three years before it.
    """
    means = {name: np.zeros_like(array) for name, array in values.items()}
    every, memory = max(round(calendar.per_year / 4), 6), max(round(3 * calendar.per_year), 48)
    bonus = _COMMODITY_BONUS * _likeness(commodities)
    squashed = or_zero(np.tanh(moves))  # one shared shock must not make every series a relative
    for start in range(_FEWEST_STEPS + -(first_step + _FEWEST_STEPS) % every, len(moves), every):
        weights = _weights(squashed[max(start - memory, 0) : start], bonus, ~np.isnan(moves[start - 1]))
        rows = slice(start, start + every)
        for name, array in values.items():
            means[name][rows] = or_zero(array[rows]) @ weights.T
    return means


def _likeness(commodities: list[str]) -> Floats:
    """1 for the same commodity, and a half for the same first word, as in 'Cabai Merah' and 'Cabai Rawit'."""
    whole = [commodity.casefold() for commodity in commodities]
    likeness = np.zeros((len(whole), len(whole)))
    for labels in (whole, [re.split(r"[\W_]", name)[0] for name in whole]):
        codes = np.unique(labels, return_inverse=True)[1]
        likeness += 0.5 * np.equal.outer(codes, codes)
    return likeness


def _weights(moves: Floats, bonus: Floats, started: Bools) -> Floats:
    """Series x relatives. A row sums to less than 1, and to much less when its relatives are distant."""
    centred = moves - moves.mean(axis=0)
    products = centred.T @ centred
    sizes = np.sqrt(products.diagonal() + _CHANCE_MOVES)
    closeness = products / np.outer(sizes, sizes) + bonus * started
    np.fill_diagonal(closeness, 0)
    weakest = np.sort(closeness, axis=1)[:, -min(_RELATIVES, len(closeness))]
    close = np.where(closeness >= weakest[:, None], np.maximum(closeness, 0), 0)
    weights = close * close * close
    return np.asarray(weights / (weights.sum(axis=1, keepdims=True) + _NO_RELATIVE))
