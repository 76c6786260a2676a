"""One file under two names, in a run's folder and in the workspace, so that a large table is not copied.

staplecast only ever replaces a file, which leaves the other name as it was. Another program may write into it, as
restoring a backup does. So a run's folder notes the state of its shared files, and is not reused once that has changed.
"""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from .files import read_json, write_json, write_whole

_SHARED = "shared.json"


def link_or_copy(source: Path, target: Path) -> None:
    """On Windows a file that is open under one name cannot be replaced under the other, so there it is copied."""
    target.unlink(missing_ok=True)
    if os.name != "nt":
        try:
            return os.link(source, target)
        except OSError:
            pass  # FAT and some network drives have no links; a copy reports any other fault
    shutil.copyfile(source, target)
    return None


def note_shared(folder: Path, files: Iterable[Path]) -> None:
    states = {file.name: _state(file) for file in files}
    write_whole(folder / _SHARED, lambda partial: write_json(partial, states))


def discard_if_overwritten(folder: Path) -> None:
    noted = read_json(folder / _SHARED) if (folder / _SHARED).exists() else {}
    if any((folder / name).exists() and _state(folder / name) != state for name, state in noted.items()):
        discard(folder)


def discard(folder: Path) -> None:
    """Renamed first, so that a run whose removal is cut short is never taken for a finished one."""
    shutil.rmtree(doomed := folder.with_name("pruned"), ignore_errors=True)
    shutil.rmtree(folder.rename(doomed))


def _state(file: Path) -> list[int]:
    status = file.stat()
    return [status.st_size, status.st_mtime_ns]
