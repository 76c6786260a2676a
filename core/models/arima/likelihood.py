"""The exact ARMA likelihood and the forecast recursion, as kernels.

A model's `shape` is (p, q, P, Q, season). Its coefficients come in that order, with statsmodels' signs, and
then its mean if it has one. Everything is a plain loop, because array expressions are slow to compile.
"""

import math

import numpy as np

from ...arrays import Floats, Ints
from ...compute.kernels import kernel, summing_kernel

_STEADY = 1e-10  # the gain is final once the error's variance is this close to the shock's


@summing_kernel
def polynomials_of(coefficients: Floats, shape: Ints) -> Floats:
    """The AR and MA polynomials with their seasonal factors multiplied in, as two rows from lag 0."""
    season = shape[4]
    rows = np.zeros((2, 1 + max(shape[0] + season * shape[2], shape[1] + season * shape[3])))
    for side in range(2):
        sign = 1.0 if side else -1.0
        plain, seasonal = side * shape[0], shape[0] + shape[1] + side * shape[2]
        for i in range(shape[side] + 1):
            term = sign * coefficients[plain + i - 1] if i else 1.0
            rows[side, i] += term
            for j in range(shape[2 + side]):
                rows[side, i + season * (j + 1)] += term * sign * coefficients[seasonal + j]
    return rows


@summing_kernel
def _autocovariances(polynomials: Floats) -> Floats:
    """For shocks of unit variance: those of the AR part, by Durbin-Levinson backwards, spread by the MA part."""
    size = polynomials.shape[1]
    levels, pure, result = np.zeros((size, size)), np.zeros(2 * size), np.zeros(size)
    for j in range(size):
        levels[size - 1, j] = polynomials[0, j]
    pure[0] = 1.0
    for k in range(size - 1, 0, -1):
        growth = 1.0 / (1.0 - levels[k, k] * levels[k, k])
        pure[0] *= growth
        for j in range(1, k):
            levels[k - 1, j] = (levels[k, j] - levels[k, k] * levels[k, k - j]) * growth
    for lag in range(1, 2 * size):
        k = min(lag, size - 1)
        for j in range(1, k + 1):
            pure[lag] -= levels[k, j] * pure[lag - j]
    for gap in range(size):
        weight = 0.0
        for j in range(size - gap):
            weight += polynomials[1, j] * polynomials[1, j + gap]
        for lag in range(size):
            result[lag] += weight * (pure[lag + gap] + pure[abs(lag - gap)] if gap else pure[lag])
    return result


@summing_kernel
def innovations(w: Floats, coefficients: Floats, shape: Ints, errors: Floats, states: Floats) -> float:
    """Run the Kalman filter over `w`, by the Chandrasekhar recursion, and return the log determinant.

    Fills `errors` with the one-step errors, each scaled to the variance of a shock. Row t of `states`, unless it
    is empty, gets what the first t values add to the autoregression at each later step.
    """
    count = shape[0] + shape[1] + shape[2] + shape[3]
    mean = coefficients[count] if len(coefficients) > count else 0.0
    polynomials = polynomials_of(coefficients, shape)
    covariances = _autocovariances(polynomials)
    size = len(covariances) - 1
    ar, state, gain, change = np.zeros(size + 1), np.zeros(size + 1), np.zeros(size + 1), np.zeros(size + 1)
    for i in range(size):
        ar[i] = -polynomials[0, i + 1]
        for j in range(i + 1):
            gain[i] += polynomials[0, j] * covariances[i + 1 - j]
        change[i] = gain[i]
    variance, determinant, precision, weight = covariances[0], 1.0, 1.0, 1.0
    steady = False
    for t in range(len(w)):
        if not steady:
            precision = 1.0 / variance
            weight = math.sqrt(precision)
        expected = state[0]
        error = w[t] - mean - expected
        errors[t] = error * weight
        error *= precision
        for i in range(size):
            state[i] = state[i + 1] + ar[i] * expected + gain[i] * error
        if not steady:
            determinant *= variance
            lead = change[0]
            share = lead * precision
            steady = variance - 1.0 < _STEADY
            variance -= share * lead
            for i in range(size):
                moved = change[i + 1] + ar[i] * lead
                change[i] = moved - share * gain[i]
                gain[i] -= share * moved
        if len(states):
            for i in range(size):
                states[t + 1, i] = state[i]
    return math.log(determinant) if variance > 0.999 else math.inf  # a smaller variance is rounding gone wild


@kernel
def recur(paths: Floats, polynomial: Floats, first: int) -> None:
    """Divide each row by a lag polynomial, in place, from column `first` on. Earlier columns are the past."""
    for row in range(paths.shape[0]):
        for t in range(first, paths.shape[1]):
            for lag in range(1, min(len(polynomial), t + 1)):
                paths[row, t] -= polynomial[lag] * paths[row, t - lag]
