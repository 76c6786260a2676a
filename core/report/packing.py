"""Tables as compact JSON. `rowsOf` in assets/data.js reads them."""

from typing import Any

import numpy as np
import pandas as pd

from .outlook import plain_numbers, positions


def packed(table: pd.DataFrame, names: pd.Series) -> dict[str, Any]:
    """A list a column, with the rows in the order of `names`. Those of the n-th run from starts[n] to starts[n + 1]."""
    owner = positions(table, names)
    order = np.argsort(owner, kind="stable")
    return {
        "starts": np.searchsorted(owner[order], np.arange(len(names) + 1)).tolist(),
        "columns": {name: _column(table[name].take(order)) for name in table.columns.drop("unique_id")},
    }


def _column(values: pd.Series) -> dict[str, list[Any]]:
    """Dates as the days since the row before, the first since 1970; texts as places in a list of the distinct ones."""
    if pd.api.types.is_datetime64_dtype(values):
        return {"gaps": np.diff(values.to_numpy().astype("datetime64[D]").astype(int), prepend=0).tolist()}
    if pd.api.types.is_numeric_dtype(values):
        return {"values": plain_numbers(values.to_numpy(dtype=float))}
    codes, texts = pd.factorize(values)
    return {"values": codes.tolist(), "texts": texts.tolist()}
