"""The long table, `unique_id, ds, y`, as it enters the pipeline."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from ..arrays import Ints
from ..errors import InputError
from ..text import listed

KEY = ["unique_id", "ds"]


def checked_prices(table: pd.DataFrame, drivers: Sequence[str] = ()) -> pd.DataFrame:
    """The table with its proper types, the named drivers that it has, and no row without a price."""
    table = plain_frame(table)
    if missing := [column for column in (*KEY, "y") if column not in table.columns]:
        raise InputError(
            f"The table has no column {listed(missing)}. Give it the columns unique_id, ds and y, "
            "or pass it through read_prices(), which understands other layouts."
        )
    table = table.reset_index(drop=True)
    numbers = {column: _numbers(table[column]) for column in ("y", *drivers) if column in table.columns}
    prices = pd.DataFrame({"unique_id": _names(table["unique_id"]), "ds": _dates(table["ds"]), **numbers})
    if prices["y"].hasnans:
        prices = prices[prices["y"].notna()]
    for column in KEY:
        if (empty := prices[column].isna()).any():
            raise InputError(f"Row {empty.idxmax() + 1} has a price but no {column}. Fill it in or remove the row.")
    return prices.reset_index(drop=True)


def checked_day(day: object) -> pd.Timestamp:
    try:
        return _dates(pd.Series([day])).dt.normalize().iloc[0]
    except InputError:
        raise InputError(f"{day!r} is not a date like 2025-01-31.") from None


def plain_frame(table: object) -> pd.DataFrame:
    """A pandas frame as it is; a polars frame, an Arrow table or the like by way of Arrow's stream."""
    if isinstance(table, pd.DataFrame):
        return table
    if not hasattr(table, "__arrow_c_stream__") or isinstance(table, pd.Series):
        raise InputError(f"Prices must be a data frame, not {type(table).__name__}. Read a file with read_prices().")
    return pa.table(table).to_pandas(date_as_object=False)


def merge_rows(history: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The history with new rows added, by series and date. Those for a date that it has replace what it held."""
    rows = rows.assign(unique_id=_as_known(rows["unique_id"], history["unique_id"]))
    near = history[KEY][history["ds"] >= rows["ds"].min()]
    revised = near.index[pd.MultiIndex.from_frame(near).isin(pd.MultiIndex.from_frame(rows[KEY]))]
    merged = pd.concat([history.drop(index=revised) if len(revised) else history, rows], ignore_index=True)
    return merged.take(series_order(merged)[0]).reset_index(drop=True)


def series_order(prices: pd.DataFrame) -> tuple[Ints, list[str], Ints]:
    """The stable order of the rows by series and time, the series' names, and the bounds of each in that order."""
    ids = prices["unique_id"].array
    starts = np.flatnonzero(np.append(len(ids) > 0, ids[1:] != ids[:-1]))  # comparing neighbours beats hashing all
    codes, names = pd.factorize(ids.take(starts), sort=True)
    codes = np.repeat(codes, np.diff(starts, append=len(ids)))
    order, times = np.argsort(codes, kind="stable"), prices["ds"].to_numpy().view(np.int64)
    codes_in_order = codes[order]
    if ((np.diff(times[order]) < 0) & (np.diff(codes_in_order) == 0)).any():
        order = np.lexsort((times, codes))
    return order, names.tolist(), np.searchsorted(codes_in_order, np.arange(len(names) + 1))


def id_text(name: object) -> str:
    """A blank row turns a column of whole numbers into floats, and 101.0 is still 101."""
    return str(int(name)) if isinstance(name, float | np.floating) and name.is_integer() else str(name)


def _as_known(names: pd.Series, known: pd.Series) -> pd.Series:
    """A forecaster of format 1 that was given the id 101.0 called the series '101.0', and it stays that series."""
    numbers = names.str.fullmatch(r"-?\d+")
    if not numbers.any():
        return names
    known = known.unique()
    return names.mask(numbers & ~names.isin(known) & (names + ".0").isin(known), names + ".0")


def _names(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.StringDtype):
        return column.astype("str")
    codes, names = pd.factorize(column)
    return pd.Series(pd.array([id_text(name) for name in names], dtype="str").take(codes, allow_fill=True))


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
    if isinstance(column.dtype, pd.ArrowDtype):
        column = pa.array(column).to_pandas(date_as_object=False)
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
