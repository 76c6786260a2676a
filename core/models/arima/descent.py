"""Maximum likelihood by Levenberg-Marquardt, over free parameters that always give a stationary, invertible model."""

import math

import numpy as np

from ...arrays import Floats, Ints
from ...compute.kernels import kernel, summing_kernel
from .likelihood import innovations

_NUDGE = 1e-6  # the step of the numerical derivatives
_LONGEST_STEP = 1.0
_PATIENCE = 2  # steps in a row that gain too little


@summing_kernel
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


@summing_kernel
def _residuals(w: Floats, free: Floats, shape: Ints, out: Floats) -> float:
    """Fill `out` with errors whose sum of squares, which is returned, is least where the likelihood is greatest."""
    factor = math.exp(0.5 * innovations(w, constrain(free, shape), shape, out, np.zeros((0, 0))) / len(w))
    total = 0.0
    for t in range(len(w)):
        out[t] *= factor
        total += out[t] * out[t]
    return total


@summing_kernel
def _normal_equations(w: Floats, free: Floats, shape: Ints, residuals: Floats, jacobian: Floats) -> Floats:
    """J'J, with J'r as a further column."""
    count = len(free)
    system = np.zeros((count, count + 1))
    for i in range(count):
        held, row = free[i], jacobian[i]
        free[i] = held + _NUDGE
        _residuals(w, free, shape, row)
        free[i] = held
        slope = 0.0
        for t in range(len(w)):
            row[t] = (row[t] - residuals[t]) / _NUDGE
            slope += row[t] * residuals[t]
        system[i, count] = slope
        for j in range(i + 1):
            product = 0.0
            for t in range(len(w)):
                product += row[t] * jacobian[j, t]
            system[i, j] = system[j, i] = product
    return system


@kernel
def _damped_step(system: Floats, damping: float) -> Floats:
    """Solve the damped normal equations by Gauss-Jordan elimination, and shorten a step that is too long."""
    count = len(system)
    rows, step = np.zeros((count, count + 1)), np.zeros(count)
    for i in range(count):
        for j in range(count + 1):
            rows[i, j] = system[i, j]
        rows[i, i] += damping
    for pivot in range(count):
        for i in range(count):
            ratio = rows[i, pivot] / rows[pivot, pivot] if i != pivot else 0.0
            for j in range(pivot, count + 1):
                rows[i, j] -= ratio * rows[pivot, j]
    longest = _LONGEST_STEP
    for i in range(count):
        longest = max(longest, abs(rows[i, count] / rows[i, i]))
    for i in range(count):
        step[i] = -rows[i, count] / rows[i, i] * _LONGEST_STEP / longest
    return step


@kernel
def descend(w: Floats, free: Floats, shape: Ints, tolerance: float, steps: int) -> float:
    """Improve `free` in place until a step gains less than `tolerance` in AIC. Returns the sum of squares."""
    n, count = len(w), len(free)
    residuals, tried, trial, jacobian = np.zeros(n), np.zeros(n), np.zeros(count), np.zeros((count, n))
    loss = _residuals(w, free, shape, residuals)
    damping, stalls = 1e-2, 0
    for _ in range(steps):
        system = _normal_equations(w, free, shape, residuals, jacobian)
        best = loss
        while damping < 1e4:
            step = _damped_step(system, damping * loss)
            for i in range(count):
                trial[i] = free[i] + step[i]
            best = _residuals(w, trial, shape, tried)
            if best < loss:
                break
            damping *= 8.0
        if not best < loss:
            break
        for i in range(count):
            free[i] = trial[i]
        residuals, tried = tried, residuals
        stalls = stalls + 1 if n * (1.0 - best / loss) < tolerance else 0
        loss, damping = best, max(damping / 5.0, 1e-9)
        if stalls == _PATIENCE:
            break
    return loss if loss < math.inf else math.inf
