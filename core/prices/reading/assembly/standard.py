"""A data frame that is already the long table, with proper types: nothing is left to guess."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from pandas.api import types

from ....arrays import Floats, Ints
from ..findings import Findings, counted
from ..limits import check_all_values, check_series
from ..roles.names import Label
from ..vectors import group
from .table import Table, finished

STANDARD = ("unique_id", "ds", "y")


def is_standard(frame: pd.DataFrame, drivers: Sequence[str]) -> bool:
    if not frame.columns.is_unique or frame.columns.nlevels > 1 or not set(STANDARD) <= set(frame.columns):
        return False
    numbers = [frame[name] for name in ("y", *drivers) if name in frame]
    typed = isinstance(frame["ds"].array, pd.arrays.DatetimeArray) and all(map(types.is_numeric_dtype, numbers))
    return bool(typed and not frame["unique_id"].hasnans and not frame["ds"].hasnans)


def standard_table(frame: pd.DataFrame, drivers: Sequence[str], findings: Findings) -> Table:
    check_all_values(len(frame))
    findings.notes.append("Layout: long, with the columns unique_id, ds and y")
    series, names = _numbered(frame["unique_id"])
    check_series(len(names))
    times = (frame["ds"].dt.tz_localize(None) if frame["ds"].dt.tz else frame["ds"]).to_numpy()
    dates, values = times.astype("datetime64[D]"), _floats(frame["y"])
    found = {name: _floats(frame[name]) for name in drivers if name in frame}
    table = Table([Label((str(name),)) for name in names], series, dates, values, found, verbatim=True)
    priced = ~np.isnan(values)
    if missing := len(priced) - np.count_nonzero(priced):
        findings.notes.append(f"Missing: {counted(int(missing), 'value')}")
    seconds = (times - dates)[priced] / np.timedelta64(1, "s") if (times != dates).any() else None

    def cite(number: int) -> str:
        row = np.flatnonzero(priced)[number]
        return f"row {row + 1} holds {dates[row]}"

    return finished(table.where(priced), seconds, False, cite, findings)


def _numbered(names: pd.Series) -> tuple[Ints, pd.Index]:
    """Parquet's names come numbered already, and are not hashed again."""
    if isinstance(names.dtype, pd.CategoricalDtype):
        series, first = group(names.cat.codes.to_numpy())
        return series.astype(np.int32, copy=False), pd.Index(names.iloc[first].astype(object))
    series, distinct = pd.factorize(names)
    return series.astype(np.int32), distinct


def _floats(column: pd.Series) -> Floats:
    values: Floats = column.to_numpy(np.float64, copy=True, na_value=np.nan)
    values[np.isinf(values)] = np.nan
    return values
