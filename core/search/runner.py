"""The one loop around every optimizer: budget, memo, failures, stopping, the log and the fan-out."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ..arrays import Floats
from ..compute.parallel import cores, fan_out
from .optimizer import Optimizer, Search, SearchContext
from .problem import Outcome, Problem, Trial
from .registry import search_named

_CHUNKS_PER_WORKER = 16  # candidates differ in cost, so one chunk each would leave workers idle
_MOST_IDLE_GENERATIONS = 100  # in a row, with nothing that the memo did not know


def run_search(problem: Problem, search: str | Search, *, seed: int, n_jobs: int = 1) -> Outcome:
    """Minimise the problem's loss. The outcome depends on the seed, and never on the number of workers."""
    optimizer = (search_named(search) if isinstance(search, str) else search)(_context(problem, seed))
    run = _Run(problem, n_jobs, remember=problem.costly or optimizer.revisits or problem.space.size < math.inf)
    if problem.start is not None and len(problem.start):
        run.score(np.array(problem.start, dtype=float))
    while run.evaluations < problem.budget:
        run.generation += 1
        optimizer.tell(run.score(problem.space.decode(optimizer.ask())))
        if run.stops(optimizer):
            break
    return Outcome(run.best, run.loss, run.evaluations, run.trials, run.failure)


def _context(problem: Problem, seed: int) -> SearchContext:
    start = problem.space.encode(np.empty((0, len(problem.space))) if problem.start is None else problem.start)
    spread = problem.spread if len(start) else None
    return SearchContext(problem.space, problem.budget, np.random.default_rng(seed), start, spread)


class _Run:
    """The state of one search. Generation 0 holds the problem's starting points."""

    def __init__(self, problem: Problem, n_jobs: int, remember: bool) -> None:
        self.problem = problem
        self.workers = cores(n_jobs) if problem.costly and n_jobs != 1 else 1
        self.memo: dict[bytes, float] | None = {} if remember else None
        self.best = problem.space.decode(np.full((1, len(problem.space)), 0.5))[0]
        self.loss = math.inf
        self.generation = self.evaluations = self.last_gain = self.last_evaluation = 0
        self.trials: list[Trial] = []
        self.failure = ""

    def stops(self, optimizer: Optimizer) -> bool:
        if optimizer.converged or self.generation - self.last_gain == optimizer.patience:
            return True
        if optimizer.generations is not None:
            return self.generation >= optimizer.generations
        idle = self.generation - self.last_evaluation
        return self.evaluations >= self.problem.space.size or idle >= _MOST_IDLE_GENERATIONS

    def score(self, candidates: Floats) -> Floats:
        """A loss for each candidate. Those beyond the budget count as failed."""
        room = self.problem.budget - self.evaluations
        if self.memo is None:
            losses = self._evaluate(candidates[:room])
            return losses if len(candidates) <= room else np.append(losses, [math.inf] * (len(candidates) - room))
        keys = [row.tobytes() for row in candidates.astype(np.float32)]  # alike to rounding is the same
        fresh = list({key: i for i, key in enumerate(keys) if key not in self.memo}.values())[:room]
        if fresh:
            self.memo.update(zip((keys[i] for i in fresh), self._evaluate(candidates[fresh]).tolist(), strict=True))
        return np.array([self.memo.get(key, math.inf) for key in keys])

    def _evaluate(self, candidates: Floats) -> Floats:
        if self.workers == 1 or len(candidates) == 1:
            losses, failure = _attempt(self.problem.loss, candidates)
        else:
            chunks = np.array_split(candidates, min(self.workers * _CHUNKS_PER_WORKER, len(candidates)))
            losses, failure = _joined(list(fan_out(partial(_attempt, self.problem.loss), chunks, self.workers)))
        self.failure = self.failure or failure
        self._log(candidates, losses)
        return losses

    def _log(self, candidates: Floats, losses: Floats) -> None:
        before = self.evaluations
        self.evaluations, self.last_evaluation = before + len(losses), self.generation
        for i in range(len(losses)) if self.problem.costly else [int(losses.argmin())]:
            loss = float(losses[i])
            if loss < self.loss:
                self.best, self.loss, self.last_gain = candidates[i].copy(), loss, self.generation
            evaluations = before + i + 1 if self.problem.costly else self.evaluations
            self.trials.append(Trial(self.generation, evaluations, loss, self.loss, tuple(candidates[i].tolist())))


def _attempt(loss: Callable[[Floats], Floats], chunk: Floats) -> tuple[Floats, str]:
    """The chunk's losses, infinite where a candidate failed, and the first error. A failure spoils no other row."""
    try:
        losses = np.array(loss(chunk), dtype=float)
    except Exception as error:
        if len(chunk) == 1:
            return np.array([math.inf]), f"{type(error).__name__}: {error}"
        return _joined([_attempt(loss, row[None]) for row in chunk])
    if not math.isfinite(sum(losses.tolist())):  # one quick test, since a cheap search comes here thousands of times
        losses[~np.isfinite(losses)] = math.inf
    return losses, ""


def _joined(attempts: list[tuple[Floats, str]]) -> tuple[Floats, str]:
    return np.concatenate([losses for losses, _ in attempts]), next((why for _, why in attempts if why), "")
