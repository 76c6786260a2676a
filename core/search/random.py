"""Random search: the yardstick for the others."""

from dataclasses import dataclass

from ..arrays import Floats
from .optimizer import Optimizer


@dataclass
class Random(Optimizer):
    def ask(self) -> Floats:
        return self.context.sample(self.context.population_size(500))

    def tell(self, losses: Floats) -> None:
        """Random draws learn nothing."""
