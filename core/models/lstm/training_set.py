"""What the pipeline's LSTM learns from, and how: by absolute error, in time order, stopping early."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Floats, Ints
from .network import Network, Trainer

_BATCH = 32  # the larger of the thesis's two
_BEND = 0.02  # nearly the absolute loss, whose best forecast is the median
_PATIENCE = 3  # epochs without a gain, or a quarter of all that are allowed
_FOLDS = (0.6, 0.8, 1.0)  # where the training ends, and then each stretch of validation
_SEED = 0  # candidates are compared on the same shuffles


@dataclass(frozen=True)
class TrainingSet:
    """Arrays with a row for each recent origin."""

    inputs: Floats
    targets: Floats
    """A column for each of `steps`. NaN where the price is filled in, or yet to come."""
    steps: Ints
    epochs: int
    """The most for one training."""

    def walk_forward(self, network: Network, rate: float) -> float:
        """The mean validation error as training goes on through the folds."""
        trainer = self._trainer(network, rate, None)
        return float(np.mean([self._train(trainer, *fold) for fold in pairwise(_FOLDS)]))

    def learn(self, network: Network, rate: float, start: Floats | None) -> Floats:
        """The weights that do best on the last fold."""
        trainer = self._trainer(network, rate, start)
        self._train(trainer, *_FOLDS[-2:])
        return trainer.weights

    def _trainer(self, network: Network, rate: float, start: Floats | None) -> Trainer:
        rng = np.random.default_rng(_SEED)
        weights = network.first_weights(rng, silent=True) if start is None else start.copy()
        return Trainer(network, weights, network.windows(self.inputs), self.targets, rng, _BATCH, rate, _BEND)

    def _train(self, trainer: Trainer, split: float, end: float) -> float:
        """Leave the trainer with the weights of its best epoch, which may be none, and return their error."""
        first, last = round(split * len(self.inputs)), round(end * len(self.inputs))
        training, validation = np.arange(first - self.steps[-1]), np.arange(first, last)
        least, best, stalls = _mean_size(trainer.errors(validation)), trainer.weights.copy(), 0
        for _ in range(self.epochs):
            trainer.epoch(training)
            error, stalls = _mean_size(trainer.errors(validation)), stalls + 1
            if error < least:
                least, best, stalls = error, trainer.weights.copy(), 0
            if stalls >= max(_PATIENCE, self.epochs // 4):
                break
        trainer.weights[:] = best
        return least


def _mean_size(errors: Floats) -> float:
    known = errors[~np.isnan(errors)]
    return float(np.abs(known).sum() / max(len(known), 1))
