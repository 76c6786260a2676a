"""Draws the origins that the network learns from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ....arrays import Floats, Ints
from ....features.scaling import volatility
from ..inputs import inputs_at
from ..network import KNOTS
from .corpus import Market

_CUT_SHORT = 0.55  # of the pasts, because new users are those who need the network most
_SHORTEST, _LONGEST_CUT = 6, 400
_COSTLY = 0.7  # origins are drawn by this power of volatility: errors on volatile prices cost most
_WILDEST = 0.04  # a day's mean change, beyond which volatility is mostly faults of recording
_FEWEST_MOVES, _FOR_EACH_ROOT, _MOST_EXAMPLES = 200, 240, 65_000
_BLOCK = 128  # series at a time, which bounds the memory


@dataclass(frozen=True)
class Examples:
    signed: Floats
    state: Floats
    targets: Floats
    """The change to each knot, in the network's units. NaN where there is no price."""

    @classmethod
    def joined(cls, parts: Sequence["Examples"]) -> "Examples":
        return cls(*(np.vstack([vars(part)[name] for part in parts]) for name in vars(parts[0])))


def quota(market: Market) -> int:
    """How many examples a market is worth. Its series move together, so that grows as the root of their moves."""
    moves = int((np.abs(np.diff(market.z, axis=0)) > 0).sum())
    return 0 if moves < _FEWEST_MOVES else int(min(3 * moves, _FOR_EACH_ROOT * np.sqrt(moves), _MOST_EXAMPLES))


def draw(market: Market, count: int, rng: np.random.Generator) -> Examples:
    return Examples.joined(list(_blocks(market, *_origins(market, count, rng), rng)))


def later_changes(market: Market, rows: Ints, columns: Ints, steps: Ints) -> Floats:
    """Origins x steps. NaN where there is no price."""
    ahead = (np.minimum(rows[:, None] + steps, len(market.z) - 1), columns[:, None])
    known = market.observed[ahead] & (rows[:, None] + steps < len(market.z))
    return np.where(known, market.z[ahead] - market.z[rows, columns][:, None], np.nan)


def usable(market: Market) -> tuple[Ints, Ints]:
    """The rows and columns of the origins that have a little past, and a price now or a step ago."""
    fresh = market.observed[1:-1] | market.observed[:-2]
    rows, columns = np.nonzero(fresh & (np.arange(1, len(market.z) - 1)[:, None] >= market.starts + _SHORTEST))
    return rows + 1, columns


def _origins(market: Market, count: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    rows, columns = usable(market)
    wildest = _WILDEST * (365 / market.per_year) ** 0.3
    chances = np.minimum(volatility(market.z)[rows, columns], wildest) ** _COSTLY
    drawn = rng.choice(len(rows), count, p=chances / chances.sum())
    return rows[drawn], columns[drawn]


def _blocks(market: Market, rows: Ints, columns: Ints, rng: np.random.Generator) -> Iterator[Examples]:
    least, usual, most = np.log([_SHORTEST, min(market.per_year / 4 + 15, 90), _LONGEST_CUT])
    kept = np.exp(rng.triangular(least, usual, most, len(rows)))
    starts = np.maximum(market.starts[columns], np.where(rng.random(len(rows)) < _CUT_SHORT, rows - kept, 0))
    for first in np.unique(columns // _BLOCK) * _BLOCK:
        block, own = slice(first, first + _BLOCK), (columns >= first) & (columns < first + _BLOCK)
        z, observed = np.ascontiguousarray(market.z[:, block]), market.observed[:, block]
        seen = inputs_at(z, observed, market.per_year, rows[own], columns[own] - first, starts[own].astype(int))
        targets = later_changes(market, rows[own], columns[own], KNOTS) / np.outer(seen.unit, np.sqrt(KNOTS))
        yield Examples(*(np.ascontiguousarray(each, dtype=np.float32) for each in (seen.signed, seen.state, targets)))
