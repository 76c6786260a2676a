"""Single files: Parquet that carries the format's version, JSON, and writes that are whole or absent."""

import hashlib
import json
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ..errors import InputError, StaplecastError

Built = TypeVar("Built")
FORMAT = 1
_VERSION_KEY = b"staplecast.format"


def check_format(version: int, path: Path) -> None:
    if version > FORMAT:
        raise InputError(
            f"{path} has format version {version}, and this staplecast reads up to version {FORMAT}. "
            "Upgrade staplecast, or use another workspace. Nothing was changed."
        )


def damaged(path: Path, cause: object) -> StaplecastError:
    return StaplecastError(f"{path} is missing or damaged ({cause}). Restore it from a backup.")


def read_table(path: Path, columns: Sequence[str] | None = None) -> pd.DataFrame:
    try:
        with pq.ParquetFile(path) as file:
            check_format(int((file.schema_arrow.metadata or {}).get(_VERSION_KEY, FORMAT)), path)
            return file.read(columns).to_pandas()
    except (pa.ArrowException, OSError) as error:
        raise damaged(path, error) from None


def write_table(path: Path, frame: pd.DataFrame) -> None:
    table = pa.Table.from_pandas(frame, preserve_index=False)
    table = table.replace_schema_metadata(table.schema.metadata | {_VERSION_KEY: str(FORMAT)})
    # Computed floats never repeat, and trying a dictionary on them is most of the cost of writing.
    repeating = [field.name for field in table.schema if field.name == "y" or not pa.types.is_floating(field.type)]
    pq.write_table(table, path, use_dictionary=repeating)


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
