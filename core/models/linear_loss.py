"""The absolute loss of a whole population of linear models."""

import numpy as np

from ..arrays import Floats
from ..compute.kernels import summing_kernel


def absolute_loss(coefficients: Floats, columns: Floats, targets: Floats, weights: Floats) -> Floats:
    """For each row of `coefficients`, the sum of `weights * abs(targets - row @ columns)`.

    It works in the precision of `columns`, a feature a row; float32 is twice as fast. Nothing is copied if
    `columns`, `targets` and `weights` are contiguous and share that precision.
    """
    dtype = columns.dtype
    return _absolute_loss(
        np.ascontiguousarray(coefficients, dtype),
        np.ascontiguousarray(columns),
        np.ascontiguousarray(targets, dtype),
        np.ascontiguousarray(weights, dtype),
    )


@summing_kernel
def _absolute_loss(coefficients: Floats, columns: Floats, targets: Floats, weights: Floats) -> Floats:
    count, rows = columns.shape
    losses, errors = np.empty(len(coefficients)), np.empty(rows, columns.dtype)
    for i in range(len(coefficients)):
        for row in range(rows):
            errors[row] = targets[row]
        for k in range(0, count - 3, 4):  # four columns a pass: reading and writing the errors is the main cost
            a, b, c, d = coefficients[i, k], coefficients[i, k + 1], coefficients[i, k + 2], coefficients[i, k + 3]
            p, q, r, s = columns[k], columns[k + 1], columns[k + 2], columns[k + 3]
            for row in range(rows):
                errors[row] -= a * p[row] + b * q[row] + c * r[row] + d * s[row]
        for k in range(count - count % 4, count):
            a, p = coefficients[i, k], columns[k]
            for row in range(rows):
                errors[row] -= a * p[row]
        total = columns.dtype.type(0)
        for row in range(rows):
            total += weights[row] * abs(errors[row])
        losses[i] = total
    return losses
