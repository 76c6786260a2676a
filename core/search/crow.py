"""Improved crow search (Astiningrum, Wijayaningrum and Putri). The steps are numbered as in their section 2.4."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .optimizer import Optimizer

_LARGEST_FLOCK = 30  # the paper's


@dataclass
class Crow(Optimizer):
    patience: int | None = 25
    flock: int | None = None
    """By default, sized to the budget."""
    flight: float = 2.0
    awareness: float = 0.1
    """The chance that a crow is noticed, and ends up at a random place."""
    threshold: int = 10
    """Iterations without a better best before the awareness is set anew."""

    def __post_init__(self) -> None:
        self.positions = self.context.first_population(self.flock or self.context.population_size(_LARGEST_FLOCK))
        self.memory = self.positions.copy()
        self.memory_losses = np.full(len(self.memory), np.inf)
        self.stalled = 0

    def ask(self) -> Floats:
        return self.positions

    def tell(self, losses: Floats) -> None:
        self.stalled = 0 if losses.min() < self.memory_losses.min() else self.stalled + 1
        better = losses < self.memory_losses  # step 6
        self.memory[better], self.memory_losses[better] = self.positions[better], losses[better]
        if self.stalled >= self.threshold:
            self.awareness, self.stalled = 0.9 * self._best_over_worst(losses) + 0.1, 0  # step 7, equation 4
        self.positions = self._fly()

    def _fly(self) -> Floats:
        """Step 5: follow another crow or the best one to its hiding place, unless it notices."""
        rng, count = self.context.rng, len(self.positions)
        others = (np.arange(count) + rng.integers(1, max(count, 2), count)) % count
        followed = np.where(rng.random(count) > 0.5, others, self.memory_losses.argmin())  # half follow the best
        moved = self.positions + rng.random((count, 1)) * self.flight * (self.memory[followed] - self.positions)
        noticed = rng.random((count, 1)) < self.awareness
        return np.where(noticed, self.context.sample(count), np.clip(moved, 0.0, 1.0))

    def _best_over_worst(self, losses: Floats) -> float:
        """From 0 to 1, for negative losses such as an AIC too."""
        best = self.memory_losses.min()
        smaller, larger = sorted((abs(best), abs(losses[np.isfinite(losses)].max(initial=best))))
        return float(smaller / larger) if 0 < larger < np.inf else 1.0
