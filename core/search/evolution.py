"""A self-adaptive (mu, lambda) evolution strategy, as Rismala uses it."""

import math
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist

import numpy as np

from ..arrays import Floats, Ints
from ..compute.kernels import kernel
from .optimizer import Optimizer

# A child takes four random numbers for each gene, and drawing them one by one costs more than a cheap loss does.
# So they come as 16-bit whole numbers, four from each word of the generator, and a normal one is read from a table.
DRAW_RANGE = 2**16
_QUANTILES = 2**11  # out to 3.5 standard deviations, and small enough for the processor's nearest cache
NORMALS = np.array([NormalDist().inv_cdf((i + 0.5) / _QUANTILES) for i in range(_QUANTILES)])
_LARGEST_STEP = 0.5  # of a range: with a larger one, most children would land on its bounds
_FEWEST_PARENTS, _GENES_PER_PARENT = 3, 4  # more genes need more variety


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
        default_brood = context.population_size(self.pressure * (_FEWEST_PARENTS + n // _GENES_PER_PARENT))
        self.mu = self.parents or math.ceil(default_brood / self.pressure)
        self.brood = self.parents * self.pressure if self.parents else default_brood
        self.shared_factors = _step_factors(1 / math.sqrt(2 * n))
        self.own_factors = _step_factors(self.own_rate or 1 / math.sqrt(2 * math.sqrt(n)))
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
        words = self.context.rng.bit_generator.random_raw((self.brood, self.genes.shape[1] + 1, 1))
        self.genes, self.steps = breed(
            self.genes, self.steps, survivors, words.view(np.uint16), NORMALS, self.shared_factors, self.own_factors
        )

    @property
    def converged(self) -> bool:
        return self.settled


@cache
def _step_factors(rate: float) -> Floats:
    return np.asarray(np.exp(rate * NORMALS))


@kernel
def breed(
    genes: Floats, steps: Floats, parents: Ints, draws: Ints, normals: Floats, shared: Floats, own: Floats
) -> tuple[Floats, Floats]:
    """The children's genes and step sizes.

    Each gene has four `draws`: two pick the parents whose mean it starts from, one the `own` factor of its step,
    and one the normal number that moves it. A child's last draws pick the factor that all its steps share.
    """
    brood, n, per_quantile = len(draws), genes.shape[1], DRAW_RANGE // _QUANTILES
    new_genes, new_steps = np.empty((brood, n)), np.empty((brood, n))
    for child in range(brood):
        shared_factor = shared[draws[child, n, 0] // per_quantile]
        for i in range(n):
            one = np.uintp(parents[draws[child, i, 0] * len(parents) // DRAW_RANGE])  # unsigned indices are quicker
            other = np.uintp(parents[draws[child, i, 1] * len(parents) // DRAW_RANGE])
            factor = shared_factor * own[draws[child, i, 2] // per_quantile]  # equation 4
            step = min((steps[one, i] + steps[other, i]) / 2 * factor, _LARGEST_STEP)
            move = step * normals[draws[child, i, 3] // per_quantile]  # equation 5
            new_genes[child, i] = min(max((genes[one, i] + genes[other, i]) / 2 + move, 0.0), 1.0)
            new_steps[child, i] = step
    return new_genes, new_steps
