"""Prediction intervals."""

import numpy as np
from scipy.special import ndtri

from ..arrays import Floats
from .ledger import Ledger


def bounds(ledger: Ledger, centre: Floats, levels: list[int]) -> dict[int, tuple[Floats, Floats]]:
    unit = ledger.panel.scale[ledger.origins][..., None] * np.sqrt(np.arange(1, ledger.panel.horizon + 1))
    return {
        level: (centre - 1.5 * ndtri(0.5 + level / 200) * unit, centre + 1.5 * ndtri(0.5 + level / 200) * unit)
        for level in levels
    }
