import math

import numba
import numpy as np
import pytest

from staplecast.core.compute.lanes import lanes_of, total


@numba.njit
def every_operation(values):
    rows = lanes_of(values, 8)
    a, b = rows[0], rows[1]
    rows[2] = (a + 2) * b - 1.5 / a
    rows[3] = math.sqrt(abs(a)) + min(max(a, -0.5), b)
    rows[4] = 7
    rows[4] -= a
    return total(a * b)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_arithmetic_on_lanes_equals_numpys(dtype):
    values = np.random.default_rng(0).normal(size=(6, 8)).astype(dtype)
    a, b, *_, untouched = values.copy()
    assert every_operation(values) == pytest.approx(a @ b, rel=1e-5)
    expected = [a, b, (a + 2) * b - 1.5 / a, np.sqrt(abs(a)) + np.minimum(np.maximum(a, -0.5), b), 7 - a, untouched]
    assert values == pytest.approx(np.array(expected), rel=1e-5)


def test_an_array_with_gaps_in_memory_is_refused():
    with pytest.raises(numba.TypingError):
        every_operation(np.zeros((6, 16))[:, ::2])
