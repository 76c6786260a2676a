"""prices.parquet, rewritten a batch at a time. The same prices give the same bytes, so its digest names them."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd

from ..prices.table import KEY, checked_prices
from .cells import applied_in_batches, no_prices
from .files import ROW_GROUP, column_names, damaged, read_batches, read_table, table_writer, written_by
from .workspace import PRICES, Workspace


def write_applied(target: Path, stored: Path | None, cells: Path, columns: Iterable[str]) -> None:
    """The stored prices with the cells applied. `columns` are those that the cells name."""

    def batches() -> Iterator[pd.DataFrame]:
        return applied_in_batches(_in_order(stored) if stored else iter(()), read_batches(cells))

    drivers = sorted({*columns, *(column_names(stored) if stored else ())} - {*KEY, "y"})
    if (used := _write(target, batches(), drivers)) != drivers:  # as when the import that brought a driver is undone
        _write(target, batches(), used)


def adopt_prices(workspace: Workspace) -> None:
    """Put back in order a history that the user has saved over with another program."""
    path = workspace.root / PRICES
    if written_by(path) is None:
        table = read_table(path)
        drivers = sorted(set(table.select_dtypes("number")) - {*KEY, "y"})
        table = checked_prices(table, drivers)
        table = table.assign(ds=table["ds"].dt.normalize()).drop_duplicates(KEY, keep="last").sort_values(KEY)
        with workspace.transaction() as transaction:
            _write(transaction.path(PRICES), [table], drivers)


def _in_order(path: Path) -> Iterator[pd.DataFrame]:
    names: list[str] = []
    for batch in read_batches(path):
        ids = batch["unique_id"]
        names = [*names[-1:], *ids[ids != ids.shift()]]
        if names != sorted(set(names)):
            raise damaged(path, "it is not sorted by unique_id")
        yield batch


def _write(target: Path, batches: Iterable[pd.DataFrame], drivers: list[str]) -> list[str]:
    """In row groups of one size, wherever the batches end. Returns the drivers that have a value."""
    columns, used = [*KEY, "y", *drivers], set()
    held = no_prices().reindex(columns=columns)
    with table_writer(target) as write:
        for batch in batches:
            held = pd.concat([held, batch.reindex(columns=columns)], ignore_index=True)
            used |= {name for name in drivers if held[name].notna().any()}
            while len(held) > ROW_GROUP:
                write(held[:ROW_GROUP])
                held = held[ROW_GROUP:]
        write(held)
    return sorted(used)
