"""The verbs that every search answers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..arrays import Floats
from .space import Space

_SMALLEST_POPULATION = 3  # a leader, and two that differ in how they follow


@dataclass(frozen=True)
class SearchContext:
    """All that an optimizer knows of a problem. It never sees the loss function."""

    space: Space
    budget: int
    rng: np.random.Generator
    start: Floats
    """Points of the unit cube to start from. There may be none."""
    spread: float | None = None

    def sample(self, count: int) -> Floats:
        """Random points: anywhere, or near the starting points if the start is warm."""
        shape = (count, len(self.space))
        if self.spread is None:
            return self.rng.random(shape)
        centres = self.start[np.arange(count) % len(self.start)]
        return np.clip(centres + self.spread * self.rng.standard_normal(shape), 0.0, 1.0)

    def first_population(self, count: int) -> Floats:
        points = self.sample(count)
        points[: len(self.start)] = self.start[:count]
        return points

    def population_size(self, most: int) -> int:
        """About twice as many members as the budget then allows generations."""
        return min(max(round((2 * self.budget) ** 0.5), _SMALLEST_POPULATION), most)


@dataclass
class Optimizer(ABC):
    """Proposes points of the unit cube and hears their losses. The fields after `context` are its settings."""

    context: SearchContext
    generations: int | None = None
    """The runner stops after this many, the first population included. By default, when nothing new is left."""
    patience: int | None = None
    """The runner stops after this many generations without a better best."""

    revisits: ClassVar[bool] = False
    """Whether it proposes the same point again even in a continuous space."""

    @abstractmethod
    def ask(self) -> Floats:
        """The next population, a point a row."""

    @abstractmethod
    def tell(self, losses: Floats) -> None:
        """The losses of the population last asked for. A failed candidate's is infinite."""

    @property
    def converged(self) -> bool:
        return False


Search = Callable[[SearchContext], Optimizer]
"""An optimizer's class, or `functools.partial` of it with other settings."""
