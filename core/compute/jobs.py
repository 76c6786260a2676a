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

    def __init__(self, doing: str, items: Sequence[Item], n_jobs: int, each: int = 1) -> None:
        size = each * cores(n_jobs)
        self._waves = [items[first : first + size] for first in range(0, len(items), size)]
        self._doing, self._n_jobs, self._done, self._said = doing, n_jobs, 0.0, time.monotonic()

    def map(self, work: Callable[[Loaded], Result], load: Callable[[Item], Loaded]) -> Iterator[Result]:
        """`work(load(item))` for all items, in order. `load` runs here, and `work` on a thread or on the cluster."""
        for wave in self._waves:
            yield from self._counted(fan_out(work, map(load, wave), self._n_jobs if len(wave) > 1 else 1), len(wave))

    def run(
        self, plan: Callable[[Sequence[Item]], tuple[Loaded, Sequence[Job[Result]]]]
    ) -> Iterator[tuple[Loaded, list[Result]]]:
        """For each wave, what `plan` keeps of it and the results of its jobs, in order.

        While one wave's jobs run, the caller gets the results of the one before, and the next is planned.
        """
        running: list[tuple[Loaded, Iterator[Result]]] = []
        for wave in self._waves:
            kept, jobs = plan(wave)
            finished = [(earlier, list(results)) for earlier, results in running]
            running = [(kept, self._started(jobs))]
            while finished:
                yield finished.pop()
        yield from ((kept, list(results)) for kept, results in running)

    def _started(self, jobs: Sequence[Job[Result]]) -> Iterator[Result]:
        """Cores that the jobs leave free go to the populations of their searches."""
        each, cost = max(cores(self._n_jobs) // max(len(jobs), 1), 1), sum(job.cost for job in jobs)
        processes = each == 1 and cost * len(self._waves) > _WORTH_PROCESSES
        shared = len(jobs) > 1 and (processes or cost > _WORTH_THREADS * len(jobs))
        if processes:
            foretell_compiling()
        work: Callable[[tuple[Job[Result], int]], Result] = _run
        results = fan_out(work, [(job, each) for job in jobs], self._n_jobs if shared else 1, processes=processes)
        return self._counted(results, len(jobs))

    def _counted(self, results: Iterator[Result], count: int) -> Iterator[Result]:
        for done, result in enumerate(results, 1):
            if time.monotonic() - self._said > _QUIET_SECONDS:
                self._said = time.monotonic()
                log.info("%s: %d%% done", self._doing, 100 * (self._done + done / count) / len(self._waves))
            yield result
        self._done += 1


def _run(order: tuple[Job[Result], int]) -> Result:
    job, n_jobs = order
    return job.run(n_jobs)
