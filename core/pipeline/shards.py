"""How the series are divided, so that no stage holds them all.

A *group* is the series among which relatives are sought: a commodity's together, and small commodities side by
side. A series stays in its group as others come and go. A *shard* is a slice of a group, and the unit of work. Its
size changes no result beyond rounding.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import pandas as pd

from ..features.panel import FEWEST_PRICES

GROUP_SIZE = 256  # a dozen good relatives are found among fewer, and the cost of looking grows with the square
SHARD_SIZE = 64  # about 15 MB of lag window for four years of days


@dataclass(frozen=True)
class Shard:
    number: int
    calendar: str
    short: bool
    """Its series have too few prices for any model."""
    group: int
    names: list[str]


def divide(quality: pd.DataFrame, commodities: dict[str, str], before: pd.DataFrame | None) -> pd.DataFrame:
    """A row for each series that is forecast: unique_id, calendar, short, group, shard. `before` is such a table."""
    kept, earlier = quality[~quality["left_out"]], defaultdict[tuple[str, bool], dict[str, int]](dict)
    for name, calendar, short, group, _ in () if before is None else before.itertuples(index=False):
        earlier[calendar, short][name] = group
    rows, shard = [], -1
    for (calendar, short), names in kept["unique_id"].groupby([kept["calendar"], kept["points"] < FEWEST_PRICES]):
        for group, members in sorted(_grouped(sorted(names), commodities, earlier[calendar, short]).items()):
            for part in _evenly(sorted(members), SHARD_SIZE):
                shard += 1
                rows += [(name, calendar, short, group, shard) for name in part]
    return pd.DataFrame(rows, columns=["unique_id", "calendar", "short", "group", "shard"])


def shards_of(table: pd.DataFrame) -> list[Shard]:
    rows = zip(*(table[column].tolist() for column in table.columns), strict=True)
    return [
        Shard(number, calendar, short, group, [row[0] for row in members])
        for (calendar, short, group, number), members in groupby(rows, lambda row: row[1:])
    ]


def by_calendar(shards: list[Shard]) -> list[list[Shard]]:
    """The shards that learn from each other."""
    return [list(each) for _, each in groupby(shards, lambda shard: (shard.calendar, shard.short))]


def by_group(shards: list[Shard]) -> list[list[Shard]]:
    return [list(each) for _, each in groupby(shards, lambda shard: (shard.calendar, shard.short, shard.group))]


def _grouped(names: list[str], commodities: dict[str, str], earlier: dict[str, int]) -> dict[int, list[str]]:
    """New series join their commodity's group if they fit, else the last group, else open groups of their own."""
    groups, homes, new = defaultdict[int, list[str]](list), defaultdict(set), defaultdict(list)
    for name in names:
        if name in earlier:
            groups[earlier[name]].append(name)
            homes[commodities[name]].add(earlier[name])
        else:
            new[commodities[name]].append(name)
    for commodity, arrivals in sorted(new.items()):
        for part in _evenly(arrivals, GROUP_SIZE):
            last = max(groups, default=0)
            roomy = (group for group in [*sorted(homes[commodity]), last] if len(groups[group] + part) <= GROUP_SIZE)
            groups[next(roomy, last + 1)] += part
    return groups


def _evenly(names: list[str], most: int) -> Iterator[list[str]]:
    count = math.ceil(len(names) / most)
    return (names[len(names) * i // count : len(names) * (i + 1) // count] for i in range(count))
