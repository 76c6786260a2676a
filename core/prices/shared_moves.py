"""The moves that many series made together. A leap that its relatives share is no typing slip."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Dates, Floats, Ints
from ..compute.kernels import kernel
from .outliers import LEAST_MOVE, MOVE_KINDS, SHARED, move_kind
from .rows import SeriesRows

_LEAST_RATIO = math.exp(SHARED * LEAST_MOVE)
_WITNESSES = 3  # relatives that vouch for a leap, however many others there are; of fewer than six, half do


@dataclass(frozen=True)
class _Moves:
    """A key stands for a day and a `move_kind`."""

    keys: Ints
    sizes: Floats

    def on(self, keys: Ints) -> Floats:
        """For sorted, distinct keys. Zero where there was no move."""
        if not len(self.keys):
            return np.zeros(keys.shape)
        at = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        return np.where(self.keys[at] == keys, self.sizes[at], 0.0)


@dataclass(frozen=True)
class SharedMoves:
    by_relatives: dict[str, _Moves]
    """By the name of each series. A family shares one value."""
    by_most: _Moves
    """What most series of the whole table did, as in a devaluation."""

    def beside(self, name: str, dates: Dates) -> Floats:
        """The moves that a series' relatives made on each of these dates, with a column for each `move_kind`."""
        keys = MOVE_KINDS * dates.view(np.int64)[:, None] + np.arange(MOVE_KINDS)
        return np.maximum(self.by_relatives[name].on(keys), self.by_most.on(keys))


@dataclass
class MoveCollector:
    """Keeps, of each series, only its first day and the few moves that are large enough to vouch for a leap."""

    members: dict[str, tuple[int, _Moves]] = field(default_factory=dict)

    def add(self, series: SeriesRows) -> None:
        days = series.dates.view(np.int64)
        self.members[series.name] = int(days[0]), _Moves(*_large_moves(days, series.prices))

    def shared(self, commodities: Mapping[str, str]) -> SharedMoves:
        families = defaultdict(list)
        for name in self.members:
            families[_family(commodities.get(name, name))].append(name)
        by_relatives: dict[str, _Moves] = {}
        for names in families.values():
            by_relatives |= dict.fromkeys(names, _shared([self.members[name] for name in names], related=True))
        return SharedMoves(by_relatives, _shared(list(self.members.values()), related=False))


def _family(commodity: str) -> str:
    """Relatives' commodities begin with the same word, as 'Cabai Merah' and 'Cabai Rawit' do."""
    word = re.search(r"[^\W\d_]+", commodity)
    return word.group().casefold() if word else commodity


@kernel
def _large_moves(days: Ints, prices: Floats) -> tuple[Ints, Floats]:
    """From the median of the three prices before: a leap then shows for two days, and the end of a slip not at all."""
    keys, sizes, count = np.empty(len(days), np.int32), np.empty(len(days), np.float32), 0
    for i in range(1, len(days)):
        a, b, c = prices[i - 1], prices[max(i - 2, 0)], prices[max(i - 3, 0)]
        level = max(min(a, b), min(max(a, b), c))
        low, high = min(prices[i], level), max(prices[i], level)
        if low > 0 and high > low * _LEAST_RATIO:
            move = math.log(prices[i] / level)
            keys[count], sizes[count], count = MOVE_KINDS * days[i] + move_kind(move), abs(move), count + 1
    return keys[:count].copy(), sizes[:count].copy()


def _shared(members: list[tuple[int, _Moves]], *, related: bool) -> _Moves:
    """For each day and kind, the move that one series and enough of the others then begun all reached."""
    keys, sizes = (np.concatenate([getattr(moves, part) for _, moves in members]) for part in ("keys", "sizes"))
    order = np.lexsort((-sizes, keys))
    distinct, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    others = np.searchsorted(np.sort([first for first, _ in members]), distinct // MOVE_KINDS, side="right") - 1
    needed = np.clip((others + 1) // 2, 1, _WITNESSES) if related else np.maximum(others // 2 + 1, 2)
    enough = counts > needed
    return _Moves(distinct[enough], sizes[order[(starts + needed)[enough]]])
