"""The recent moves of related series, found from their names and from their past co-movement."""

import re

import numpy as np

from ..arrays import Floats

_BLOCK = 512  # relatives are sought among this many neighbours by name, so the cost grows in line with the panel
_RELATIVES = 12
_NAME_BONUS = 0.2  # added to the correlation of two series whose names start alike, as one commodity's do


def related_means(
    values: dict[str, Floats], moves: Floats, names: list[str], first_step: int, per_year: float
) -> dict[str, Floats]:
    """For each of `values` (steps x series, NaN before a series starts), its weighted mean over the relatives.

    Relatives are chosen anew each quarter, from the correlation of `moves` over the three years before it.
    """
    means = {name: np.zeros_like(array) for name, array in values.items()}
    every, memory = max(round(per_year / 4), 6), max(round(3 * per_year), 48)
    starts = [row for row in range(12, len(moves)) if (first_step + row) % every == 0]
    for block in range(0, len(names), _BLOCK):
        columns = slice(block, block + _BLOCK)
        bonus = _NAME_BONUS * _name_likeness(names[columns])
        for start in starts:
            weights = _weights(moves[max(start - memory, 0) : start, columns], bonus)
            rows = slice(start, start + every)
            for name, array in values.items():
                means[name][rows, columns] = np.nan_to_num(array[rows, columns]) @ weights.T
    return means


def _name_likeness(names: list[str]) -> Floats:
    """1 for the same first part ('Beras | Aceh', 'Beras | Bali'), and a half for the same first word."""
    likeness = np.zeros((len(names), len(names)))
    for separator in (r"\s*\|", r"[\W_]"):
        heads = np.unique([re.split(separator, name.casefold())[0] for name in names], return_inverse=True)[1]
        likeness += 0.5 * np.equal.outer(heads, heads)
    return likeness


def _weights(moves: Floats, bonus: Floats) -> Floats:
    """Series x relatives. A row sums to less than 1, and to much less when its relatives are distant."""
    squashed = np.nan_to_num(np.tanh(moves))  # one shared shock must not make every series a relative
    squashed -= squashed.mean(axis=0)
    sizes = np.sqrt((squashed**2).sum(axis=0) + 5)
    closeness = squashed.T @ squashed / np.outer(sizes, sizes) + bonus * ~np.isnan(moves[-1])
    np.fill_diagonal(closeness, 0)
    weakest = np.sort(closeness, axis=1)[:, -min(_RELATIVES, len(closeness))]
    weights = np.where(closeness >= weakest[:, None], np.maximum(closeness, 0), 0) ** 3
    return np.asarray(weights / (weights.sum(axis=1, keepdims=True) + 0.03))
