"""Tables as compact JSON. `column` and `rowsOf` in assets/data.js read them."""

from base64 import b64encode
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Ints
from ..outlook import positions

_SINGLE = 1e7  # a 32-bit float holds seven digits


def packed(table: pd.DataFrame, names: pd.Series) -> dict[str, Any]:
    """Columns, with the rows in the order of `names`. Those of the n-th run from starts[n] to starts[n + 1]."""
    owner = positions(table, names)
    order = np.argsort(owner, kind="stable")
    starts = np.searchsorted(owner[order], np.arange(len(names) + 1))
    columns = {name: _column(values, order) for name, values in table.items() if name != "unique_id"}
    return {"starts": starts.tolist(), "columns": columns}


def packed_columns(table: pd.DataFrame) -> dict[str, dict[str, Any]]:
    return {name: _column(values, slice(None)) for name, values in table.items()}


def _column(values: pd.Series, order: Ints | slice) -> dict[str, Any]:
    """Dates as the days since the row before, the first since 1970; texts as places in a list of the distinct ones."""
    if pd.api.types.is_datetime64_dtype(values):
        days = values.to_numpy()[order].astype("datetime64[D]").astype(int)
        return _array(np.diff(days, prepend=0)) | {"gaps": True}
    if pd.api.types.is_numeric_dtype(values):
        return _array(values.to_numpy()[order])
    codes, texts = pd.factorize(values)
    return _array(codes[order]) | {"texts": texts.tolist()}


def _array(values: np.ndarray) -> dict[str, Any]:
    """The bytes of the narrowest JavaScript typed array. Writing the digits out would cost more than all the rest."""
    if values.dtype.kind == "f":
        kind, size = "Float", 4 if not (np.abs(values) >= _SINGLE).any() else 8
    else:
        most = np.abs(values.astype(int)).max(initial=0)
        kind, size = "Int", next(size for size in (1, 2, 4) if most < 2 ** (8 * size - 1))
    content = values.astype(f"<{kind[0].lower()}{size}").tobytes()
    return {"type": f"{kind}{8 * size}Array", "bytes": b64encode(content).decode()}
