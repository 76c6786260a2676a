"""The series and dates that each file gave when it was last read, to tell which rows its next version drops."""

import hashlib
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

import pandas as pd

from ..arrays import Dates
from .files import read_batches, read_table, write_batches
from .rows import Packed, Rows, long_tables
from .transaction import Transaction
from .workspace import LAST_READ, Workspace


def mark_of(series: Iterable[tuple[str, Rows]]) -> str:
    """Changes with the names and the dates, but not with the prices."""
    sha = hashlib.sha256()
    for name, rows in series:
        sha.update(repr((name, len(rows))).encode() + rows.dates.tobytes())
    return sha.hexdigest()[:16]


def remember(transaction: Transaction, identity: str, series: Iterable[tuple[str, Rows]]) -> None:
    write_batches(transaction.path(_file(identity)), long_tables((name, {"ds": rows.dates}) for name, rows in series))


def earlier_version(workspace: Workspace, identity: str) -> Iterator[tuple[str, Dates]]:
    """Under the file's own names."""
    if workspace.has(_file(identity)):
        for table in read_batches(workspace.root / _file(identity)):
            yield from ((name, rows.dates) for name, rows in Packed(table.assign(y=0.0), ["y"]))


def given_elsewhere(transaction: Transaction, identity: str, names: Collection[str]) -> Iterator[pd.DataFrame]:
    """The rows of these series in every other file."""
    for file in transaction.listing(LAST_READ):
        if file.name != Path(_file(identity)).name:
            yield read_table(file, series=names)


def _file(identity: str) -> str:
    return f"{LAST_READ}/{identity}.parquet"
