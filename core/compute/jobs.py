"""A stage's work, a wave of shards at a time, so that memory follows the wave and not the table."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Generic, Protocol, TypeVar

from .kernels import foretell_compiling
from .parallel import cores, fan_out

log = logging.getLogger(__name__)
Item = TypeVar("Item")
Loaded = TypeVar("Loaded")
Result = TypeVar("Result", covariant=True)

_WORTH_PROCESSES = 3.5  # rough seconds of work; below it, starting processes costs more than the GIL does
_WORTH_THREADS = 0.012  # the same, for each job; smaller ones are mostly Python, and threads only fight over the GIL
_QUIET_SECONDS = 10


class Job(Protocol[Result]):
    @property
    def cost(self) -> float:
        """A rough guess at its seconds, to choose between threads and processes."""

    def run(self, n_jobs: int) -> Result: ...


class Waves(Generic[Item]):
    """The items, `each` for every worker at a time. Work that takes long says how far it has come."""

    def __init__(self, doing: str, items: Sequence[Item], n_jobs: int, each: int = 2) -> None:
        self._doing, self._items, self._n_jobs = doing, items, n_jobs
        self._size, self._first, self._said = each * cores(n_jobs), 0, time.monotonic()

    def __iter__(self) -> Iterator[Sequence[Item]]:
        for first in range(0, len(self._items), self._size):
            self._first = first
            yield self._items[first : first + self._size]

    def map(self, work: Callable[[Loaded], Result], load: Callable[[Item], Loaded]) -> Iterator[Result]:
        """`work(load(item))` for all items, in order. `load` runs here, and `work` on a thread or on the cluster."""
        for wave in self:
            results = fan_out(work, map(load, wave), self._n_jobs if len(wave) > 1 else 1)
            yield from self._counted(results, len(wave))

    def run(self, jobs: Sequence[Job[Result]]) -> Iterator[Result]:
        """The current wave's jobs, in order. Cores that they leave free go to the populations of their searches."""
        each = max(cores(self._n_jobs) // max(len(jobs), 1), 1)
        cost = sum(job.cost for job in jobs)
        processes = each == 1 and cost * max(len(self._items) / self._size, 1) > _WORTH_PROCESSES
        shared = len(jobs) > 1 and (processes or cost > _WORTH_THREADS * len(jobs))
        if processes:
            foretell_compiling()
        work: Callable[[tuple[Job[Result], int]], Result] = _run
        results = fan_out(work, ((job, each) for job in jobs), self._n_jobs if shared else 1, processes=processes)
        return iter(list(self._counted(results, len(jobs))))

    def _counted(self, results: Iterator[Result], count: int) -> Iterator[Result]:
        for done, result in enumerate(results, 1):
            if time.monotonic() - self._said > _QUIET_SECONDS:
                self._said, wave = time.monotonic(), min(self._size, len(self._items) - self._first)
                log.info("%s: %d%% done", self._doing, 100 * (self._first + wave * done / count) / len(self._items))
            yield result


def _run(order: tuple[Job[Result], int]) -> Result:
    job, n_jobs = order
    return job.run(n_jobs)
