"""Maximum likelihood by Levenberg-Marquardt, over free parameters that always give a stationary, invertible model."""

import math

import numpy as np

from ...arrays import Floats, Ints
from ...compute.kernels import kernel
from ...compute.lanes import lanes_of
from .likelihood import LANES, innovations
from .regression import solve_with_ridge

_NUDGE = 1e-6  # the step of the numerical derivatives: about the square root of the filter's rounding
_LONGEST_STEP = 1.0  # in a free parameter; a longer one would leap to where tanh is flat
_PATIENCE = 2  # steps in a row that gain too little
# Marquardt's damping, as a share of the loss. It starts near Gauss-Newton, and at its most no step is left.
_FIRST_DAMPING, _LEAST_DAMPING, _MOST_DAMPING = 1e-2, 1e-9, 1e4
_AFTER_FAILURE, _AFTER_SUCCESS = 8.0, 1 / 5  # unequal, so that it does not swing between two values


@kernel
def constrain(free: Floats, shape: Ints) -> Floats:
    """Free parameters to coefficients: tanh gives partial autocorrelations, and Durbin-Levinson does the rest."""
    coefficients = np.zeros(len(free))
    first = 0
    for block in range(4):
        sign = 1.0 if block % 2 else -1.0
        for k in range(shape[block]):
            partial = math.tanh(free[first + k])
            for j in range((k + 1) // 2):
                near, far = coefficients[first + j], coefficients[first + k - 1 - j]
                coefficients[first + j] = near + sign * partial * far
                coefficients[first + k - 1 - j] = far + sign * partial * near
            coefficients[first + k] = partial
        first += shape[block]
    for i in range(first, len(free)):
        coefficients[i] = free[i]
    return coefficients


@kernel
def _evaluate(w: Floats, free: Floats, shape: Ints, errors: Floats, factors: Floats) -> float:
    """Filter the model, and beside it one with each parameter nudged, `LANES` of them to a group.

    Each model's `errors`, times its factor, have a sum of squares that is least where its likelihood is
    greatest. Returns that of the model itself.
    """
    count = len(free)
    coefficients, no_states = np.zeros((count, LANES)), np.zeros((0, 0))
    for group in range(len(errors)):
        for lane in range(LANES):
            nudged = min(group * LANES + lane, count) - 1  # spare lanes repeat the last
            held = free[nudged]
            free[nudged] += _NUDGE if nudged >= 0 else 0.0
            model = constrain(free, shape)
            free[nudged] = held
            for i in range(count):
                coefficients[i, lane] = model[i]
        log_determinants = innovations(w, coefficients, shape, errors[group], no_states)
        for lane in range(LANES):
            factors[group, lane] = math.exp(0.5 * log_determinants[lane] / len(w))
    squares = 0.0
    for t in range(len(w)):
        squares += errors[0, t, 0] * errors[0, t, 0]
    return float(squares * factors[0, 0] * factors[0, 0])


@kernel
def _normal_equations(errors: Floats, factors: Floats, count: int) -> Floats:
    """J'J, with J'r as a further column. The nudged models' errors are overwritten with the derivatives, J."""
    groups, n = len(errors), errors.shape[1]
    rows, factor = lanes_of(errors, LANES), lanes_of(factors, LANES)
    residuals = np.empty(n)
    for t in range(n):
        residuals[t] = errors[0, t, 0] * factors[0, 0]
    for group in range(groups):
        for t in range(n):
            rows[group * n + t] = (rows[group * n + t] * factor[group] - residuals[t]) * (1 / _NUDGE)
    for t in range(n):
        errors[0, t, 0] = residuals[t]
    products, system = _products(errors, count + 1), np.empty((count, count + 1))
    for i in range(count):
        system[i, count] = products[i + 1, 0]
        for j in range(i + 1):
            system[i, j] = system[j, i] = products[i + 1, j + 1]
    return system


@kernel
def _products(columns: Floats, count: int) -> Floats:
    """The lower triangle of X'X, for the first `count` columns of X, which is groups x steps x lanes."""
    groups, n = len(columns), columns.shape[1]
    products = np.zeros((groups * LANES, groups * LANES))
    rows, sums = lanes_of(columns, LANES), lanes_of(products, LANES)
    for i in range(0, count, 4):  # four sums at once, or each addition would wait for the one before
        own, lane = i // LANES, i % LANES
        for group in range(own + 1):
            a = b = c = d = sums[i * groups + group]
            for t in range(n):
                row = rows[group * n + t]
                a += columns[own, t, lane] * row
                b += columns[own, t, lane + 1] * row
                c += columns[own, t, lane + 2] * row
                d += columns[own, t, lane + 3] * row
            at = i * groups + group
            sums[at], sums[at + groups], sums[at + 2 * groups], sums[at + 3 * groups] = a, b, c, d
    return products


@kernel
def descend(w: Floats, free: Floats, shape: Ints, tolerance: float, steps: int) -> float:
    """Improve `free` in place until a step gains less than `tolerance` in AIC. Returns the sum of squares."""
    n, count = len(w), len(free)
    groups = count // LANES + 1
    errors, factors, trial = np.empty((groups, n, LANES)), np.empty((groups, LANES)), np.empty(count)
    loss = _evaluate(w, free, shape, errors, factors)
    damping, stalls = _FIRST_DAMPING, 0
    for _ in range(steps):
        system = _normal_equations(errors, factors, count)
        best = loss
        while damping < _MOST_DAMPING:
            step, longest = solve_with_ridge(system, damping * loss), _LONGEST_STEP
            for i in range(count):
                longest = max(longest, abs(step[i]))
            for i in range(count):
                trial[i] = free[i] - step[i] * _LONGEST_STEP / longest
            best = _evaluate(w, trial, shape, errors, factors)
            if best < loss:
                break
            damping *= _AFTER_FAILURE
        if not best < loss:
            break
        for i in range(count):
            free[i] = trial[i]
        stalls = stalls + 1 if n * (1.0 - best / loss) < tolerance else 0
        loss, damping = best, max(damping * _AFTER_SUCCESS, _LEAST_DAMPING)
        if stalls == _PATIENCE:
            break
    return loss if loss < math.inf else math.inf  # NaN too
