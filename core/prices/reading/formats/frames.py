"""Data frames and Parquet."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pandas.api import types

from ....arrays import Floats, Ints
from ....errors import InputError
from ..cells.grid import TEXT, Grid, as_cell, build_grid
from ..limits import check_all_values, check_extent, check_unpacked


def parquet_frame(content: bytes) -> pd.DataFrame:
    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        about, fields = file.metadata, list(file.schema_arrow)
        numeric = sum(pa.types.is_floating(field.type) or pa.types.is_integer(field.type) for field in fields)
        check_all_values(about.num_rows * max(numeric, 1))
        check_extent(about.num_rows, about.num_columns)
        check_unpacked(sum(about.row_group(number).total_byte_size for number in range(about.num_row_groups)))
        texts = [field.name for field in fields if field.type in (pa.string(), TEXT)]
        table = pq.ParquetFile(pa.BufferReader(content), read_dictionary=texts).read(use_threads=False)
        frame = table.to_pandas(date_as_object=False, split_blocks=True, self_destruct=True, use_threads=False)
        pa.default_memory_pool().release_unused()
        return frame
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"The Parquet file is damaged or cut short ({error}). Download or save it again.") from None


def frame_grid(frame: pd.DataFrame) -> Grid:
    """The labels of the columns become header rows, and an index that says something becomes the first columns."""
    check_all_values(len(frame) * sum(map(types.is_numeric_dtype, frame.dtypes)))
    check_extent(*frame.shape)
    tiers = frame.columns.nlevels
    columns = [(label if tiers > 1 else (label,), values) for label, values in frame.items()]
    if not _only_counts(frame.index):
        levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
        columns[:0] = [((*[None] * (tiers - 1), level.name), pd.Series(level)) for level in levels]
    if isinstance(frame.columns, pd.RangeIndex) and frame.columns.start == 0:
        columns, tiers = [((), values) for _, values in columns], 0

    collected = _Collector()
    index = np.empty((tiers + len(frame), len(columns)), np.int32, order="F")
    for number, (label, values) in enumerate(columns):
        index[:tiers, number] = [collected.cell(_heading(part)) for part in label]
        index[tiers:, number] = collected.column(values)
    grid = collected.grid(index)
    return replace(grid, rows=grid.rows - tiers)


def _only_counts(index: pd.Index) -> bool:
    """Row numbers, perhaps filtered or shuffled, unlike an index of years."""
    if index.nlevels > 1 or index.name is not None or not types.is_integer_dtype(index.dtype):
        return False
    return not (len(index) and index.min() >= 1800 and index.max() <= 2100)


def _heading(label: object) -> object:
    return None if isinstance(label, str) and label.startswith("Unnamed: ") else label


class _Collector:
    """Gathers distinct texts and numbers. Until the counts are known, numbers have the codes from -2 down."""

    def __init__(self) -> None:
        self._texts: dict[str, int] = {}
        self._numbers: list[Floats] = [np.empty(0)]
        self._count = 0

    def cell(self, value: object) -> int:
        cell = as_cell(value)
        if isinstance(cell, str):
            return self._texts.setdefault(cell, len(self._texts))
        return -1 if cell is None else int(self._stored(np.array([cell]))[0])

    def column(self, values: pd.Series) -> Ints:
        try:
            codes, uniques = pd.factorize(values)
        except TypeError:  # lists or dictionaries
            codes, uniques = pd.factorize(values.astype(str))
        if types.is_float_dtype(uniques.dtype):
            found = self._stored(uniques.to_numpy(np.float64))
        else:
            found = np.array([self.cell(value) for value in uniques.tolist()], np.int64)
        return np.asarray(np.append(found, -1)[codes])

    def _stored(self, numbers: Floats) -> Ints:
        self._numbers.append(numbers)
        self._count += len(numbers)
        return -2 - np.arange(self._count - len(numbers), self._count)

    def grid(self, index: Ints) -> Grid:
        texts = pa.array([text.encode(errors="replace") for text in self._texts], TEXT)
        return build_grid(np.where(index < -1, len(texts) - 2 - index, index), texts, np.concatenate(self._numbers))
