"""The folder that holds a history and its forecasts, opened by one run at a time."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import filelock
import pandas as pd

from ..errors import InputError, StaplecastError
from ..text import command, listed
from .files import FORMAT, check_format, damaged, read_json, read_table
from .migrations import upgrade_workspace
from .transaction import Transaction, recover, transaction

MARKER = "workspace.json"
PRICES = "prices.parquet"
FORECASTS = "forecasts.parquet"
REVISIONS = "revisions.parquet"
NOTICES = "notices.parquet"
UNIT_CHANGES = "unit_changes.parquet"
LAST_READ = "last_read"
SOURCES = "sources.json"
DELIVERED = "delivered.json"
CHANGES, ISSUED, MODELS, RESULTS, FETCHED, RUNS = "changes", "issued", "models", "results", "fetched", "runs"
REPORTS = ("report.html", "forecasts.xlsx", "forecasts.csv")
BRIEFS = ("brief.txt", "brief.html")
REPORT_PARTS = "report_parts"
_CONTENT = (
    PRICES,
    FORECASTS,
    REVISIONS,
    NOTICES,
    UNIT_CHANGES,
    LAST_READ,
    SOURCES,
    DELIVERED,
    CHANGES,
    ISSUED,
    MODELS,
    RESULTS,
    FETCHED,
    RUNS,
    *REPORTS,
    *BRIEFS,
    REPORT_PARTS,
)


class WorkspaceBusyError(StaplecastError):
    """Another process holds the lock."""


class Workspace:
    """Made by `open_workspace`, and valid inside its block."""

    def __init__(self, root: Path) -> None:
        self.root = root

    @property
    def synthetic(self) -> bool:
        return is_synthetic(self.root)

    def has(self, name: str) -> bool:
        return (self.root / name).exists()

    def table(self, name: str) -> pd.DataFrame:
        return read_table(self.root / name)

    def json(self, name: str, default: Any) -> Any:
        return read_json(self.root / name) if self.has(name) else default

    def command(self, verb: str, *arguments: object, flags: Sequence[str] = ()) -> str:
        """A line that acts on this workspace when it is pasted in the current folder."""
        root, here = self.root.resolve(), Path.cwd().resolve()
        if root != here / "workspace":
            flags = [*flags, "--workspace", str(root.relative_to(here) if root.is_relative_to(here) else root)]
        return command(verb, *arguments, flags=flags)

    def transaction(self) -> AbstractContextManager[Transaction]:
        return transaction(self.root)

    def start_anew(self, *, synthetic: bool) -> None:
        """Empty a workspace that holds no real prices, so that the sample and real prices never meet."""
        if self.has(PRICES) and not self.synthetic:
            raise InputError(f"{self.root} holds real prices, so the sample cannot go there. Name a new workspace.")
        with self.transaction() as change:
            change.removals.extend(name for name in _CONTENT if name != FETCHED)
            change.put_json(MARKER, {"format": FORMAT, "synthetic": synthetic})


@contextmanager
def open_workspace(root: Path, *, create: bool = False) -> Iterator[Workspace]:
    """Lock the workspace, finish any change that a killed run left half in place, and upgrade an older format."""
    check_workspace(root, create=create)
    root.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(root / ".lock", timeout=0)  # the system frees it when its process dies
    try:
        lock.acquire()
    except filelock.Timeout:
        raise WorkspaceBusyError(f"Another run is using the workspace {root}. Try again when it has ended.") from None
    try:
        recover(root)
        workspace = Workspace(root)
        if not workspace.has(MARKER):
            workspace.start_anew(synthetic=False)
        check_workspace(root, create=False)  # the change that was just finished may have been a newer release's
        upgrade_workspace(root, _marker(root))
        yield workspace
    finally:
        lock.release()


def check_workspace(root: Path, *, create: bool) -> None:
    """Refuse, without touching it, a folder that this version must not write to."""
    if (root / MARKER).exists():
        check_format(_marker(root)["format"], root)
    elif not create:
        raise InputError(f"There is no workspace at {root}. Check --workspace, or make one with `staplecast run`.")
    elif root.exists() and not root.is_dir():
        raise InputError(f"{root} is a file. Give --workspace a folder.")
    elif taken := [name for name in _CONTENT if (root / name).exists()]:
        raise InputError(
            f"{root} is not a workspace, since it has no {MARKER}, and a run would overwrite its {listed(taken)}. "
            "Give --workspace a new or empty folder."
        )


def is_synthetic(root: Path) -> bool:
    return (root / MARKER).exists() and bool(_marker(root).get("synthetic"))


def _marker(root: Path) -> dict[str, Any]:
    marker = read_json(root / MARKER)
    if not isinstance(marker, dict) or not isinstance(marker.get("format"), int):
        raise damaged(root / MARKER, "it gives no format version")
    return marker
