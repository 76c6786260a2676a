"""Stored series that a file now gives under a name with other parts, as when its reading has been corrected."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ..prices.series import JOINER
from ..store.draft import Draft
from ..store.rows import Rows

_NEXT_PRICE = 0.1  # with no date in common, the share by which the first new price may differ from the last old one


def former_names(draft: Draft, new: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Pairs of a stored name and a new one that has lost or gained parts: 'Rice | 7001' and 'Rice'."""
    with_part: dict[str, set[str]] = defaultdict(set)
    by_parts: dict[frozenset[str], list[str]] = defaultdict(list)
    for name, rows in draft.stored.items():
        if draft[name] is rows:  # the import brought it nothing
            by_parts[frozenset(name.split(JOINER))].append(name)
            for part in name.split(JOINER):
                with_part[part].add(name)
    for name in new:
        parts = frozenset(name.split(JOINER))
        longer = sorted(set.intersection(*sorted((with_part[part] for part in parts), key=len)))
        shorter = [old for part in parts for old in by_parts[parts - {part}]]
        same = [old for old in longer + shorter if _repeats(draft[old], draft[name])]
        if not same and longer:
            gap, nearest = min((_gap(draft[old], draft[name]), old) for old in longer)
            same = [nearest] if gap <= _NEXT_PRICE else []
        yield from ((old, name) for old in same)


def _repeats(old: Rows, new: Rows) -> bool:
    shared = old.at(new.dates)[:, 0]
    return bool((shared == new.y).any() and ((shared == new.y) | np.isnan(shared)).all())


def _gap(old: Rows, new: Rows) -> float:
    return float(abs(new.y[0] / old.y[-1] - 1)) if old.dates[-1] < new.dates[0] and old.y[-1] else np.inf
