"""The sequential SVR trainer, and the matrix that it works on."""

import numpy as np

from ..arrays import Floats, Ints
from ..compute.kernels import summing_kernel

_LEAST_EXPONENT = np.float32(-18)  # beyond it, float32 cannot tell the kernel from 0
_SQUARINGS = 6


def squared_distances(rows: Floats, others: Floats) -> Floats:
    return _squared_distances(np.array(rows, dtype=float, order="C"), np.array(others.T, dtype=float, order="C"))


@summing_kernel
def _squared_distances(rows: Floats, columns: Floats) -> Floats:
    count = columns.shape[1]
    distances, sums = np.empty((len(rows), count), np.float32), np.zeros(count)
    for i in range(len(rows)):
        for k in range(len(columns)):
            value, column = rows[i, k], columns[k]
            for j in range(count):
                sums[j] += (value - column[j]) * (value - column[j])
        for j in range(count):
            distances[i, j], sums[j] = sums[j], 0.0
    return distances


@summing_kernel
def similarity(distances: Floats, sigma: float, lam: float) -> Floats:
    """R = K + lambda^2, where K is the Gaussian kernel of the squared distances, to six decimals.

    A call to `exp` would not vectorise. So take a short series for exp(x / 64) - 1, and square it six times.
    """
    f32 = np.float32
    matrix = np.empty(distances.shape, np.float32)
    factor, least = f32(-0.5 / sigma**2 / 2**_SQUARINGS), f32(_LEAST_EXPONENT / 2**_SQUARINGS)
    for i in range(len(matrix)):
        row, squares = matrix[i], distances[i]
        for j in range(len(row)):
            x = max(squares[j] * factor, least)
            less_one = x * (f32(1) + x * (f32(1 / 2) + x * (f32(1 / 6) + x * f32(1 / 24))))
            for _ in range(_SQUARINGS):
                less_one *= less_one + f32(2)
            row[j] = less_one + f32(1 + lam**2)
    return matrix


@summing_kernel
def train(
    matrix: Floats,
    targets: Floats,
    caps: Floats,
    counts: Ints,
    epsilon: float,
    rate: float,
    iterations: int,
    in_turn: bool,
) -> Floats:
    """The weights a* - a of several machines that share the symmetric float32 `matrix`, and so read each row once.

    A machine has a row of `targets` and of `caps`, which are each example's C, and learns from its first `counts`.
    An iteration moves every multiplier by the errors at its start, which diverges if the rate is too large for
    the number of rows. With `in_turn`, each sees the moves before it, and any rate under 1 / R[i, i] is safe.
    """
    machines, most = targets.shape
    above, below = np.zeros((machines, most)), np.zeros((machines, most))
    errors, earlier = np.empty((machines, most), np.float32), np.empty((machines, most), np.float32)
    for m in range(machines):
        for i in range(most):
            errors[m, i] = targets[m, i]
    for _ in range(iterations):
        for m in range(0 if in_turn else machines):
            for i in range(most):
                earlier[m, i] = errors[m, i]
        for i in range(most):
            for m in range(machines):
                if i >= counts[m]:
                    continue
                error, before = errors[m, i] if in_turn else earlier[m, i], above[m, i] - below[m, i]
                above[m, i] = min(max(above[m, i] + rate * (error - epsilon), 0.0), caps[m, i])
                below[m, i] = min(max(below[m, i] + rate * (-error - epsilon), 0.0), caps[m, i])
                move = np.float32(above[m, i] - below[m, i] - before)
                if move != 0:  # most multipliers soon rest on a bound, and then cost nothing
                    for j in range(counts[m]):
                        errors[m, j] -= move * matrix[i, j]
    for m in range(machines):
        for i in range(most):
            above[m, i] -= below[m, i]
    return above


@summing_kernel
def weighted_sums(weights: Floats, matrix: Floats, first: int, stop: int) -> Floats:
    """`weights @ matrix[:, first:stop]`, with the same sums on any number of threads."""
    sums = np.zeros((len(weights), stop - first), np.float32)
    for i in range(len(matrix)):
        row = matrix[i, first:stop]
        for m in range(len(weights)):
            weight = weights[m, i]
            if weight != 0:
                for j in range(len(row)):
                    sums[m, j] += weight * row[j]
    return sums
