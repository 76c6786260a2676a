import math
import threading

import joblib
import numpy as np
import pytest
from scipy.optimize import Bounds, OptimizeResult

from staplecast.core import InputError, StaplecastWarning, minimize

SEARCHES = ["crow", "firefly", "evolution", "ants", "random"]
SQUARE, LOWEST = [(-5, 5), (-5, 5)], np.array([1.234, -2.2])


def bowl(x):
    return ((x - LOWEST) ** 2).sum()


@pytest.mark.parametrize("search", SEARCHES)
def test_each_search_finds_the_bottom_of_a_bowl_and_accounts_for_every_call(search):
    calls = []
    result = minimize(lambda x: calls.append(x) or bowl(x), SQUARE, search, budget=600)
    assert isinstance(result, OptimizeResult)
    assert result.x == pytest.approx(LOWEST, abs=0.5 if search == "random" else 0.03)
    assert result.fun == bowl(result.x) == result.history["best"].iloc[-1]
    assert result.nfev == len(calls) <= 600
    assert result.history[["x0", "x1"]].to_numpy().tolist() == np.array(calls).tolist()
    assert result.history["generation"].is_monotonic_increasing and np.abs(calls).max() <= 5


@pytest.mark.parametrize("search", SEARCHES)
def test_the_result_depends_on_the_seed_and_not_on_the_workers(search):
    one, two, other = (minimize(bowl, SQUARE, search, 60, seed, jobs) for seed, jobs in [(1, 1), (1, 2), (2, 1)])
    assert one.history.equals(two.history) and not one.history.equals(other.history)


def test_a_population_runs_on_two_workers_at_once():
    meeting = threading.Barrier(2, timeout=20)
    assert minimize(lambda x: meeting.wait() * 0 + 1, SQUARE, "random", budget=8, n_jobs=2).nfev == 8
    assert not meeting.broken


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize(
    ("bounds", "integrality"),
    [([range(1, 8, 2), (0, 1)], False), ([(0.5, 5), (0, 1)], [True, False]), (Bounds([1, 0], [5, 1]), [1, 0])],
)
def test_whole_variables_reach_the_function_as_integers(search, bounds, integrality):
    def loss(x):
        assert type(x[0]) is int and type(x[1]) is float
        return abs(len(range(x[0])) - 5) + x[1]

    assert minimize(loss, bounds, search, 100, integrality=integrality).x[0] == 5


def test_a_range_of_any_length_and_a_fixed_value_are_searched():
    result = minimize(lambda x: abs(x[0] - 123_456_789), [range(10**9), range(4, 5)], "evolution")
    assert result.x.dtype.kind == "i" and result.x.tolist() == [pytest.approx(123_456_789, rel=0.001), 4]
    assert minimize(bowl, [(1, 1), (-5, 5)], budget=50).x[0] == 1


@pytest.mark.parametrize("search", SEARCHES)
def test_a_function_that_always_fails_raises_its_own_error(search):
    with pytest.raises(KeyError, match="rice"):
        minimize(lambda x: {}["rice"], SQUARE, search, budget=20, n_jobs=2)


@pytest.mark.services
def test_an_error_in_other_processes_is_raised_too():
    with joblib.parallel_config(backend="loky"), pytest.raises(ZeroDivisionError):
        minimize(lambda x: 1 / 0, SQUARE, "random", budget=8, n_jobs=2)


def test_points_that_fail_are_passed_over_with_a_warning_and_called_only_once():
    calls = []
    with pytest.warns(StaplecastWarning, match=r"failed at \d+ of 200 points.*ValueError"):
        result = minimize(lambda x: calls.append(x) or math.sqrt(x[0]), SQUARE, budget=200)
    assert result.nfev == len(calls) and 0 <= result.fun < 0.3


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ({"bounds": (-5, 5)}, r"such as \[\(-5, 5\)"),
        ({"bounds": {"a": (0, 1)}}, "lists no variables"),
        ({"bounds": [(5, -5)]}, "low up to a finite high"),
        ({"bounds": [(0, None)]}, "low up to a finite high"),
        ({"bounds": [range(3, 3)]}, "no whole number"),
        ({"integrality": [True]}, r"such as \[True, False\]"),
        ({"search": "bees"}, "Choose from crow"),
        ({"budget": 0.5}, "budget=1000"),
        ({"seed": -1}, "seed=1"),
        ({"n_jobs": 0}, "n_jobs=2"),
        ({"function": 3.0}, "the function itself"),
        ({"function": lambda x: x}, "one number"),
        ({"function": lambda x: None}, "returned None"),
        ({"function": lambda x: math.nan}, "not finite at any point"),
    ],
)
def test_a_mistake_is_answered_with_the_right_form(mistake, message):
    with pytest.raises(InputError, match=message):
        minimize(**{"function": bowl, "bounds": SQUARE, "budget": 10} | mistake)


def test_the_result_shows_its_point_and_draws_its_history():
    result = minimize(bowl, SQUARE, budget=30)
    assert f"{result.x[0]:.6g}" in repr(result) and f"{result.fun:.6g}" in result._repr_html_()
    assert list(result.plot().data[1].y) == result.history["best"].tolist()
