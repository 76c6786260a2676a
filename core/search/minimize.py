"""`minimize`: the papers' searches on any function."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError, StaplecastWarning
from .bounds import Bound, Variables
from .minimum import Minimum
from .problem import Problem, Trial
from .registry import search_named
from .runner import run_search

_FIRST_SPREAD, _LEAST_SPREAD = 0.1, 1e-7  # of a colony's later rounds: the gap between its nodes, and the memo's grain


def minimize(
    function: Callable[[Any], float],
    bounds: Sequence[Bound],
    search: str = "crow",
    budget: int = 1000,
    seed: int = 0,
    n_jobs: int = 1,
    *,
    integrality: Sequence[bool] | bool = False,
) -> Minimum:
    """Search for the array `x` with the least `function(x)`, in at most `budget` calls.

    `bounds` has a `(low, high)` for each variable. A variable is whole if its bound is a `range`, or if SciPy's
    `integrality` marks it, and it then reaches the function as an integer. `search` is "crow", "firefly",
    "evolution", "ants", "random" or "grid". The result depends on `seed`, and never on `n_jobs`, the number of threads.

    A point where the function raises, or is not finite, is passed over with a warning. If all are, its error is raised.
    """
    _check(function, budget, seed, n_jobs)
    search_named(search)
    variables = Variables.of(bounds, integrality)
    loss = _Loss(function, variables)
    trials = _trials(Problem(variables.space, loss, int(budget), costly=True), search, int(seed), int(n_jobs))
    best, failed = min(trials, key=lambda trial: trial.loss), sum(trial.loss == math.inf for trial in trials)
    if failed == len(trials):
        if loss.errors:
            raise loss.errors[0]
        value = loss.at(best.candidate)  # one that failed in another process raises here
        raise InputError(f"The function was not finite at any point tried; the first gave {value}. Check the bounds.")
    if failed:
        why = f"{type(loss.errors[0]).__name__}: {loss.errors[0]}" if loss.errors else "no finite value"
        message = f"The function failed at {failed:,} of {len(trials):,} points, which were passed over ({why})."
        warnings.warn(message, StaplecastWarning, stacklevel=2)
    return Minimum(
        x=variables.point(best.candidate),
        fun=best.loss,
        nfev=len(trials),
        nit=trials[-1].generation,
        success=True,
        message="The budget was spent." if len(trials) == budget else "The search ended by itself, within the budget.",
        search=search,
        history=_history(trials, variables),
    )


@dataclass
class _Loss:
    """Calls the function once for each candidate, whether it fails or not, so that `nfev` is exact."""

    function: Callable[[Any], float]
    variables: Variables
    errors: list[Exception] = field(default_factory=list)
    """The first, at least."""

    def __call__(self, candidates: Floats) -> Floats:
        losses = np.full(len(candidates), math.inf)
        for i, candidate in enumerate(candidates.tolist()):
            try:
                losses[i] = self.at(candidate)
            except Exception as error:
                self.errors += [] if self.errors else [error]
        return losses

    def at(self, candidate: Sequence[float]) -> float:
        value = self.function(self.variables.point(candidate))
        values = np.ravel(value)
        if len(values) != 1 or not isinstance(values.tolist()[0], Real):
            raise InputError(f"The function must return one number, such as a sum of squares, and returned {value!r}.")
        return float(values[0])


def _trials(problem: Problem, search: str, seed: int, n_jobs: int) -> list[Trial]:
    """Ants walk on a few nodes of each range, so a new colony starts on finer nodes around the best point."""
    outcome = run_search(problem, search, seed=seed, n_jobs=n_jobs)
    trials, spread = outcome.trials, _FIRST_SPREAD
    refines = search == "ants" and math.isinf(problem.space.size) and math.isfinite(outcome.loss)
    while refines and len(trials) < problem.budget and spread > _LEAST_SPREAD:
        finer = replace(problem, budget=problem.budget - len(trials), start=outcome.best[None], spread=spread)
        outcome, before = run_search(finer, search, seed=seed + len(trials), n_jobs=n_jobs), trials[-1].generation
        trials += [trial._replace(generation=before + trial.generation) for trial in outcome.trials]
        spread /= 2
    return trials


def _history(trials: list[Trial], variables: Variables) -> pd.DataFrame:
    losses = pd.Series([trial.loss for trial in trials])
    points = pd.DataFrame([variables.point(trial.candidate).tolist() for trial in trials]).add_prefix("x")
    columns = {"evaluation": losses.index + 1, "generation": [trial.generation for trial in trials]}
    return pd.DataFrame(columns | {"fun": losses, "best": losses.cummin()}).join(points)


def _check(function: object, budget: object, seed: object, n_jobs: object) -> None:
    if not callable(function):
        raise InputError("The first argument must be the function itself: minimize(f, bounds), not f(x).")
    if not (isinstance(budget, Real) and float(budget).is_integer() and float(budget) >= 1):
        raise InputError(f"budget = {budget!r}: give the most calls to spend, from 1 up, such as budget=1000.")
    if not (isinstance(seed, Integral) and int(seed) >= 0):
        raise InputError(f"seed = {seed!r}: give a whole number from 0 up, such as seed=1.")
    if not (isinstance(n_jobs, Integral) and n_jobs != 0):
        raise InputError(f"n_jobs = {n_jobs!r}: give a number of workers, such as n_jobs=2, or -1 for every core.")
