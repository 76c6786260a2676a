"""Compilation of the hot loops."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event, registry

log = logging.getLogger(__name__)
Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with Numba on first use, cache the result on disk, and release the GIL while it runs."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def summing_kernel(function: Function) -> Function:
    """A `kernel` that may reorder its sums, which lets them use vector instructions. NaN keeps its meaning."""
    options = {"reassoc", "contract", "nsz", "arcp"}
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy", fastmath=options)(function))


def load_compiler() -> None:
    """Numba takes a second to set itself up for the first kernel, even a cached one. This does so in advance."""
    registry.cpu_target.target_context.refresh()


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Explains the pause, once. Loading a cached kernel raises no event."""

    said = False

    def on_start(self, _: object) -> None:
        if not self.said:
            self.said = True
            log.info("Compiling the numerical kernels. This happens once; later runs start at once.")

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _CompileNotice())
