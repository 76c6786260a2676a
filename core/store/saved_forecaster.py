"""A fitted forecaster as one file: a zip of JSON and Parquet. It holds no pickle, so opening it runs no code."""

import json
import zipfile
from collections.abc import Iterator
from dataclasses import MISSING, fields, is_dataclass
from importlib.metadata import version
from pathlib import Path
from typing import IO, Any, TypeVar

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ..errors import InputError, StaplecastError
from ..settings.forecast import ForecastSettings
from .files import FORMAT, write_whole
from .migrations import Parts, upgrade_forecaster

_MANIFEST = "forecaster.json"
_ROWS = 250_000  # converted at a time, so that no table is in memory twice
State = TypeVar("State")


def save_state(path: Path, settings: ForecastSettings, state: object) -> None:
    """`state` is a dataclass of tables, plain values and more such dataclasses. Its field names are the format."""
    parts = dict(_parts(state))
    tables = {name: part for name, part in parts.items() if isinstance(part, pd.DataFrame)}
    manifest = {
        "format": FORMAT,
        "staplecast": version("staplecast"),
        "settings": settings.model_dump(mode="json", exclude={"cluster"}),
        "values": {name: part for name, part in parts.items() if name not in tables},
    }

    def write(partial: Path) -> None:
        try:
            with zipfile.ZipFile(partial, "w") as archive:
                archive.writestr(_MANIFEST, json.dumps(manifest, indent=1))
                for name, table in tables.items():
                    with archive.open(f"{name}.parquet", "w", force_zip64=True) as member:
                        _write(table, member)
        except BaseException:
            partial.unlink(missing_ok=True)
            raise

    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file, such as {path / 'prices.staplecast'}.")
    try:
        write_whole(path, write)
    except OSError as error:
        raise StaplecastError(
            f"Could not save to {path}: {error}. Any earlier file there is intact. Check the space and permissions."
        ) from None


def load_state(path: Path, kind: type[State]) -> tuple[dict[str, Any], State]:
    """The settings, as arguments of `Forecaster`, and the state."""
    if not path.is_file():
        raise InputError(f"There is no file at {path}. Give the path that Forecaster.save() was given.")
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read(_MANIFEST))
            if manifest["format"] <= FORMAT:
                parts = manifest["values"] | dict(_tables(archive))
                upgrade_forecaster(parts, manifest["format"])
                return dict(manifest["settings"]), _assembled(kind, parts)
    except (zipfile.BadZipFile, pa.ArrowException, KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"{path} is not a saved forecaster, or is damaged ({error}). Restore it, or fit and save again."
        ) from None
    raise InputError(
        f"{path} has format version {manifest['format']}, and this staplecast reads up to version {FORMAT}. "
        "Upgrade staplecast to load it."
    )


def _parts(state: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for field in fields(state):
        part = getattr(state, field.name)
        if is_dataclass(part):
            yield from _parts(part, f"{prefix}{field.name}/")
        else:
            yield prefix + field.name, part


def _write(table: pd.DataFrame, member: IO[bytes]) -> None:
    schema = pa.Schema.from_pandas(table, preserve_index=False)
    with pq.ParquetWriter(member, schema, compression="zstd") as writer:
        for start in range(0, len(table), _ROWS):
            writer.write_table(pa.Table.from_pandas(table[start : start + _ROWS], schema, preserve_index=False))


def _tables(archive: zipfile.ZipFile) -> Iterator[tuple[str, pd.DataFrame]]:
    for name in archive.namelist():
        if name.endswith(".parquet"):
            table = pq.ParquetFile(pa.BufferReader(archive.read(name))).read()
            yield name.removesuffix(".parquet"), table.to_pandas(self_destruct=True)


def _assembled(kind: Any, parts: Parts, prefix: str = "") -> Any:
    """A field that an earlier version did not save takes its default."""
    values = {}
    for field in fields(kind):
        name = prefix + field.name
        if is_dataclass(field.type):
            values[field.name] = _assembled(field.type, parts, f"{name}/")
        elif name in parts or field.default is field.default_factory is MISSING:
            values[field.name] = parts[name]
    return kind(**values)
