"""The variables of `minimize`, from bounds as a user writes them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from .space import Choice, Dimension, Real, Space

Bound = tuple[float, float] | range

_MOST_OPTIONS = 1000  # a longer range is searched as a real one and rounded, since each option is a node for the ants
_FORM = "Give a (low, high) for each variable, or a range for a whole one, such as [(-5, 5), range(0, 8)]."


@dataclass(frozen=True)
class Variables:
    space: Space
    ranges: list[range | None]
    """The values of each whole variable. The space holds positions in them."""

    @classmethod
    def of(cls, bounds: Any, integrality: Sequence[bool] | bool) -> "Variables":
        if hasattr(bounds, "lb"):  # SciPy's Bounds
            bounds = list(zip(*np.broadcast_arrays(bounds.lb, bounds.ub), strict=True))
        if not isinstance(bounds, list | tuple | np.ndarray) or not len(bounds):
            raise InputError(f"bounds = {bounds!r} lists no variables. {_FORM}")
        marks = np.ravel(integrality).tolist() * (1 if np.ndim(integrality) else len(bounds))
        if len(marks) != len(bounds) or not set(marks) <= {True, False}:
            example = [True] + [False] * (len(bounds) - 1)
            raise InputError(f"integrality needs a True or False for each variable, such as {example}.")
        checked = [_checked(bound, whole) for bound, whole in zip(bounds, marks, strict=True)]
        space = Space(*(_dimension(f"x{i}", bound) for i, bound in enumerate(checked)))
        return cls(space, [bound if isinstance(bound, range) else None for bound in checked])

    def point(self, candidate: Sequence[float]) -> np.ndarray:
        """An array of floats or of integers; or of both, as Python's own numbers, where the variables are mixed."""
        values = [
            value if options is None else options[min(int(value), len(options) - 1)]
            for value, options in zip(candidate, self.ranges, strict=True)
        ]
        return np.array(values, dtype=object if len({type(value) for value in values}) > 1 else None)


def _checked(bound: Any, whole: bool) -> Bound:
    if not isinstance(bound, range):
        try:
            low, high = np.array(bound, dtype=float).tolist()
            usable = math.isfinite(high - low) and low <= high
        except (TypeError, ValueError):
            raise InputError(f"The bound {bound!r} is not a pair of numbers. {_FORM}") from None
        if not usable:
            raise InputError(f"The bound {bound!r} must run from a finite low up to a finite high, such as (-5, 5).")
        if not whole:
            return low, high
    options = bound if isinstance(bound, range) else range(math.ceil(low), math.floor(high) + 1)
    if not options:
        raise InputError(f"The bound {bound!r} holds no whole number. Widen it: range(0, 8) gives 0 to 7.")
    return options


def _dimension(name: str, bound: Bound) -> Dimension:
    if isinstance(bound, range):
        return Choice(name, tuple(range(len(bound)))) if len(bound) <= _MOST_OPTIONS else Real(name, 0, len(bound))
    return Real(name, *bound) if bound[0] < bound[1] else Choice(name, bound[:1])
