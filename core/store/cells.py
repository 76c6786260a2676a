"""Changes to a price table, value by value: unique_id, ds, column, old, new. NaN stands for no value."""

import pandas as pd

from ..prices.table import KEY

CELL = [*KEY, "column"]


def no_prices() -> pd.DataFrame:
    return pd.DataFrame(columns=[*KEY, "y"]).astype({"unique_id": "str", "ds": "datetime64[us]", "y": "float64"})


def differences(prices: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The values of `rows` that `prices` lacks, or holds otherwise."""
    new = _values(rows)
    old = _values(prices[_within(prices, rows)]).reindex(new.index)
    cells = pd.DataFrame({"old": old, "new": new})
    return cells[cells["old"] != cells["new"]].reset_index()


def removal(rows: pd.DataFrame) -> pd.DataFrame:
    return inverse(differences(no_prices(), rows))


def inverse(cells: pd.DataFrame) -> pd.DataFrame:
    return cells.assign(old=cells["new"], new=cells["old"])


def net(steps: list[pd.DataFrame]) -> pd.DataFrame:
    """What several sets of changes, made one after another, come to."""
    cells = pd.concat(steps, ignore_index=True)
    first = cells.drop_duplicates(CELL)[[*CELL, "old"]]
    cells = cells.drop_duplicates(CELL, keep="last").drop(columns="old").merge(first, on=CELL)[list(cells)]
    return cells[cells["old"] != cells["new"]].reset_index(drop=True)


def applied(prices: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """The table with each cell at its new value, sorted by series and date."""
    if cells.empty:
        return prices
    touched = _within(prices, cells)
    values = pd.concat([_values(prices[touched]), cells.set_index(CELL)["new"]])
    rows = values[~values.index.duplicated(keep="last")].unstack().reset_index().rename_axis(columns=None)
    table = pd.concat([prices[~touched], rows]).dropna(subset="y")
    drivers = sorted(name for name in table.columns.difference([*KEY, "y"]) if table[name].notna().any())
    return table[[*KEY, "y", *drivers]].sort_values(KEY, ignore_index=True)


def _within(prices: pd.DataFrame, rows: pd.DataFrame) -> pd.Series:
    return prices["ds"].between(rows["ds"].min(), rows["ds"].max())


def _values(prices: pd.DataFrame) -> pd.Series:
    return prices.set_index(KEY).rename_axis(columns="column").stack().dropna()
