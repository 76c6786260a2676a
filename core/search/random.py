"""Random search: the yardstick for the others."""

from dataclasses import dataclass

from ..arrays import Floats
from .optimizer import Optimizer

_LARGEST_POPULATION = 500  # the size only sets how much is evaluated at once


@dataclass
class Random(Optimizer):
    def ask(self) -> Floats:
        return self.context.sample(self.context.population_size(_LARGEST_POPULATION))

    def tell(self, losses: Floats) -> None:
        """Random draws learn nothing."""
