"""From what the user names to files and data frames, one by one."""

import glob
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from ....errors import InputError
from ...table import plain_frame
from ..limits import MAX_BYTES, check_bytes

_MOST_WORDS = 20  # in a path that was typed without quotes
_SUFFIXES = {
    *(".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet", ".pq"),
    *(".json", ".jsonl", ".ndjson", ".html", ".htm", ".zip", ".gz", ".bz2", ".xz"),
}


@dataclass(frozen=True)
class Download:
    """A file that was fetched, and is not on disk."""

    name: str
    content: bytes


Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Download


@dataclass(frozen=True)
class Input:
    name: str
    origin: Path | Download | pd.DataFrame
    named: bool = True
    """False for a file that was only found in a folder, where it may well be something else."""

    def content(self) -> bytes:
        if isinstance(self.origin, Download):
            content = self.origin.content
        else:
            try:
                check_bytes(self.origin.stat().st_size)
                with self.origin.open("rb") as file:
                    content = file.read() if self.origin.is_file() else file.read(MAX_BYTES + 1)
            except OSError as error:
                raise InputError(f"It cannot be opened: {error.strerror}. Close it in other programs.") from None
        check_bytes(len(content))
        return content


def find_inputs(sources: Source | Sequence[Source]) -> list[Input]:
    """Folders and patterns are expanded in the order of their names. A file that is named twice is read once."""
    listed = list(sources) if isinstance(sources, list | tuple) else [sources]
    if not listed:
        raise InputError("There is nothing to read. Give a file, a folder or a data frame.")
    _check_quoted([os.fspath(source) for source in listed if isinstance(source, str | os.PathLike)])
    found: dict[object, Input] = {}
    for number, source in enumerate(listed, 1):
        if isinstance(source, pd.DataFrame | pd.Series) or hasattr(source, "__arrow_c_stream__"):
            frame = pd.DataFrame(source) if isinstance(source, pd.Series) else plain_frame(source)
            found[number] = Input("data frame" + (f" {number}" if len(listed) > 1 else ""), frame)
        elif isinstance(source, Download):
            found[number] = Input(source.name, source)
        elif isinstance(source, str | os.PathLike):
            for path, named in _files(os.fspath(source)):
                found.setdefault(path.resolve(), Input(str(path), path, named))
        else:
            raise InputError(f"A {type(source).__name__} cannot be read. Give a path or a pandas data frame.")
    return list(found.values())


def _check_quoted(names: list[str]) -> None:
    """A shell splits a name at its spaces, unless it is in quotes."""
    for missing in (place for place, name in enumerate(names) if not os.path.lexists(name)):
        for first in range(max(missing - _MOST_WORDS, 0), missing + 1):
            for end in range(max(first + 1, missing) + 1, min(first + _MOST_WORDS, len(names)) + 1):
                if os.path.lexists(whole := " ".join(names[first:end])):
                    raise InputError(
                        f'There is no file at {names[missing]}. A name with spaces needs quotes: "{whole}"'
                    )


def _files(name: str) -> Iterator[tuple[Path, bool]]:
    name = os.path.expanduser(name)  # noqa: PTH111 (Path.expanduser fails on a name such as ~$prices.xlsx)
    if os.path.lexists(name):
        paths = [Path(name)]
    else:
        paths = [Path(match) for match in sorted(glob.glob(name, recursive=True))]  # noqa: PTH207 (may be absolute)
        paths = [path for path in paths if not path.name.startswith("~$")]
    if not paths:
        raise InputError(f"There is no file at {name}. Check the path.")
    for path in paths:
        if not path.is_dir():
            yield path, True
        elif inside := [file for file in sorted(path.rglob("*")) if _may_hold_prices(file, path)]:
            yield from ((file, False) for file in inside)
        else:
            raise InputError(f"The folder {path} holds no table, such as a .csv or .xlsx file. Name the file itself.")


def _may_hold_prices(file: Path, folder: Path) -> bool:
    hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in file.relative_to(folder).parts)
    return file.suffix.lower() in _SUFFIXES and not hidden and file.is_file()
