"""Names for the array types used throughout, and arithmetic in which NaN means unknown."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Dates = NDArray[np.datetime64]
Axis = int | tuple[int, ...] | None


def known_mean(values: Floats, axis: Axis = None) -> Any:
    """The mean of the values that are not NaN, without a warning where there are none."""
    known = ~np.isnan(values)
    return ratio(np.where(known, values, 0).sum(axis=axis, dtype=float), known.sum(axis=axis))


def ratio(above: Any, below: Any) -> Any:
    """NaN where `below` is zero."""
    return above / np.where(below == 0, np.nan, below)


def or_zero(values: Floats) -> Floats:
    """Zero in place of NaN. Several times quicker than `np.nan_to_num`, which looks for infinities too."""
    return np.where(np.isnan(values), 0, values)
