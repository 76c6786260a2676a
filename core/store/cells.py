"""Changes to a price table, value by value: unique_id, ds, column, old, new. NaN stands for no value."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..prices.table import KEY
from .files import empty_table

_KEY_TYPES = {"unique_id": "str", "ds": "datetime64[us]"}
_DAYS = 2**32  # more than any two dates lie apart, so that a series' number and a day make one sortable integer


def no_prices() -> pd.DataFrame:
    return empty_table(_KEY_TYPES | {"y": "float64"})


def no_cells() -> pd.DataFrame:
    return empty_table(_KEY_TYPES | {"column": "str", "old": "float64", "new": "float64", "source": "str"})


def differences(prices: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The values of `rows` that `prices` lacks, or holds otherwise. For a few series; an import uses a `Draft`."""
    new = _values(rows)
    cells = pd.DataFrame({"old": _values(prices).reindex(new.index), "new": new})
    return cells[cells["old"] != cells["new"]].reset_index()


def removal(rows: pd.DataFrame) -> pd.DataFrame:
    return inverse(differences(no_prices(), rows))


def inverse(cells: pd.DataFrame) -> pd.DataFrame:
    return cells.assign(old=cells["new"], new=cells["old"])


def applied(prices: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """The table with each cell at its new value, sorted by series and date. A row that loses its price goes."""
    if cells.empty:
        return prices
    both = pd.concat([prices[KEY], cells[KEY]], ignore_index=True)
    days = both["ds"].to_numpy().astype("datetime64[D]").astype(np.int64)
    keys = pd.factorize(both["unique_id"], sort=True)[0] * _DAYS + days
    _, first, row = np.unique(keys, return_index=True, return_inverse=True)
    table = both.take(first)
    for column in ("y", *sorted({*prices, *cells["column"].unique()} - {*KEY, "y"})):
        values, own = np.full(len(table), np.nan), (cells["column"] == column).to_numpy()
        values[row[: len(prices)]] = prices.get(column, np.nan)
        values[row[len(prices) :][own]] = cells["new"].to_numpy()[own]
        table[column] = values
    return table.dropna(subset="y", ignore_index=True)


def applied_in_batches(prices: Iterator[pd.DataFrame], cells: Iterator[pd.DataFrame]) -> Iterator[pd.DataFrame]:
    """As `applied`, where both come as batches of whole series, in order of name."""
    prices, cells = filter(len, prices), filter(len, cells)
    rows, changes = next(prices, no_prices()), next(cells, no_cells())
    while len(rows) or len(changes):
        last = min(table["unique_id"].iloc[-1] for table in (rows, changes) if len(table))
        row_count, change_count = (int((table["unique_id"] <= last).sum()) for table in (rows, changes))
        yield applied(rows[:row_count], changes[:change_count])
        rows = rows[row_count:] if row_count < len(rows) else next(prices, no_prices())
        changes = changes[change_count:] if change_count < len(changes) else next(cells, no_cells())


def _values(prices: pd.DataFrame) -> pd.Series:
    return prices.set_index(KEY).rename_axis(columns="column").stack().dropna()
