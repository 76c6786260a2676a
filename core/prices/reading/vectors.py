"""Small operations on whole columns."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...arrays import Bools, Ints


def matches(texts: pa.Array, pattern: str) -> Bools:
    return np.asarray(pc.match_substring_regex(texts, pattern)) if len(texts) else np.zeros(0, bool)


def taken(table: NDArray[Any], at: Ints) -> NDArray[Any]:
    """`table[at]`, for positions from 0 up. Arrow neither widens them first nor asks the system for fresh memory."""
    if at.size < 2**14:
        return np.asarray(table[at])
    found = pc.take(table.view(f"i{table.itemsize}"), at.ravel("F"))
    return np.frombuffer(found.buffers()[1], table.dtype, at.size).reshape(at.shape, order="F")


def group(*columns: Ints) -> tuple[Ints, Ints]:
    """Number the distinct rows of some columns in order of appearance. Also gives the first row of each."""
    ids, first = _numbered(columns[0])
    for column in columns[1:]:
        ids, first = _numbered(ids.astype(np.int64) * (int(column.max(initial=0)) + 1) + column)
    return ids, first


def _numbered(values: Ints) -> tuple[Ints, Ints]:
    count, size = len(values), int(values.max(initial=0)) + 1
    if size > count:
        ids = pd.factorize(values)[0]
        return ids, np.flatnonzero(np.diff(np.maximum.accumulate(ids), prepend=-1))
    earliest = np.full(size, count, np.int32)  # small values index a table, which is quicker than hashing them
    np.minimum.at(earliest, values, np.arange(count, dtype=np.int32))
    first = np.sort(earliest[earliest < count])
    earliest[values[first]] = np.arange(len(first))
    return taken(earliest, values), first


def any_along(flags: Bools | Ints, axis: int) -> Bools:
    return np.asarray(flags.any(axis=axis))


def tally(flags: Bools, axis: int) -> Ints:
    if axis == 0 and flags.shape[1] < 16:
        return np.array([np.count_nonzero(column) for column in flags.T], np.int64)
    return np.asarray(flags.view(np.int8).sum(axis=axis, dtype=np.int8 if flags.shape[axis] < 128 else np.int32))


def carried(codes: Ints, starts: Bools | None = None) -> Ints:
    """Each cell that starts a run, by default each filled one, repeated up to the next: how merged cells read."""
    starts = codes != 0 if starts is None else starts
    origin = np.maximum.accumulate(np.where(starts, np.arange(len(codes)), -1))
    return np.where(origin >= 0, codes[origin], 0)


def is_sorted(values: Ints) -> bool:
    return bool((values[1:] >= values[:-1]).all())


def distinct(values: NDArray[Any]) -> int:
    return len(pd.unique(values))


def spread(count: int, most: int = 2000) -> Ints:
    """Positions that sample a long table evenly."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)
