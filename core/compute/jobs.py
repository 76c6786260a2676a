"""Shares the cores between series and populations, and shows progress."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import Protocol, TypeVar

from .kernels import foretell_compiling
from .parallel import cores, fan_out

log = logging.getLogger(__name__)
Result = TypeVar("Result", covariant=True)

_WORTH_PROCESSES = 3.5  # rough seconds of work; below it, starting processes costs more than the GIL does
_WORTH_THREADS = 0.012  # the same, for each job; smaller ones are mostly Python, and threads only fight over the GIL
_QUIET_SECONDS = 10


class Job(Protocol[Result]):
    @property
    def cost(self) -> float:
        """A rough guess at its seconds, to choose between threads and processes and to show progress."""

    def run(self, n_jobs: int) -> Result: ...


def run_jobs(jobs: Sequence[Job[Result]], n_jobs: int, doing: str) -> Iterator[Result]:
    """Results in order. Cores that the jobs leave free go to the populations of their searches."""
    workers = cores(n_jobs)
    each = max(workers // max(len(jobs), 1), 1)
    costs = list(accumulate(job.cost + 1e-3 for job in jobs))
    processes = each == 1 and bool(jobs) and costs[-1] > _WORTH_PROCESSES
    shared = len(jobs) > 1 and (processes or costs[-1] > _WORTH_THREADS * len(jobs))
    if processes:
        foretell_compiling()
    said = time.monotonic()
    work: Callable[[tuple[Job[Result], int]], Result] = _run
    results = fan_out(work, ((job, each) for job in jobs), n_jobs if shared else 1, processes=processes)
    for result, done in zip(results, costs, strict=True):
        if time.monotonic() - said > _QUIET_SECONDS:
            said = time.monotonic()
            log.info("%s: %d%% done", doing, 100 * done / costs[-1])
        yield result


def _run(order: tuple[Job[Result], int]) -> Result:
    job, n_jobs = order
    return job.run(n_jobs)
