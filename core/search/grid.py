"""Grid search: every combination, or the finest even grid that the budget allows."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .optimizer import Optimizer

MOST_DIMENSIONS = 8  # beyond it, no usual budget gives each dimension even three levels


@dataclass
class Grid(Optimizer):
    generations: int | None = 1

    def __post_init__(self) -> None:
        space, budget = self.context.space, self.context.budget
        if space.size <= budget:
            self.levels = [int(count) for count in space.counts]
        elif len(space) <= MOST_DIMENSIONS:
            self.levels = _finest(space.counts, budget - len(self.context.start))
        else:
            raise InputError(
                f"a grid cannot search {len(space)} values at once: just three levels of each would take "
                f"3^{len(space)} evaluations, and the budget is {budget:,}. Use another search, such as evolution."
            )

    def ask(self) -> Floats:
        return np.array(list(itertools.product(*((np.arange(count) + 0.5) / count for count in self.levels))))

    def tell(self, losses: Floats) -> None:
        """A grid learns nothing."""


def _finest(counts: Floats, budget: int) -> list[int]:
    """Add a level to each dimension in turn, for as long as one fits."""
    levels, before = [1] * len(counts), 0
    while math.prod(levels) > before:
        before = math.prod(levels)
        for i, count in enumerate(counts):
            if levels[i] < count and math.prod(levels) // levels[i] * (levels[i] + 1) <= budget:
                levels[i] += 1
    return levels
