"""A fitted forecaster as one file: a zip of JSON and Parquet. It holds no pickle, so opening it runs no code."""

import io
import json
import zipfile
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
import pyarrow as pa

from ..errors import InputError, StaplecastError
from ..settings.forecast import ForecastSettings
from .files import write_whole

FORMAT = 1
_MANIFEST = "forecaster.json"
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
                    archive.writestr(f"{name}.parquet", table.to_parquet(compression="zstd"))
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
                return dict(manifest["settings"]), _assembled(kind, archive, manifest["values"])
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


def _assembled(kind: Any, archive: zipfile.ZipFile, values: dict[str, Any], prefix: str = "") -> Any:
    def part(name: str, its_kind: Any) -> Any:
        if its_kind is pd.DataFrame:
            return pd.read_parquet(io.BytesIO(archive.read(f"{name}.parquet")))
        return _assembled(its_kind, archive, values, f"{name}/") if is_dataclass(its_kind) else values[name]

    return kind(**{field.name: part(prefix + field.name, field.type) for field in fields(kind)})
