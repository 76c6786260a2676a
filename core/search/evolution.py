"""A self-adaptive (mu, lambda) evolution strategy, as Rismala uses it."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..compute.kernels import kernel
from .optimizer import Optimizer


@dataclass
class Evolution(Optimizer):
    parents: int | None = None
    """Mu. By default, sized to the budget and the number of genes."""
    pressure: int = 7
    """Children for each parent."""
    first_steps: tuple[float, float] = (0.1, 0.2)
    """The range of the first step sizes, as shares of each gene's range. A warm start takes its spread instead."""
    own_rate: float | None = None
    """Tau, at which each step size mutates by itself. By default the usual 1 / sqrt(2 sqrt(n))."""
    tolerance: float | None = 1e-4
    """It has converged once half of the children are within this share of the best one's loss."""

    def __post_init__(self) -> None:
        context, n = self.context, len(self.context.space)
        default_brood = context.population_size(self.pressure * (3 + n // 4))
        self.mu = self.parents or math.ceil(default_brood / self.pressure)
        self.brood = self.parents * self.pressure if self.parents else default_brood
        self.rates = (1 / math.sqrt(2 * n), self.own_rate or 1 / math.sqrt(2 * math.sqrt(n)))
        self.genes = context.first_population(self.parents or self.brood)
        low, high = self.first_steps if context.spread is None else (context.spread, context.spread)
        self.steps: Floats = context.rng.uniform(low, high, self.genes.shape)
        self.settled = False

    def ask(self) -> Floats:
        return self.genes

    def tell(self, losses: Floats) -> None:
        ranked = losses.argsort()
        # Among discrete candidates, equal losses only mean that many children were the same.
        if self.tolerance is not None and len(losses) == self.brood and math.isinf(self.context.space.size):
            best, middle = float(losses[ranked[0]]), float(losses[ranked[len(losses) // 2]])
            self.settled = middle - best <= self.tolerance * abs(best)
        survivors = ranked[: self.mu]  # comma selection: the parents are not among them
        rng, n = self.context.rng, self.genes.shape[1]
        draws, normals = rng.random((self.brood, n, 2)), rng.standard_normal((self.brood, 2 * n + 1))
        self.genes, self.steps = breed(self.genes, self.steps, survivors, draws, normals, *self.rates)

    @property
    def converged(self) -> bool:
        return self.settled


@kernel
def breed(
    genes: Floats, steps: Floats, parents: Ints, draws: Floats, normals: Floats, shared_rate: float, own_rate: float
) -> tuple[Floats, Floats]:
    """The children's genes and step sizes.

    Each gene and its step are the mean of two parents, picked anew by its two uniform `draws`. A child's
    `normals` are n for its steps, n for its genes, and one that all its steps share.
    """
    brood, n = len(normals), genes.shape[1]
    new_genes, new_steps = np.empty((brood, n)), np.empty((brood, n))
    for child in range(brood):
        for i in range(n):
            one = parents[int(draws[child, i, 0] * len(parents))]
            other = parents[int(draws[child, i, 1] * len(parents))]
            factor = math.exp(shared_rate * normals[child, 2 * n] + own_rate * normals[child, i])  # equation 4
            step = min((steps[one, i] + steps[other, i]) / 2 * factor, 0.5)
            gene = (genes[one, i] + genes[other, i]) / 2 + step * normals[child, n + i]  # equation 5
            new_genes[child, i], new_steps[child, i] = min(max(gene, 0.0), 1.0), step
    return new_genes, new_steps
