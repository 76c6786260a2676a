"""Several files that change together or not at all.

New files are gathered in `.staging`. Renaming that folder to `.committed` is the one step that decides. Its files
then move into place, and whoever opens the workspace next finishes a move that was cut short.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from ..errors import StaplecastError
from .files import flush, read_json, write_json, write_table

_STAGING, _COMMITTED, _REMOVALS = ".staging", ".committed", ".removals.json"


@dataclass(frozen=True)
class Transaction:
    folder: Path
    """Whatever is written here takes the same place in the workspace."""
    removals: list[str] = field(default_factory=list)
    """Files and folders of the workspace that go, before the new files arrive."""

    def path(self, name: str) -> Path:
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        return self.folder / name

    def current(self, name: str) -> Path:
        """The file as it would be if this change ended now. It may not exist."""
        return self.folder / name if (self.folder / name).exists() else self.folder.parent / name

    def listing(self, folder: str) -> list[Path]:
        """The tables that the folder would hold if this change ended now, in order of name."""
        files = {
            file.name: file for root in (self.folder.parent, self.folder) for file in root.glob(f"{folder}/*.parquet")
        }
        return [files[name] for name in sorted(files)]

    def put_table(self, name: str, frame: pd.DataFrame) -> None:
        write_table(self.path(name), frame)

    def put_json(self, name: str, value: object) -> None:
        write_json(self.path(name), value)


@contextmanager
def transaction(root: Path) -> Iterator[Transaction]:
    """The caller holds the workspace's lock."""
    recover(root)
    change = Transaction(root / _STAGING)
    try:
        change.folder.mkdir()
        yield change
        if change.removals:
            change.put_json(_REMOVALS, change.removals)
        for path in (*change.folder.rglob("*"), change.folder):
            flush(path)
        change.folder.rename(root / _COMMITTED)
    except OSError as error:
        raise StaplecastError(
            f"Could not write to {root}: {error}. It keeps its last good state. Check its space and permissions."
        ) from None
    finally:
        shutil.rmtree(change.folder, ignore_errors=True)
    recover(root)


def recover(root: Path) -> None:
    """Discard a change that was not committed, and complete one that was."""
    _remove(root / _STAGING)
    committed = root / _COMMITTED
    if not committed.is_dir():
        return
    flush(root)
    if (committed / _REMOVALS).exists():
        names = read_json(committed / _REMOVALS)
        for path in [path for path in root.iterdir() if path.name in names]:
            _remove(path)
        (committed / _REMOVALS).unlink()
    files = sorted(path.relative_to(committed) for path in committed.rglob("*") if path.is_file())
    faults = [fault for name in files if (fault := _move(committed / name, root / name))]
    if faults:
        raise StaplecastError(f"{faults[0]}. Close any program that has it open, and run again. Nothing is lost.")
    for folder in {(root / name).parent for name in files}:
        flush(folder)
    shutil.rmtree(committed)


def _move(source: Path, target: Path) -> str | None:
    """One file that is held open, as a spreadsheet on Windows does, must not keep the others back."""
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)
    except OSError as error:
        return f"Could not replace {target} ({error.strerror})"
    return None


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
