"""The one joblib fan-out, shared by series, populations and repeated runs."""

import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TypeVar

import joblib
import numpy as np

from ..arrays import Ints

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
    prefer = "processes" if processes else "threads"
    parallel = joblib.Parallel(n_jobs=n_jobs, prefer=prefer, return_as="generator", max_nbytes=None)
    # The item travels inside its task. As an argument, dask would keep it on one worker, and lose it with that worker.
    results: Iterator[Result] = parallel(joblib.delayed(partial(work, item))() for item in items)
    return results


def seed_for(seed: int, *labels: object) -> int:
    """A seed for one piece of work that depends on what the work is, never on its order or its worker."""
    return zlib.crc32(repr((seed, *map(str, labels))).encode())


def scrambled(keys: Ints) -> Ints:
    """Unsigned 64-bit numbers that look random, one for each key: the output function of SplitMix64."""
    keys = keys + np.uint64(0x9E3779B97F4A7C15)
    keys = (keys ^ keys >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ keys >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return keys ^ keys >> np.uint64(31)
