"""A data frame that is already the long table, with proper types: nothing is left to guess."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from pandas.api import types

from ....arrays import Floats
from ..findings import Findings, counted
from ..limits import check_series, check_values
from ..roles.names import Label
from .table import Table, finished

STANDARD = ("unique_id", "ds", "y")


def is_standard(frame: pd.DataFrame, drivers: Sequence[str]) -> bool:
    if not frame.columns.is_unique or frame.columns.nlevels > 1 or not set(STANDARD) <= set(frame.columns):
        return False
    numbers = [frame[name] for name in ("y", *drivers) if name in frame]
    typed = types.is_datetime64_any_dtype(frame["ds"]) and all(map(types.is_numeric_dtype, numbers))
    return bool(typed and not frame["unique_id"].hasnans and not frame["ds"].hasnans)


def standard_table(frame: pd.DataFrame, drivers: Sequence[str], findings: Findings) -> Table:
    check_values(len(frame))
    findings.notes.append("Layout: long, with the columns unique_id, ds and y")
    series, names = pd.factorize(frame["unique_id"])
    check_series(len(names))
    times = frame["ds"].dt.tz_localize(None).to_numpy()
    dates, values = times.astype("datetime64[D]"), _floats(frame["y"])
    found = {name: _floats(frame[name]) for name in drivers if name in frame}
    table = Table([Label((str(name),)) for name in names], series, dates, values, found, verbatim=True)
    at = np.flatnonzero(~np.isnan(values))
    if len(at) < len(values):
        findings.notes.append(f"Missing: {counted(len(values) - len(at), 'value')}")
    seconds = (times - dates)[at] / np.timedelta64(1, "s")
    return finished(
        table.take(at),
        seconds if seconds.any() else None,
        False,
        lambda n: f"row {at[n] + 1} holds {dates[at[n]]}",
        findings,
    )


def _floats(column: pd.Series) -> Floats:
    values = column.to_numpy(np.float64, na_value=np.nan)
    return np.where(np.isinf(values), np.nan, values)
