"""The firefly algorithm, as Unggara, Musdholifah and Sari use it: every firefly moves toward the brightest."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .optimizer import Optimizer

_LARGEST_POPULATION = 40  # all follow one leader, so more generations do more good than more fireflies
_SPREADS = 4  # the width of the first random step around a warm start: two to each side


@dataclass
class Firefly(Optimizer):
    patience: int | None = 15
    population: int | None = None
    """By default, sized to the budget."""
    alpha: float = 0.7
    """The width of the random step."""
    shrink: float = 0.85
    """Multiplies `alpha` after each generation."""
    beta0: float = 1.0
    """The attraction at no distance."""
    gamma: float | None = None
    """How fast attraction fades with distance. By default, one over the number of dimensions."""
    span: float = 1.0
    """The length of each range in the units of `alpha` and `gamma`. The paper measures in ARIMA orders."""
    whole_steps: bool = True
    """Keep the random step wide enough to reach the next value of a discrete dimension."""

    def __post_init__(self) -> None:
        self.positions = self.context.first_population(
            self.population or self.context.population_size(_LARGEST_POPULATION)
        )
        self.alpha *= min(_SPREADS * (self.context.spread or 1.0), 1.0)

    def ask(self) -> Floats:
        return self.positions

    def tell(self, losses: Floats) -> None:
        space, brightest = self.context.space, losses.argmin()
        toward = self.positions[brightest] - self.positions
        squared_distance = ((self.span * toward) ** 2).sum(axis=1, keepdims=True)  # equation 5
        gamma = 1 / len(space) if self.gamma is None else self.gamma
        attraction = self.beta0 * np.exp(-gamma * squared_distance)  # equation 2
        width = np.maximum(self.alpha / self.span, 2 / space.counts if self.whole_steps else 0.0)
        step = attraction * toward + width * (self.context.rng.random(toward.shape) - 0.5)  # equation 4
        if np.isfinite(losses[brightest]):
            step[brightest] = 0.0
            self.positions = np.clip(self.positions + step, 0.0, 1.0)
            self.alpha *= self.shrink
        else:  # all are dark, so none can lead
            self.positions = self.context.sample(len(losses))
