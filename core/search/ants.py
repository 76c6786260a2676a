"""Ant colony optimization, as Rahmalia uses it, with one layer of nodes for each dimension."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..arrays import Floats, Ints
from .optimizer import Optimizer

_MOST_ANTS = 100  # the paper's colony
_MOST_ASTRAY = 0.5  # in a space of one layer, half of the ants still follow the pheromone
_SPREADS = 2  # how far to each side of a warm start the nodes reach


@dataclass
class Ants(Optimizer):
    patience: int | None = 10
    ants: int | None = None
    """By default, sized to the budget."""
    evaporation: float = 0.6
    levels: int = 11
    """The nodes in the layer of a continuous dimension."""
    wander: float = 1.0
    """In how many layers an ant ignores the pheromone, on average. With none, a colony can lock in early."""
    elitist: bool = True
    """One ant retraces the best path so far, so that it is never forgotten."""

    revisits: ClassVar[bool] = True

    def __post_init__(self) -> None:
        self.nodes = [self._layer(i) for i in range(len(self.context.space))]
        self.pheromone = [np.ones(len(layer)) for layer in self.nodes]
        self.size = self.ants or self.context.population_size(_MOST_ANTS)
        self.q: float | None = None
        self._walked: list[Ints] = []
        self.agreed = False
        self.paths = self._walk()
        for ant, point in enumerate(self.context.start[: self.size]):
            self.paths[ant] = [np.abs(layer - value).argmin() for layer, value in zip(self.nodes, point, strict=True)]

    def ask(self) -> Floats:
        return self._points(self.paths)

    def tell(self, losses: Floats) -> None:
        self._walked.append(self.paths)
        self.agreed = not self.wander and bool((self.paths == self.paths[0]).all())
        best = self.paths[losses.argmin()]
        if np.isfinite(losses.min()):
            deposit = (self.paths == best).all(axis=1).sum() * self._quality(float(losses.min()))  # equation 9
            for trail, node in zip(self.pheromone, best, strict=True):
                trail *= 1 - self.evaporation  # equation 10
                trail[node] += deposit
        self.paths = self._walk()
        if self.elitist:
            self.paths[0] = best

    @property
    def converged(self) -> bool:
        return self.agreed

    @property
    def variances(self) -> list[float]:
        """Of the ants' decoded choices in each iteration, summed over the layers."""
        return [float(self.context.space.decode(self._points(paths)).var(axis=0).sum()) for paths in self._walked]

    def _points(self, paths: Ints) -> Floats:
        return np.array([layer[chosen] for layer, chosen in zip(self.nodes, paths.T, strict=True)]).T.copy()

    def _layer(self, i: int) -> Floats:
        count, spread = self.context.space.counts[i], self.context.spread
        if np.isfinite(count):
            return np.asarray((np.arange(count) + 0.5) / count)
        if spread is None:
            return np.linspace(0.0, 1.0, self.levels)
        return np.asarray(
            np.clip(self.context.start[0, i] + spread * np.linspace(-_SPREADS, _SPREADS, self.levels), 0.0, 1.0)
        )

    def _walk(self) -> Ints:
        """Each ant picks a node in each layer by roulette (equation 11)."""
        astray = min(self.wander / len(self.nodes), _MOST_ASTRAY)
        draws = self.context.rng.random((len(self.nodes), self.size))
        paths = np.empty((self.size, len(self.nodes)), dtype=int)
        for i, trail in enumerate(self.pheromone):
            chances = trail * ((1 - astray) / trail.sum()) + astray / len(trail)
            paths[:, i] = chances[:-1].cumsum().searchsorted(draws[i])
        return paths

    def _quality(self, loss: float) -> float:
        """Q over the best loss. Q is the first iteration's best, so that the loss's unit cancels."""
        self.q = loss if self.q is None else self.q
        return self.q / loss if self.q > 0 and loss > 0 else 1.0
