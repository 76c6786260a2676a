"""Numba's disk cache, made safe.

A compiled kernel holds a copy of every kernel that it calls and every constant that it reads, but Numba looks only at
the kernel's own file to see whether it is out of date. It also refuses to start where it cannot write.
"""

import functools
import hashlib
import inspect
import logging
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.runtime import rtsys

log = logging.getLogger(__name__)
_KEY_LENGTH = 12  # hex digits; Windows limits the length of a path


class KernelCache(NullCache):  # type: ignore[misc]
    """Opened at the first call, when the kernels that come later in a file exist too."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @functools.cached_property
    def _disk(self) -> Any:
        try:
            return _FingerprintedCache(self._function)
        except RuntimeError:  # neither the installation nor the user's cache folder can be written to
            _say_uncached()
            return None

    @property
    def is_filled(self) -> bool:
        return self._disk is not None and self._disk.index.exists()

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return self._disk and self._disk.load_overload(signature, context)
        except OSError:
            _say_uncached()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            if self._disk:
                self._disk.save_overload(signature, compiled)
        except OSError:
            _say_uncached()


class _FingerprintedCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        key = _fingerprint(function)
        name = f"{self._impl.filename_base}.{key[:_KEY_LENGTH]}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, key)
        self.index = Path(self.cache_path) / f"{name}.nbi"

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba's own would first set up the whole compiler, for half a second. Compiled code needs far less."""
        rtsys.initialize(context)
        import_module("numba.cpython.hashing")  # it defines symbols that a kernel with a dict or a set links to
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def _fingerprint(function: Callable[..., Any]) -> str:
    """Of the files of this kernel and of all that it calls, at any depth, and of the constants that they read."""
    digest, functions = hashlib.sha256(), [function]
    for each in functions:  # grows on the way
        digest.update(Path(inspect.getfile(each)).read_bytes())
        for value in _globals_read(each):
            if callee := getattr(value, "py_func", None) or getattr(value, "_defn", None):  # a kernel, or an intrinsic
                functions += [] if callee in functions else [callee]
            elif isinstance(value, np.ndarray):
                digest.update(value.tobytes())
            elif isinstance(value, int | float | str | tuple | np.generic):
                digest.update(repr(value).encode())
    return digest.hexdigest()


def _globals_read(function: Callable[..., Any]) -> Iterator[object]:
    names = sorted(_names(function.__code__))
    for value in (function.__globals__[name] for name in names if name in function.__globals__):
        if isinstance(value, ModuleType):
            yield from (vars(value)[name] for name in names if name in vars(value))
        else:
            yield value


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(inner) for inner in code.co_consts if isinstance(inner, CodeType)))


@functools.cache
def _say_uncached() -> None:
    log.warning(
        "The compiled kernels cannot be kept on disk, so every run compiles them again. "
        "Set NUMBA_CACHE_DIR to a folder that you can write to."
    )
