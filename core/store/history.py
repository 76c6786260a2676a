"""The stored prices, and the journal of every import and edit that made them."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from datetime import UTC, date, datetime
from typing import Literal

import pandas as pd

from .cells import no_cells, no_prices
from .files import (
    built,
    read_batches,
    read_json,
    read_pieces,
    read_table,
    row_count,
    series_in,
    table_writer,
    written_by,
)
from .price_file import adopt_prices, write_applied
from .transaction import Transaction
from .workspace import CHANGES, PRICES, REVISIONS, Workspace

JOURNAL = f"{CHANGES}/journal.json"


@dataclass(frozen=True)
class Change:
    kind: Literal["import", "correct", "rename", "drop", "undo", "remove", "lift", "keep", "confirm"]
    what: str
    """In words."""
    series: str | None = None
    date: str | None = None
    new_name: str | None = None
    undoes: int | None = None
    at: str = ""
    prices: dict[str, float] | None = None
    """Those confirmed, by date."""


def now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


class History:
    """Changes are numbered from 1, by their place in the journal. The prices stay on disk."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.journal = read_journal(workspace)
        self._prices = workspace.root / PRICES
        if self.journal:
            adopt_prices(workspace)

    @property
    def empty(self) -> bool:
        return not self.journal or not row_count(self._prices)

    def batches(self) -> Iterator[pd.DataFrame]:
        return read_batches(self._prices) if self.journal else iter(())

    def rows(self, names: Collection[str]) -> pd.DataFrame:
        return read_table(self._prices, series=names) if self.journal else no_prices()

    def names(self) -> list[str]:
        return sorted(series_in(self._prices)) if self.journal else []

    def cells(self, number: int) -> Iterator[pd.DataFrame]:
        """In batches of whole series, in order of name."""
        path = self.workspace.root / cells_file(number)
        in_order = (written_by(path) or 1) > 1  # version 1 kept them in the order of their arrival
        return read_batches(path) if in_order else iter([_by_name(read_table(path))])

    def record(self, transaction: Transaction, change: Change, cells: pd.DataFrame | Iterable[pd.DataFrame]) -> None:
        """Apply `cells`, which have a `source` column too, and keep them for undoing. Batches come in order of name."""
        at, stored = now(), self._prices if self.journal else None
        self.journal.append(replace(change, at=at.isoformat()))
        transaction.put_json(JOURNAL, [_without_blanks(asdict(entry)) for entry in self.journal])
        kept, columns = transaction.path(cells_file(len(self.journal))), set()
        revised = False
        with table_writer(kept) as write:
            write(no_cells())
            for batch in [_by_name(cells)] if isinstance(cells, pd.DataFrame) else cells:
                write(batch)
                columns |= set(batch["column"].unique())
                revised |= bool(_is_revision(batch).any())
        if columns or not stored:
            write_applied(transaction.path(PRICES), stored, kept, columns)
        if revised or not self.workspace.has(REVISIONS):
            self._add_revisions(transaction, read_pieces(kept) if revised else (), at)

    def _add_revisions(self, transaction: Transaction, cells: Iterable[pd.DataFrame], at: datetime) -> None:
        stamp = {"change": len(self.journal), "at": at}
        with table_writer(transaction.path(REVISIONS)) as write:
            write(no_cells().assign(**stamp))
            for earlier in read_pieces(self.workspace.root / REVISIONS) if self.workspace.has(REVISIONS) else ():
                write(earlier)
            for batch in cells:
                write(batch[_is_revision(batch)].assign(**stamp))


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


def names_now(rows: pd.DataFrame, journal: list[Change]) -> pd.Series:
    """Today's `unique_id` for rows that have the name of their day, and the journal's length then as `change`."""
    names = rows["unique_id"]
    for number, change in renames(journal).items():
        names = names.mask((names == change.series) & (rows["change"] < number), change.new_name)
    return names


def renamed(journal: list[Change], since: int = 0) -> dict[str, str]:
    """Today's name for each name that was changed later than change `since`."""
    names: dict[str, str] = {}
    for number, change in reversed(renames(journal).items()):
        if number > since:
            names[str(change.series)] = names.get(str(change.new_name), str(change.new_name))
    return names


def corrections(journal: list[Change]) -> dict[str, dict[date, int]]:
    """The dates that imports leave alone, by today's name of their series, each with the change that set it."""
    found: dict[str, dict[date, int]] = {}
    for number, change in standing(journal).items():
        series = str(change.series)
        if change.kind == "correct":
            found.setdefault(series, {})[date.fromisoformat(str(change.date))] = number
        elif change.kind == "lift":
            found.get(series, {}).pop(date.fromisoformat(str(change.date)), None)
        elif change.kind == "rename" and series in found:
            found.setdefault(str(change.new_name), {}).update(found.pop(series))
        elif change.kind == "drop":
            found.pop(series, None)
    return found


def _by_name(cells: pd.DataFrame) -> pd.DataFrame:
    return cells.sort_values("unique_id", kind="stable")


def _is_revision(cells: pd.DataFrame) -> pd.Series:
    return cells["old"].notna() & cells["new"].notna()


def cells_file(number: int) -> str:
    return f"{CHANGES}/{number:06}.parquet"


def _without_blanks(entry: dict[str, object]) -> dict[str, object]:
    return {key: value for key, value in entry.items() if value is not None}
