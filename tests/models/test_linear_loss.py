import numpy as np
import pytest
from scipy.optimize import linprog

from staplecast.core.models.linear_loss import AbsoluteLoss
from staplecast.core.search.problem import Problem
from staplecast.core.search.runner import run_search
from staplecast.core.search.space import Real, Space


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("count", [1, 4, 11])
def test_the_batched_loss_equals_plain_numpy(dtype, count):
    rng = np.random.default_rng(count)
    coefficients, columns = rng.normal(size=(6, count)), rng.normal(size=(count, 203))
    targets, weights = rng.normal(size=203), rng.random(203)
    losses = AbsoluteLoss(columns.astype(dtype), targets, weights, penalty=0.5)(coefficients)
    expected = np.abs(targets - coefficients @ columns) @ weights + 0.5 * (coefficients**2).sum(axis=1)
    assert losses == pytest.approx(expected, rel=100 * float(np.finfo(dtype).eps))


@pytest.mark.parametrize("seed", range(3))
def test_the_evolution_strategy_comes_within_one_per_cent_of_the_linear_programme(seed):
    rng = np.random.default_rng(seed)
    columns = rng.normal(size=(16, 500)) + rng.normal(size=500)
    targets, weights = rng.uniform(-1, 1, 16) @ columns + rng.standard_t(3, 500), np.ones(500)
    optimum = -linprog(-targets, A_eq=columns, b_eq=np.zeros(16), bounds=(-1, 1)).fun  # the dual programme
    space = Space(*(Real(f"gene{i}", -2, 2) for i in range(16)))
    problem = Problem(space, AbsoluteLoss(columns, targets, weights), 20_000)
    assert optimum <= run_search(problem, "evolution", seed=seed).loss <= 1.01 * optimum
