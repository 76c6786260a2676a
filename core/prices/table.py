"""The long table, `unique_id, ds, y`, as it enters the pipeline."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..errors import InputError
from ..text import listed

KEY = ["unique_id", "ds"]


def checked_prices(table: pd.DataFrame, drivers: Sequence[str] = ()) -> pd.DataFrame:
    """The table with its proper types, the named drivers that it has, and no row without a price."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"Prices must be a data frame, not {type(table).__name__}. Read a file with read_prices().")
    if missing := [column for column in (*KEY, "y") if column not in table.columns]:
        raise InputError(
            f"The table has no column {listed(missing)}. Give it the columns unique_id, ds and y, "
            "or pass it through read_prices(), which understands other layouts."
        )
    table = table.reset_index(drop=True)
    numbers = {column: _numbers(table[column]) for column in ("y", *drivers) if column in table.columns}
    prices = pd.DataFrame({"unique_id": table["unique_id"].astype("str"), "ds": _dates(table["ds"]), **numbers})
    prices = prices[prices["y"].notna()]
    for column in KEY:
        if (empty := prices[column].isna()).any():
            raise InputError(f"Row {empty.idxmax() + 1} has a price but no {column}. Fill it in or remove the row.")
    return prices.reset_index(drop=True)


def merge_rows(history: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The history with new rows added. Those for a date that it already has replace what it held."""
    revised = pd.MultiIndex.from_frame(history[KEY]).isin(pd.MultiIndex.from_frame(rows[KEY]))
    return pd.concat([history[~revised], rows], ignore_index=True)


def _numbers(column: pd.Series) -> pd.Series:
    if pd.api.types.infer_dtype(column) == "string":  # '16.166' may be sixteen or sixteen thousand
        raise InputError(f"Column {column.name!r} holds text, not numbers. Pass the table through read_prices().")
    numbers = pd.to_numeric(column, errors="coerce").astype("float64")
    if (bad := numbers.isna() & column.notna()).any():
        raise InputError(
            f"Column {column.name!r}, row {bad.idxmax() + 1}: {column[bad.idxmax()]!r} is not a number. "
            "Correct it, or pass the table through read_prices()."
        )
    return numbers.where(np.isfinite(numbers))


def _dates(column: pd.Series) -> pd.Series:
    """Local times without a zone. Times of day are kept, since they order the rows of one date."""
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.start_time
    elif pd.api.types.is_numeric_dtype(column) and len(column):
        raise InputError("Column 'ds' holds numbers, not dates. Pass the table through read_prices().")
    elif not pd.api.types.is_datetime64_any_dtype(column):
        local = column.astype("str").str.replace(r"(?<=:\d\d)(\.\d+)?\s*(Z|[+-]\d\d:?\d\d)$", "", regex=True)
        parsed = pd.to_datetime(local, format="ISO8601", errors="coerce")
        if (bad := parsed.isna() & column.notna()).any():
            raise InputError(
                f"Column 'ds', row {bad.idxmax() + 1}: {column[bad.idxmax()]!r} is not a date like 2025-01-31. "
                "Pass the table through read_prices(), which understands other spellings."
            )
        column = parsed
    return column.dt.tz_localize(None).astype("datetime64[us]")
