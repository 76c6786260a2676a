"""The stored prices, and the journal of every import and edit that made them."""

from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from typing import Literal

import pandas as pd

from ..prices.table import KEY
from .cells import applied, no_prices
from .files import built, read_json
from .transaction import Transaction
from .workspace import CHANGES, PRICES, REVISIONS, Workspace

JOURNAL = f"{CHANGES}/journal.json"


@dataclass(frozen=True)
class Change:
    kind: Literal["import", "correct", "rename", "drop", "undo"]
    what: str
    """In words."""
    series: str | None = None
    date: str | None = None
    new_name: str | None = None
    undoes: int | None = None
    at: str = ""


def now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


class History:
    """Changes are numbered from 1, by their place in the journal."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.journal = read_journal(workspace)
        self.prices = workspace.table(PRICES) if self.journal else no_prices()

    def cells(self, number: int) -> pd.DataFrame:
        return self.workspace.table(cells_file(number))

    def record(self, transaction: Transaction, change: Change, cells: pd.DataFrame) -> None:
        """Apply `cells`, which have a `source` column too, and keep them for undoing."""
        at = now()
        self.journal.append(replace(change, at=at.isoformat()))
        self.prices = applied(self.prices, cells)
        transaction.put_table(PRICES, self.prices)
        transaction.put_table(cells_file(len(self.journal)), cells)
        transaction.put_json(JOURNAL, [_without_blanks(asdict(entry)) for entry in self.journal])
        revised = cells.dropna(subset=["old", "new"]).assign(change=len(self.journal), at=at)
        if not self.workspace.has(REVISIONS):
            transaction.put_table(REVISIONS, revised)
        elif len(revised):
            transaction.put_table(REVISIONS, pd.concat([self.workspace.table(REVISIONS), revised]))

    def name_now(self, name: str) -> str:
        for change in renames(self.journal).values():
            name = str(change.new_name) if name == change.series else name
        return name

    def after_edits(self, rows: pd.DataFrame, *, revive: bool) -> pd.DataFrame:
        """Incoming rows as the user's edits want them: renamed, and without corrected prices or dropped series."""
        held = pd.DataFrame({"unique_id": pd.Series(dtype="str"), "ds": pd.Series(dtype="datetime64[us]")})
        dropped = set()
        for change in standing(self.journal).values():
            if change.kind == "rename":
                rows, held = (_renamed(table, change) for table in (rows, held))
            elif change.kind == "correct":
                held = pd.concat([held, pd.DataFrame({"unique_id": [change.series], "ds": pd.Timestamp(change.date)})])
            elif change.kind == "drop":
                dropped.add(change.series)
                held = held[held["unique_id"] != change.series]
        if dropped and not revive:
            rows = rows[~rows["unique_id"].isin(dropped - set(self.prices["unique_id"].unique()))]
        if len(held):
            rows = rows[~pd.MultiIndex.from_frame(rows[KEY]).isin(pd.MultiIndex.from_frame(held))]
        return rows.drop_duplicates(KEY, keep="last").sort_values(KEY, ignore_index=True)


def read_journal(workspace: Workspace) -> list[Change]:
    if not workspace.has(PRICES) and not workspace.has(JOURNAL):
        return []
    path = workspace.root / JOURNAL
    return [built(Change, entry, path) for entry in read_json(path)]


def standing(journal: list[Change]) -> dict[int, Change]:
    """The changes that were not undone, by number."""
    undone = {change.undoes for change in journal}
    return {n: change for n, change in enumerate(journal, 1) if change.kind != "undo" and n not in undone}


def renames(journal: list[Change]) -> dict[int, Change]:
    return {number: change for number, change in standing(journal).items() if change.kind == "rename"}


def _renamed(table: pd.DataFrame, change: Change) -> pd.DataFrame:
    return table.assign(unique_id=table["unique_id"].mask(table["unique_id"] == change.series, change.new_name))


def cells_file(number: int) -> str:
    return f"{CHANGES}/{number:06}.parquet"


def _without_blanks(entry: dict[str, object]) -> dict[str, object]:
    return {key: value for key, value in entry.items() if value is not None}
