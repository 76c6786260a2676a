"""Compilation of the hot loops."""

import functools
import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from .kernel_cache import KernelCache

log = logging.getLogger(__name__)
Function = TypeVar("Function", bound=Callable[..., Any])
_caches: list[KernelCache] = []


def kernel(function: Function) -> Function:
    """Compile with Numba on first use, cache the result on disk, and release the GIL while it runs."""
    return _compiled(function, fastmath=False)


def summing_kernel(function: Function) -> Function:
    """A `kernel` that may reorder its sums, which lets them use vector instructions. NaN keeps its meaning."""
    return _compiled(function, fastmath={"reassoc", "contract", "nsz", "arcp"})


def _compiled(function: Function, fastmath: bool | set[str]) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", fastmath=fastmath)(function)
    compiled._cache = KernelCache(function)  # where `cache=True` would put Numba's own
    _caches.append(compiled._cache)
    return cast(Function, compiled)


def foretell_compiling() -> None:
    """For work in other processes, which cannot explain their pause. A run need not use every kernel."""
    if sum(cache.is_filled for cache in _caches) < len(_caches) / 2:
        _say_compiling()


@functools.cache
def _say_compiling() -> None:
    log.info("Compiling the numerical kernels. This happens once; later runs start at once.")


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Loading a cached kernel raises no event."""

    def on_start(self, _: object) -> None:
        _say_compiling()

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _CompileNotice())
