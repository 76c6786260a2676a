"""The sequential SVR trainer, and the matrix that it works on."""

import numpy as np
from scipy.spatial.distance import cdist

from ..arrays import Floats
from ..compute.kernels import summing_kernel

_LEAST_EXPONENT = np.float32(-30)  # smaller values would only breed denormal numbers, which are slow


def squared_distances(rows: Floats, others: Floats) -> Floats:
    return np.asarray(cdist(rows, others, "sqeuclidean"), dtype=np.float32)


def similarity(distances: Floats, sigma: float, lam: float) -> Floats:
    """R = K + lambda^2, where K is the Gaussian kernel of the squared distances."""
    matrix = distances * np.float32(-0.5 / sigma**2)
    np.exp(np.maximum(matrix, _LEAST_EXPONENT, out=matrix), out=matrix)
    matrix += np.float32(lam**2)
    return matrix


@summing_kernel
def train(
    matrix: Floats, targets: Floats, caps: Floats, epsilon: float, rate: float, iterations: int, in_turn: bool
) -> Floats:
    """The weights a* - a of the first `len(targets)` rows of the symmetric float32 `matrix`. `caps` is C for each.

    An iteration moves every multiplier by the errors at its start, which diverges if the rate is too large for
    the number of rows. With `in_turn`, each sees the moves before it, and any rate under 1 / R[i, i] is safe.
    """
    count = len(targets)
    above, below = np.zeros(count), np.zeros(count)
    errors, earlier = np.empty(count, np.float32), np.zeros(count)
    for i in range(count):
        errors[i] = targets[i]
    for _ in range(iterations):
        for i in range(count):
            earlier[i] = errors[i]
        for i in range(count):
            error, before = errors[i] if in_turn else earlier[i], above[i] - below[i]
            above[i] = min(max(above[i] + rate * (error - epsilon), 0.0), caps[i])
            below[i] = min(max(below[i] + rate * (-error - epsilon), 0.0), caps[i])
            move, row = np.float32(above[i] - below[i] - before), matrix[i]
            if move != 0:  # most multipliers soon rest on a bound, and then cost nothing
                for j in range(count):
                    errors[j] -= move * row[j]
    for i in range(count):
        above[i] -= below[i]
    return above
