"""The one joblib fan-out, shared by series, populations and repeated runs."""

import zlib
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

import joblib

Item = TypeVar("Item")
Result = TypeVar("Result")


def cores(n_jobs: int) -> int:
    """The number of workers that `n_jobs` stands for; -1 is all that there are."""
    return int(joblib.effective_n_jobs(n_jobs))


def fan_out(
    work: Callable[[Item], Result], items: Iterable[Item], n_jobs: int, *, processes: bool = False
) -> Iterator[Result]:
    """Yield `work(item)` for each item, in order.

    Threads suit kernels, which release the GIL. Processes take seconds to start, and pay only for long
    stretches of Python. Inside `joblib.parallel_config(backend=...)`, that backend is used instead.
    """
    if n_jobs == 1:
        return map(work, items)
    parallel = joblib.Parallel(n_jobs=n_jobs, prefer="processes" if processes else "threads", return_as="generator")
    results: Iterator[Result] = parallel(joblib.delayed(work)(item) for item in items)
    return results


def seed_for(seed: int, *labels: object) -> int:
    """A seed for one piece of work that depends on what the work is, never on its order or its worker."""
    return zlib.crc32(repr((seed, *map(str, labels))).encode())
