"""The origins that a pooled model learns from. Volatile series, whose errors cost most, are drawn most.

A series' share of the sample depends only on its own past and on one total over all series, so the shards can
draw apart, and how the series are divided among them changes nothing.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..compute.parallel import scrambled, seed_for
from ..features.panel import Panel

FEWEST_EXAMPLES = 60
_WARM_UP = 6  # a series' first steps have no volatility to speak of
_WILDEST = 0.2  # a greater volatility earns no greater share
_MOST_REPEATS = 3  # on average, of an origin in a small panel


class Sample(NamedTuple):
    at: tuple[Ints, Ints]
    """Rows and columns of the panel, series by series."""
    uniform: Floats
    """A random number from [0, 1) for each, which is the same whichever other series are in the panel."""


def sampling_weights(panel: Panel) -> Floats:
    """Steps x series. Zero where a step cannot be an origin."""
    usable = (np.arange(len(panel))[:, None] >= panel.starts + _WARM_UP) & ~np.isnan(panel.prices)
    return np.where(usable, np.sqrt(np.minimum(panel.scale, _WILDEST)), 0)


def sampling_rate(size: int, origins: int, weight: float) -> float:
    """Draws for each unit of weight, given how many `origins` all series have, and their `weight` in all."""
    return min(size, _MOST_REPEATS * origins) / weight


def draw(running_weights: Floats, names: list[str], rate: float, seed: int) -> Sample:
    """At even distances along each series' running sum of weights (steps x series), from a random start."""
    seeds = np.array([seed_for(seed, name) for name in names], dtype=np.uint64) << np.uint64(32)
    starts = _uniform(seeds)
    counts = np.ceil(running_weights[-1] * rate - starts).astype(int)
    columns = np.repeat(np.arange(len(names)), counts)
    numbers = np.arange(len(columns)) - np.repeat(np.cumsum(counts) - counts, counts)
    marks = np.split((numbers + starts[columns]) / rate, np.cumsum(counts)[:-1])
    rows = np.concatenate(
        [sums[:-1].searchsorted(own, "right") for sums, own in zip(running_weights.T, marks, strict=True)]
    )
    return Sample((rows, columns), _uniform(seeds[columns] + (numbers + 1).astype(np.uint64)))


def _uniform(keys: Ints) -> Floats:
    return np.asarray((scrambled(keys) >> np.uint64(11)) / 2**53)  # the 53 bits that a float holds
