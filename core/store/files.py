"""Single files: Parquet that carries the format's version, JSON, and writes that are whole or absent."""

import hashlib
import json
import os
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ..errors import InputError, StaplecastError

Built = TypeVar("Built")
FORMAT = 2  # of the workspace and of a saved forecaster; see migrations.py
_VERSION_KEY = b"staplecast.format"
ROW_GROUP = 250_000  # rows: about the least that is read to get at one series
BATCH_ROWS = 500_000  # some tens of megabytes, and enough to hide the cost of each call to pandas


def check_format(version: int, path: Path) -> None:
    if version > FORMAT:
        raise InputError(
            f"{path} has format version {version}, and this staplecast reads up to version {FORMAT}. "
            "Upgrade staplecast, or use another workspace. Nothing was changed."
        )


def damaged(path: Path, cause: object) -> StaplecastError:
    return StaplecastError(f"{path} is missing or damaged ({cause}). Restore it from a backup.")


@contextmanager
def _opened(path: Path, categories: Sequence[str] | None = None) -> Iterator[pq.ParquetFile]:
    try:
        with pq.ParquetFile(path, read_dictionary=categories) as file:
            check_format(int((file.schema_arrow.metadata or {}).get(_VERSION_KEY, FORMAT)), path)
            yield file
    except (pa.ArrowException, OSError) as error:
        raise damaged(path, error) from None


def read_table(
    path: Path,
    columns: Sequence[str] | None = None,
    series: Collection[str] | None = None,
    *,
    categories: Sequence[str] | None = None,
) -> pd.DataFrame:
    """With `series`, only their rows, and only the row groups that hold them are read.

    The text columns in `categories` come as such, which is far quicker where their values repeat.
    """
    with _opened(path, categories) as file:
        if series is None:
            return file.read(columns).to_pandas()
        names, columns = sorted(series), list(columns or file.schema_arrow.names)
        key, wanted = file.schema_arrow.names.index("unique_id"), pa.array(names, pa.large_string())
        parts = [file.schema_arrow.empty_table().select(columns)]
        with _opened(path, ["unique_id"]) as keys:
            for group in range(file.num_row_groups):
                span = file.metadata.row_group(group).column(key).statistics
                if not (span and span.has_min_max) or bisect_left(names, span.min) < bisect_right(names, span.max):
                    own = keys.read_row_group(group, ["unique_id"])["unique_id"].combine_chunks()
                    chosen = pc.is_in(own.dictionary, wanted).take(own.indices)
                    if pc.any(chosen).as_py():
                        parts.append(file.read_row_group(group, columns).filter(chosen))
        return pa.concat_tables(parts).to_pandas()


def read_batches(path: Path, columns: Sequence[str] | None = None, rows: int = BATCH_ROWS) -> Iterator[pd.DataFrame]:
    """About `rows` at a time, in whole series, from a file that keeps each series' rows together."""
    with _opened(path) as file:
        held = file.schema_arrow.empty_table().select(columns or file.schema_arrow.names)
        for batch in file.iter_batches(rows, columns=columns):
            if len(held) and (whole := pc.index(held["unique_id"], held["unique_id"][-1]).as_py()):
                yield held[:whole].to_pandas()
                held = held[whole:]
            held = pa.concat_tables([held, pa.Table.from_batches([batch])])
        yield held.to_pandas()


def read_pieces(path: Path, columns: Sequence[str] | None = None) -> Iterator[pd.DataFrame]:
    """The rows in their order, a bounded number at a time."""
    with _opened(path) as file:
        for batch in file.iter_batches(BATCH_ROWS, columns=columns):
            yield batch.to_pandas()


def empty_table(types: dict[str, str]) -> pd.DataFrame:
    return _empty(tuple(types.items())).copy()


@cache
def _empty(types: tuple[tuple[str, str], ...]) -> pd.DataFrame:
    """Kept, since making one takes as long as reading a small table."""
    return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in types})


def series_in(path: Path) -> set[str]:
    return {name for piece in read_pieces(path, ["unique_id"]) for name in piece["unique_id"].unique().tolist()}


def column_names(path: Path) -> list[str]:
    with _opened(path) as file:
        return list(file.schema_arrow.names)


def row_count(path: Path) -> int:
    with _opened(path) as file:
        return int(file.metadata.num_rows)


def date_span(path: Path, columns: Sequence[str] = ("ds",)) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The first and the last date in these columns, from the file's footer. NaT if there is none."""
    with _opened(path) as file:
        footer, places = file.metadata, [n for n, name in enumerate(file.schema_arrow.names) if name in columns]
        spans = [footer.row_group(group).column(n).statistics for group in range(file.num_row_groups) for n in places]
        ends = pd.DatetimeIndex([end for span in spans if span and span.has_min_max for end in (span.min, span.max)])
    return ends.min(), ends.max()


def written_by(path: Path) -> int | None:
    """The format's version in a table, or None if another program wrote it."""
    with _opened(path) as file:
        return int((file.schema_arrow.metadata or {}).get(_VERSION_KEY, 0)) or None


def write_table(path: Path, frame: pd.DataFrame) -> None:
    write_batches(path, [frame])


def write_batches(path: Path, frames: Iterable[pd.DataFrame]) -> None:
    """One file from one or more tables with the same columns, of which only one is in memory at a time."""
    with table_writer(path) as write:
        for frame in frames:
            write(frame)


@contextmanager
def table_writer(path: Path) -> Iterator[Callable[[pd.DataFrame], None]]:
    """A function that adds a table's rows to the file. The first table sets the columns and their types."""
    writer: pq.ParquetWriter | None = None

    def write(frame: pd.DataFrame) -> None:
        nonlocal writer
        table = pa.Table.from_pandas(frame, schema=writer.schema if writer else None, preserve_index=False)
        if writer is None:
            schema = table.schema.with_metadata(table.schema.metadata | {_VERSION_KEY: str(FORMAT)})
            # Computed floats never repeat, and trying a dictionary on them is most of the cost of writing.
            repeating = [field.name for field in schema if field.name == "y" or not pa.types.is_floating(field.type)]
            writer = pq.ParquetWriter(path, schema, use_dictionary=repeating)
        writer.write_table(table.combine_chunks(), row_group_size=ROW_GROUP)

    try:
        yield write
    finally:
        if writer:
            writer.close()


def read_json(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except (ValueError, OSError) as error:
        raise damaged(path, error) from None


def built(kind: Callable[..., Built], values: Any, path: Path) -> Built:
    """A dataclass from the JSON object that was read at `path`."""
    try:
        return kind(**values)
    except TypeError as error:
        raise damaged(path, error) from None


def write_json(path: Path, value: object) -> None:
    path.write_text(json.dumps(value, indent=1, ensure_ascii=False, default=str) + "\n", encoding="utf-8")


def write_whole(path: Path, write: Callable[[Path], object]) -> Path:
    """Let `write` fill a file beside `path`, which then takes its place in one step."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.partial")
    write(partial)
    flush(partial)
    return partial.replace(path)


def save_table(path: Path, frame: pd.DataFrame) -> Path:
    return write_whole(path, lambda partial: write_table(partial, frame))


def flush(path: Path) -> None:
    """Make a file's content, or a folder's list of names, outlast a power cut."""
    if path.is_dir() and os.name == "nt":  # Windows cannot open a folder, and journals its names itself
        return
    handle = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)


def file_digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def digest(*parts: object) -> str:
    """A short name for some content: bytes, tables, or values with a stable `repr`."""
    sha = hashlib.sha256()
    for part in parts:
        if isinstance(part, pd.DataFrame):
            part = repr(list(part)).encode() + pd.util.hash_pandas_object(part, index=False).to_numpy().tobytes()
        sha.update(hashlib.sha256(part if isinstance(part, bytes) else repr(part).encode()).digest())
    return sha.hexdigest()[:16]
