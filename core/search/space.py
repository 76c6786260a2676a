"""The one description of a search space. Optimizers move in the unit cube; `decode` gives real values."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats


@dataclass(frozen=True)
class Real:
    name: str
    low: float
    high: float


@dataclass(frozen=True)
class Log:
    """A positive real number, searched evenly over its orders of magnitude."""

    name: str
    low: float
    high: float

    def decode(self, unit: Floats) -> Floats:
        return np.asarray(self.low * np.exp(unit * math.log(self.high / self.low)))

    def encode(self, values: Floats) -> Floats:
        return np.asarray(np.log(values / self.low) / math.log(self.high / self.low))


@dataclass(frozen=True)
class Choice:
    """One of a few numbers. Each takes an equal share of the unit interval."""

    name: str
    options: tuple[float, ...]

    def decode(self, unit: Floats) -> Floats:
        return self._values.take((unit * len(self.options)).astype(int), mode="clip")

    def encode(self, values: Floats) -> Floats:
        nearest = np.abs(values[:, None] - self._values).argmin(axis=1)
        return np.asarray((nearest + 0.5) / len(self.options))

    @cached_property
    def _values(self) -> Floats:
        return np.array(self.options, dtype=float)


class Integer(Choice):
    """A whole number from `low` to `high`, both included."""

    def __init__(self, name: str, low: int, high: int) -> None:
        super().__init__(name, tuple(range(low, high + 1)))


Dimension = Real | Log | Choice


class Space:
    """Candidates are rows, with a column for each dimension."""

    def __init__(self, *dimensions: Dimension) -> None:
        self.dimensions = dimensions
        self.names = [dimension.name for dimension in dimensions]
        self.counts = np.array([len(each.options) if isinstance(each, Choice) else math.inf for each in dimensions])
        """How many values each dimension can take; infinite where it is continuous."""
        self.size = math.prod(self.counts.tolist())
        self._lows = np.array([each.low if isinstance(each, Real) else 0.0 for each in dimensions])
        self._widths = np.array([each.high - each.low if isinstance(each, Real) else 1.0 for each in dimensions])
        self._nonlinear = [(i, each) for i, each in enumerate(dimensions) if not isinstance(each, Real)]

    def __len__(self) -> int:
        return len(self.dimensions)

    def decode(self, unit: Floats) -> Floats:
        values: Floats = unit * self._widths  # every Real at once: a cheap search decodes thousands of generations
        values += self._lows
        for i, dimension in self._nonlinear:
            values[:, i] = dimension.decode(unit[:, i])
        return values

    def encode(self, values: Floats) -> Floats:
        """The nearest points of the unit cube."""
        unit: Floats = (values - self._lows) / self._widths
        for i, dimension in self._nonlinear:
            unit[:, i] = dimension.encode(values[:, i])
        return unit.clip(0.0, 1.0)
