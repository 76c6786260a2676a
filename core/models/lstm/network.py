"""A stack of LSTM layers with a dense output, and its training."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints
from .passes import predict, train_epoch


@dataclass(frozen=True)
class Network:
    """The shape of a network. Its weights are one vector, kept by the caller."""

    depth: int
    units: int
    lags: int
    channels: int = 1
    outputs: int = 1

    @cached_property
    def plan(self) -> Ints:
        """The forward pass, as weighted sums of rows of the tape.

        A line is: the first bias, the first target row, how many, and whether the gates then open; and then, for
        the input and for the hidden state before, the matrix's first weight, the first source row, and how many.
        The tape holds the window, a block for each layer and step, and the outputs. A block has `units` rows each
        for the input, forget and output gates, the candidate, the cell, its tanh and the hidden state. Each layer
        starts with a block of zeros: the state before the window.
        """
        units, gates, lines = self.units, 4 * self.units, []
        biases, block, width = 0, self.lags * self.channels, self.channels
        sources = [step * width for step in range(self.lags)]
        for _ in range(self.depth):
            blocks = [block + 7 * units * (step + 1) for step in range(self.lags)]
            of_input, of_hidden = biases + gates, biases + gates * (1 + width)
            for step, (source, block) in enumerate(zip(sources, blocks, strict=True)):
                hidden = (of_hidden, block - units, units if step else 0)
                lines.append((biases, block, gates, 1, of_input, source, width, *hidden))
            biases, block = of_hidden + gates * units, block + 7 * units
            sources, width = [first + 6 * units for first in blocks], units
        lines.append((biases, block, self.outputs, 0, biases + self.outputs, sources[-1], units, 0, 0, 0))
        return np.array(lines, dtype=np.int64)

    def first_weights(self, rng: np.random.Generator, *, silent: bool = False) -> Floats:
        """Glorot's uniform draws, and biases that leave the forget gates open. A `silent` network outputs zero."""
        parts = []
        for width in [self.channels] + [self.units] * (self.depth - 1):
            parts.append(np.repeat([0.0, 1.0, 0.0, 0.0], self.units))
            parts += [_glorot(rng, 4 * self.units, width), _glorot(rng, 4 * self.units, self.units)]
        return np.concatenate([*parts, np.zeros(self.outputs), _glorot(rng, self.outputs, self.units) * (not silent)])

    def windows(self, inputs: Floats) -> Floats:
        """For each step of `inputs`, steps x channels, the last `lags` of them in a row. Zeros precede the first."""
        inputs, windows = inputs.reshape(-1, self.channels), np.zeros((len(inputs), self.lags, self.channels))
        for back in range(min(self.lags, len(inputs))):
            windows[back:, -1 - back] = inputs[: len(inputs) - back]
        return windows.reshape(len(inputs), self.lags * self.channels)

    def predict(self, weights: Floats, windows: Floats, samples: Ints) -> Floats:
        """Samples x outputs."""
        return predict(weights, self.plan, windows, np.array(samples, dtype=np.int64))


@dataclass
class Trainer:
    """Adam on shuffled batches. It changes `weights` in place."""

    network: Network
    weights: Floats
    windows: Floats
    targets: Floats
    """A row for each window. NaN where there is nothing to learn."""
    rng: np.random.Generator
    batch: int
    rate: float
    bend: float = math.inf
    """The size of error at which the loss turns from squared to absolute."""

    def __post_init__(self) -> None:
        self.moments, self.updates = np.zeros((2, len(self.weights))), 0

    def epoch(self, samples: Ints) -> None:
        shuffled = self.rng.permutation(samples).astype(np.int64)
        training_set = self.network.plan, self.windows, self.targets, shuffled
        train_epoch(self.weights, self.moments, self.updates, *training_set, self.batch, self.rate, self.bend)
        self.updates += math.ceil(len(samples) / self.batch)

    def errors(self, samples: Ints) -> Floats:
        return self.network.predict(self.weights, self.windows, samples) - self.targets[samples]


def _glorot(rng: np.random.Generator, targets: int, sources: int) -> Floats:
    return rng.uniform(-1.0, 1.0, targets * sources) * math.sqrt(6 / (targets + sources))
