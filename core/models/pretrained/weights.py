"""What training leaves, as a NumPy archive of plain arrays."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from ...arrays import Floats
from .network import Layers

SHIPPED = Path(__file__).with_name("weights.npz")


@dataclass(frozen=True)
class Weights:
    layers: Layers
    holiday_curves: Floats
    """Kinds of commodity x knots, as `holidays` lists them."""
    until: np.datetime64
    """The date of the last price that training saw."""

    def save(self, path: Path) -> None:
        with path.open("wb") as file:
            np.savez(file, *self.layers, holiday_curves=self.holiday_curves, until=self.until, allow_pickle=False)

    @classmethod
    def load(cls, path: Path) -> "Weights":
        """In double precision, so that a forecast does not depend on which others are made with it."""
        with np.load(path) as arrays:
            layers = [arrays[name].astype(float) for name in arrays.files if name.startswith("arr_")]
            return cls(layers, arrays["holiday_curves"], arrays["until"][()])


@cache
def shipped() -> Weights:
    return Weights.load(SHIPPED)
