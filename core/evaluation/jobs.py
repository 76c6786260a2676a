"""Shares the cores between series and populations, and shows progress."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Protocol, TypeVar

from ..parallel import cores, fan_out

log = logging.getLogger(__name__)
Result = TypeVar("Result", covariant=True)

_WORTH_PROCESSES = 12.0  # rough seconds of work; below it, starting processes costs more than the GIL does
_QUIET_SECONDS = 10


class Job(Protocol[Result]):
    @property
    def cost(self) -> float:
        """A rough guess at its seconds, used only to choose between threads and processes."""

    def run(self, n_jobs: int) -> Result: ...


def run_jobs(jobs: Sequence[Job[Result]], n_jobs: int, doing: str) -> Iterator[Result]:
    """Results in order. Cores that the jobs leave free go to the populations of their searches."""
    workers = cores(n_jobs)
    each = max(workers // max(len(jobs), 1), 1)
    processes = each == 1 and sum(job.cost for job in jobs) > _WORTH_PROCESSES
    said = time.monotonic()
    work: Callable[[tuple[Job[Result], int]], Result] = _run
    results = fan_out(work, ((job, each) for job in jobs), 1 if len(jobs) < 2 else n_jobs, processes=processes)
    for done, result in enumerate(results, 1):
        if time.monotonic() - said > _QUIET_SECONDS:
            said = time.monotonic()
            log.info("%s: %d%% done", doing, 100 * done // len(jobs))
        yield result


def _run(order: tuple[Job[Result], int]) -> Result:
    job, n_jobs = order
    return job.run(n_jobs)
