"""The exact ARMA likelihood and the forecast recursion, as kernels.

A model's `shape` is (p, q, P, Q, season). Its coefficients come in that order, with statsmodels' signs, and
then its mean if it has one. The filter runs `LANES` models of one shape at once, for little more than the cost
of one: each array's last axis holds the models. Everything is a plain loop, because array expressions are slow
to compile.
"""

import math

import numpy as np

from ...arrays import Floats, Ints
from ...compute.kernels import kernel
from ...compute.lanes import lanes_of, total

LANES = 8  # a model and its derivatives, for the usual orders
_STEADY = 1e-10  # the gain is final once the error's variance is this close to the shock's
_LEAST_VARIANCE = 0.999  # no error can vary less than a shock, so anything under 1 is rounding gone wild


@kernel
def polynomials_of(coefficients: Floats, shape: Ints) -> Floats:
    """The AR and MA polynomials with their seasonal factors multiplied in, as 2 x lags from 0 x models."""
    season = shape[4]
    polynomials = np.zeros((2, 1 + max(shape[0] + season * shape[2], shape[1] + season * shape[3]), LANES))
    terms = lanes_of(coefficients, LANES)
    for side in range(2):
        polynomial, sign = lanes_of(polynomials[side], LANES), 1.0 if side else -1.0
        plain, seasonal = side * shape[0], shape[0] + shape[1] + side * shape[2]
        polynomial[0] = 1.0
        for i in range(shape[side]):
            polynomial[i + 1] = sign * terms[plain + i]
        for i in range(shape[side], -1, -1):  # from the top, since the products land on higher lags
            for j in range(shape[2 + side]):
                polynomial[i + season * (j + 1)] += polynomial[i] * sign * terms[seasonal + j]
    return polynomials


@kernel
def _autocovariances(polynomials: Floats) -> Floats:
    """For shocks of unit variance: those of the AR part, by Durbin-Levinson backwards, spread by the MA part."""
    size = polynomials.shape[1]
    ar, ma = lanes_of(polynomials[0], LANES), lanes_of(polynomials[1], LANES)
    orders = lanes_of(np.zeros((size * size, LANES)), LANES)  # the best autoregression of order k starts at k * size
    of_ar = lanes_of(np.zeros((2 * size, LANES)), LANES)
    for j in range(size):
        orders[(size - 1) * size + j] = ar[j]
    of_ar[0] = 1.0
    for k in range(size - 1, 0, -1):
        partial = orders[k * size + k]
        growth = 1.0 / (1.0 - partial * partial)
        of_ar[0] *= growth
        for j in range(1, k):
            orders[(k - 1) * size + j] = (orders[k * size + j] - partial * orders[k * size + k - j]) * growth
    for lag in range(1, 2 * size):
        k = min(lag, size - 1)
        for j in range(1, k + 1):
            of_ar[lag] -= orders[k * size + j] * of_ar[lag - j]
    autocovariances = np.zeros((size, LANES))
    result = lanes_of(autocovariances, LANES)
    for gap in range(size):
        weight = ma[gap]
        for j in range(1, size - gap):
            weight += ma[j] * ma[j + gap]
        for lag in range(size):
            result[lag] += weight * (of_ar[lag + gap] + of_ar[abs(lag - gap)] if gap else of_ar[lag])
    return autocovariances


@kernel
def innovations(w: Floats, coefficients: Floats, shape: Ints, errors: Floats, states: Floats) -> Floats:
    """Run the Kalman filter over `w`, by the Chandrasekhar recursion, and return each model's log determinant.

    Fills `errors` with the one-step errors, each scaled to the variance of a shock. `states` gets a row for each
    of the last few values: what the past up to it adds to the first model's autoregression at each later step.
    """
    polynomials = polynomials_of(coefficients, shape)
    size, count = polynomials.shape[1] - 1, shape[0] + shape[1] + shape[2] + shape[3]
    ar, covariances = lanes_of(polynomials[0], LANES), lanes_of(_autocovariances(polynomials), LANES)
    work, ends = np.zeros((3, size + 1, LANES)), np.zeros((2, LANES))
    state, gain, change = lanes_of(work[0], LANES), lanes_of(work[1], LANES), lanes_of(work[2], LANES)
    for i in range(size):
        for j in range(i + 1):
            gain[i] += ar[j] * covariances[i + 1 - j]
        change[i] = gain[i]
    scaled, zero = lanes_of(errors, LANES), state[size]
    mean = lanes_of(coefficients, LANES)[count] if len(coefficients) > count else zero
    variance, determinant, precision, weight = covariances[0], zero + 1.0, zero, zero
    steady, first_kept = False, len(w) - len(states)
    for t in range(len(w)):
        if not steady:
            precision = 1.0 / variance
            weight = math.sqrt(precision)
        expected = state[0]
        error = w[t] - mean - expected
        scaled[t] = error * weight
        error *= precision
        for i in range(size):
            state[i] = state[i + 1] - ar[i + 1] * expected + gain[i] * error
        if not steady:
            determinant *= variance
            lead = change[0]
            share = lead * precision
            steady = total(max(variance - 1.0, 0.0)) < LANES * _STEADY
            variance -= share * lead
            for i in range(size):
                moved = change[i + 1] - ar[i + 1] * lead
                change[i] = moved - share * gain[i]
                gain[i] -= share * moved
        if t >= first_kept:
            for i in range(size):
                states[t - first_kept, i] = work[0, i, 0]
    lanes_of(ends, LANES)[0], lanes_of(ends, LANES)[1] = determinant, variance
    for lane in range(LANES):
        ends[0, lane] = math.log(ends[0, lane]) if ends[1, lane] > _LEAST_VARIANCE else math.inf
    log_determinants: Floats = ends[0]
    return log_determinants


@kernel
def recur(paths: Floats, polynomial: Floats, first: int) -> None:
    """Divide each row by a lag polynomial, in place, from column `first` on. Earlier columns are the past."""
    for t in range(first, paths.shape[1]):
        for lag in range(1, min(len(polynomial), t + 1)):
            if polynomial[lag] != 0:  # most lags of a seasonal polynomial are empty
                for row in range(paths.shape[0]):
                    paths[row, t] -= polynomial[lag] * paths[row, t - lag]
