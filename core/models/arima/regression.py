"""Least squares on a series' own lags. The problems are so small that NumPy's overhead would be most of their cost."""

import numpy as np

from ...arrays import Floats, Ints
from ...compute.kernels import kernel, summing_kernel

_RIDGE = 1e-8  # as a share of the target's sum of squares: a sticky series would make the equations singular
_TINY = 1e-300  # the same, for a target that is all zeros


@kernel
def lagged(values: Floats, lags: Ints) -> Floats:
    """A row for each lag, with zeros before the series begins."""
    rows = np.zeros((len(lags), len(values)))
    for i in range(len(lags)):
        shifted = rows[i, lags[i] :]
        for t in range(len(shifted)):
            shifted[t] = values[t]
    return rows


@summing_kernel
def _dot(one: Floats, other: Floats) -> float:
    product = 0.0
    for t in range(len(one)):
        product += one[t] * other[t]
    return product


@kernel
def regress(rows: Floats, target: Floats) -> Floats:
    """Least squares on regressors that are rows."""
    count = len(rows)
    system = np.empty((count, count + 1))
    for i in range(count):
        system[i, count] = _dot(rows[i], target)
        for j in range(i + 1):
            system[i, j] = system[j, i] = _dot(rows[i], rows[j])
    return solve_with_ridge(system, _RIDGE * _dot(target, target) + _TINY)


@kernel
def solve_with_ridge(system: Floats, ridge: float) -> Floats:
    """Solve normal equations, whose right side is the last column, by Gauss-Jordan elimination."""
    count = len(system)
    rows, solution = np.empty((count, count + 1)), np.empty(count)
    for i in range(count):
        for j in range(count + 1):
            rows[i, j] = system[i, j]
        rows[i, i] += ridge
    for pivot in range(count):
        for i in range(count):
            ratio = rows[i, pivot] / rows[pivot, pivot] if i != pivot else 0.0
            for j in range(pivot, count + 1):
                rows[i, j] -= ratio * rows[pivot, j]
    for i in range(count):
        solution[i] = rows[i, count] / rows[i, i]
    return solution
