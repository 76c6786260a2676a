import threading
from functools import partial

import numpy as np
import pytest

from staplecast.core import InputError
from staplecast.core.search.crow import Crow
from staplecast.core.search.problem import Problem
from staplecast.core.search.registry import SEARCHES
from staplecast.core.search.runner import run_search
from staplecast.core.search.space import Choice, Integer, Log, Real, Space

MIXED = Space(Real("x", -5, 5), Log("rate", 1e-4, 1), Integer("order", 0, 7))
ORDERS = Space(Integer("p", 0, 7), Integer("q", 0, 7))
GENES = Space(*(Real(f"gene{i}", -1, 1) for i in range(24)))
every_search = pytest.mark.parametrize("search", SEARCHES)


def mixed_loss(rows):
    return np.abs(rows[:, 0] - 1) + np.abs(np.log10(rows[:, 1]) + 2) + np.abs(rows[:, 2] - 5)


def order_loss(rows):
    return np.abs(rows - (2, 6)).sum(axis=1) - 5000


def recorded(loss):
    seen = []

    def recording(rows):
        seen.extend(map(tuple, rows))
        return loss(rows)

    return recording, seen


def test_a_space_decodes_what_it_encodes():
    space = Space(*MIXED.dimensions, Choice("batch", (1, 32)))
    values = np.array([[-5, 1e-4, 0, 1], [0.5, 0.02, 3, 32], [5, 1, 7, 32]])
    assert space.decode(space.encode(values)) == pytest.approx(values)


@every_search
def test_each_search_finds_a_known_optimum_of_a_mixed_space(search):
    outcome = run_search(Problem(MIXED, mixed_loss, 4000), search, seed=1)
    assert outcome.best[2] == 5
    assert outcome.loss < (0.35 if search in ("grid", "random") else 0.05)
    assert outcome.loss == mixed_loss(outcome.best[None])[0]


@every_search
def test_each_search_finds_the_best_order_and_tries_none_twice(search):
    loss, seen = recorded(order_loss)
    outcome = run_search(Problem(ORDERS, loss, 64), search, seed=0)
    assert tuple(outcome.best) == (2, 6)
    assert len(seen) == len(set(seen)) == outcome.evaluations


@every_search
@pytest.mark.parametrize("budget", [1, 2, 12, 50])
@pytest.mark.parametrize("costly", [False, True])
def test_no_search_leaves_its_budget_or_its_bounds(search, budget, costly):
    loss, seen = recorded(mixed_loss)
    outcome = run_search(Problem(MIXED, loss, budget, costly, start=np.array([[5, 1, 7]])), search, seed=0)
    assert 1 <= len(seen) == outcome.evaluations <= budget
    assert (np.min(seen, axis=0) >= (-5, 0.999e-4, 0)).all() and (np.max(seen, axis=0) <= (5, 1.001, 7)).all()


@every_search
def test_the_start_is_tried_first_and_is_never_lost(search):
    loss, seen = recorded(mixed_loss)
    outcome = run_search(Problem(MIXED, loss, 30, start=np.array([[1, 0.01, 5]]), spread=0.01), search, seed=0)
    assert seen[0] == tuple(outcome.best) == (1, 0.01, 5)


@pytest.mark.parametrize("search", ["crow", "firefly", "evolution", "ants", "random"])
def test_a_warm_start_beats_both_its_start_and_a_cold_search(search):
    def loss(rows):
        return np.abs(rows - 0.4).sum(axis=1)

    start = np.full((1, 24), 0.43)
    warm = run_search(Problem(GENES, loss, 600, start=start, spread=0.005), search, seed=0)
    assert warm.loss < min(loss(start)[0], run_search(Problem(GENES, loss, 600), search, seed=0).loss)


@every_search
def test_the_seed_decides_the_outcome_and_the_workers_do_not(search):
    problem = Problem(MIXED, mixed_loss, 30, costly=True)
    one, two = (run_search(problem, search, seed=3, n_jobs=n_jobs) for n_jobs in (1, 2))
    assert one.trials == two.trials
    assert (run_search(problem, search, seed=4).trials == one.trials) == (search == "grid")


def test_a_cheap_population_is_one_call_on_the_calling_thread():
    calls = []

    def loss(rows):
        calls.append((threading.get_ident(), len(rows)))
        return mixed_loss(rows)

    outcome = run_search(Problem(MIXED, loss, 1000), partial(Crow, generations=3, flock=20), seed=0, n_jobs=2)
    assert calls == [(threading.get_ident(), 20)] * 3
    assert [trial.evaluations for trial in outcome.trials] == [20, 40, 60]


def test_the_log_of_a_costly_search_has_every_trial_and_the_best_so_far():
    outcome = run_search(Problem(MIXED, mixed_loss, 40, costly=True), "crow", seed=0)
    losses = mixed_loss(np.array([trial.candidate for trial in outcome.trials]))
    assert [trial.evaluations for trial in outcome.trials] == list(range(1, 41))
    assert [trial.loss for trial in outcome.trials] == pytest.approx(losses)
    assert [trial.best for trial in outcome.trials] == pytest.approx(np.minimum.accumulate(losses))


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_candidate_that_raises_or_gives_no_number_spoils_no_other(n_jobs):
    def loss(rows):
        if (rows[:, 0] == 3).any():
            raise ArithmeticError("singular")
        return np.select([rows[:, 0] == 1, rows[:, 0] == 4], [np.nan, -np.inf], order_loss(rows))

    outcome = run_search(Problem(ORDERS, loss, 64, costly=True), "grid", seed=0, n_jobs=n_jobs)
    assert tuple(outcome.best) == (2, 6)
    assert {trial.candidate[0] for trial in outcome.trials if trial.loss == np.inf} == {1, 3, 4}
    assert outcome.failure == "ArithmeticError: singular"


@every_search
@pytest.mark.filterwarnings("error")
def test_the_loss_is_infinite_when_every_candidate_fails(search):
    outcome = run_search(Problem(MIXED, lambda rows: np.full(len(rows), np.nan), 300), search, seed=0)
    assert outcome.loss == np.inf
    assert np.isfinite(outcome.best).all()


@pytest.mark.parametrize("search", ["crow", "firefly", "evolution", "ants"])
def test_a_search_that_has_converged_leaves_its_budget_unspent(search):
    problem = Problem(MIXED, lambda rows: 1 + mixed_loss(rows).round(2), 100_000)
    assert run_search(problem, search, seed=0).evaluations < 10_000


def test_a_grid_over_dozens_of_coefficients_is_refused_with_the_reason():
    with pytest.raises(InputError, match=r"cannot search 24 values at once.*such as evolution"):
        run_search(Problem(GENES, np.sum, 100_000), "grid", seed=0)


def test_an_unknown_search_is_refused_with_the_names():
    with pytest.raises(InputError, match="crow, firefly"):
        run_search(Problem(MIXED, mixed_loss, 10), "bees", seed=0)
