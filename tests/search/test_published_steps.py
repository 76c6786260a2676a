"""The steps that set each paper's search apart, driven through ask and tell."""

import numpy as np
import pytest
from scipy import stats

from staplecast.core.search.ants import Ants
from staplecast.core.search.crow import Crow
from staplecast.core.search.evolution import DRAW_RANGE, NORMALS, Evolution, breed
from staplecast.core.search.firefly import Firefly
from staplecast.core.search.optimizer import SearchContext
from staplecast.core.search.space import Choice, Integer, Real, Space

SQUARE = Space(Real("x", 0, 1), Real("y", 0, 1))
ORDERS = Space(Integer("p", 0, 7), Integer("q", 0, 7))


def context(space=SQUARE, start=()):
    return SearchContext(space, 1000, np.random.default_rng(0), np.reshape(start, (-1, len(space))))


def along(moves, directions):
    """Whether each move runs exactly in its direction."""
    cross = moves[:, 0] * directions[:, 1] - moves[:, 1] * directions[:, 0]
    return (np.abs(cross) < 1e-12) & ((moves * directions).sum(axis=1) >= 0)


@pytest.mark.parametrize(("awareness", "share"), [(0.0, 0.5), (0.4, 0.3), (1.0, 0.0)])
def test_half_of_the_unnoticed_crows_follow_the_best_one(awareness, share):
    crows = Crow(context(), flock=2000, flight=1.0, awareness=awareness)
    before = crows.ask()
    crows.tell(np.arange(2000.0))
    assert along(crows.ask() - before, before[0] - before).mean() == pytest.approx(share, abs=0.03)


def test_a_long_flight_carries_a_crow_past_the_hiding_place():
    crows = Crow(context(start=[[0.5, 0.5]] + [[0.4, 0.5]] * 999), flock=1000, flight=2.5, awareness=0.0)
    crows.tell(np.arange(1000.0))
    assert crows.ask()[:, 0].max() == pytest.approx(0.4 + 2.5 * 0.1, abs=0.005)


def test_a_crow_remembers_only_a_better_place():
    crows = Crow(context(), flock=2, awareness=1.0)
    first = crows.ask()
    crows.tell(np.array([2.0, 2.0]))
    second = crows.ask()
    crows.tell(np.array([1.0, 3.0]))
    assert crows.memory.tolist() == [second[0].tolist(), first[1].tolist()]


def test_awareness_changes_after_ten_iterations_without_a_better_best():
    crows, seen = Crow(context(), flock=3), []
    for _ in range(11):
        crows.tell(np.array([1.0, 2.0, 4.0]))
        seen.append(crows.awareness)
    assert seen == pytest.approx([0.1] * 10 + [0.9 * 1 / 4 + 0.1])


def test_fireflies_move_by_equation_4_and_the_brightest_stays():
    flies = Firefly(context(), population=20, alpha=0.0, beta0=0.7, gamma=1.0, span=2.0)
    before = 2 * flies.ask()
    flies.tell(np.abs(np.arange(20.0) - 4))
    toward = before[4] - before
    expected = before + 0.7 * np.exp(-(np.linalg.norm(toward, axis=1) ** 2))[:, None] * toward
    assert 2 * flies.ask() == pytest.approx(expected)


def test_the_random_step_of_a_firefly_shrinks_and_spares_the_brightest():
    flies = Firefly(context(), population=500, alpha=0.1, shrink=0.5, beta0=0.0)
    for widest in (0.05, 0.025):
        before = flies.ask()
        flies.tell(np.arange(500.0))
        assert np.abs(flies.ask() - before).max() == pytest.approx(widest, rel=0.02)
        assert (flies.ask()[0] == before[0]).all()


def test_published_fireflies_barely_change_their_order_and_mended_ones_do():
    def share_moved(**settings):
        flies = Firefly(context(ORDERS), population=200, **settings)
        before = ORDERS.decode(flies.ask())
        flies.tell(np.arange(200.0))
        return (ORDERS.decode(flies.ask()) != before).any(axis=1).mean()

    assert share_moved(alpha=0.1, beta0=0.1, gamma=1.0, span=8, whole_steps=False) < 0.1
    assert share_moved() > 0.9
    assert share_moved(alpha=0.0, beta0=0.0) > 0.5


def test_steps_mutate_first_and_then_move_the_mean_of_two_parents_drawn_for_each_gene():
    genes, steps = np.array([[0.2, 0.4], [0.9, 0.9], [0.6, 0.8]]), np.array([[0.01, 0.02], [1, 1], [0.03, 0.06]])
    normals = [[0.5, 2.0], [-1.0, -0.3], [1.5, 1.5]]  # for each gene's step and move, and then the shared one
    chances = np.hstack([[[0.1, 0.9], [0.7, 0.9], stats.norm.cdf(normals[2])], stats.norm.cdf(normals)])
    draws = (chances * DRAW_RANGE).astype(np.uint16)[None]
    tables = NORMALS, np.exp(0.4 * NORMALS), np.exp(0.6 * NORMALS)
    child, child_steps = breed(genes, steps, np.array([0, 2]), draws, *tables)
    expected_steps = np.array([0.02, 0.06]) * np.exp(0.4 * 1.5 + 0.6 * np.array([0.5, -1.0]))
    assert child_steps[0] == pytest.approx(expected_steps, rel=0.002)
    assert child[0] == pytest.approx([0.4, 0.8] + expected_steps * [2.0, -0.3], rel=0.002)


def test_moves_are_normal_and_steps_log_normal_at_the_usual_rates():
    strategy = Evolution(context(start=[[0.5, 0.5]]), parents=1, pressure=5000, first_steps=(0.001, 0.001))
    strategy.tell(np.zeros(1))
    moves, mutations = (strategy.ask() - 0.5) / strategy.steps, np.log(strategy.steps / 0.001)
    assert stats.kstest(moves.ravel(), "norm").pvalue > 0.01
    shared, own = 1 / (2 * 2), 1 / (2 * 2**0.5)  # the squares of the rates, for two genes
    assert np.cov(mutations.T, moves.T) == pytest.approx(
        np.diag([own, own, 1, 1]) + shared * np.outer([1, 1, 0, 0], [1, 1, 0, 0]), abs=0.05
    )


def test_parents_have_seven_children_each_and_never_survive_them():
    strategy = Evolution(context(start=[[0.1, 0.1]] * 3), parents=3, first_steps=(1e-9, 1e-9))
    strategy.tell(np.zeros(3))
    assert strategy.ask().shape == (21, 2)
    strategy.ask()[:3] = 0.9
    strategy.tell(1 + np.arange(21.0))  # every child is worse than its parents
    assert strategy.ask() == pytest.approx(np.full((21, 2), 0.9))


def published_ants():
    return Ants(context(Space(Choice("w", (1, 2, 3, 4)))), ants=100, evaporation=0.9, wander=0.0, elitist=False)


def test_pheromone_evaporates_and_only_the_best_ants_lay_more():
    ants, expected = published_ants(), np.ones(4)
    for unit, quality in ((6.0, 1.0), (3.0, 2.0)):
        chosen = (ants.ask()[:, 0] * 4).astype(int)
        ants.tell(unit * (1 + np.abs(chosen - 2.0)))
        expected = 0.1 * expected + np.array([0, 0, (chosen == 2).sum() * quality, 0])
        assert ants.pheromone[0] == pytest.approx(expected)


def test_a_colony_ends_when_all_ants_agree_even_on_a_perfect_fit():
    ants = published_ants()
    while not ants.converged and len(ants.variances) < 50:
        ants.tell(np.abs(ants.ask()[:, 0] - 0.375))
    assert ants.converged and ants.pheromone[0].argmax() == 1
    assert ants.variances[0] > 1 and ants.variances[-1] == 0
