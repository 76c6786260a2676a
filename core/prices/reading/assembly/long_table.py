"""The result: the long data frame, and a few lines that sum it up."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from ....arrays import Ints
from ....errors import InputError
from ....text import listed
from ...calendars import detect_calendar
from ...series import ceiling_changes, no_ceilings
from ..findings import counted
from ..vectors import spread
from .description import described
from .joining import series_names
from .standard import STANDARD
from .table import CEILINGS, Table, in_order, moment_keys

_CALENDAR_SAMPLE = 200
_PIECE = 2**20
_DAY = 86_400 * 10**9


def long_table(table: Table, drivers: Sequence[str]) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The prices, the series table and the ceilings. To spare memory, `table` is used up."""
    spelled = series_names(table.labels, table.verbatim)
    ids, names = pd.factorize(pd.Index(spelled, dtype="str"), sort=True)
    table = _sorted(table, ids.astype(np.int32))
    days = table.dates.view(np.int64)
    nanoseconds = np.multiply(days, _DAY, out=days).view("datetime64[ns]")
    columns = {"unique_id": _repeated(names, table.series), "ds": nanoseconds, "y": table.values}
    prices = pd.DataFrame(columns | table.drivers, copy=False)
    ceilings = prices[["unique_id", "ds"]].assign(ceiling=prices[CEILINGS]) if CEILINGS in prices else None
    for name in drivers:
        if name not in table.drivers:
            prices = _with_series_as_driver(prices, name, list(names))
    priced = table.series[np.append(True, table.series[1:] != table.series[:-1])]
    labels = dict(zip(spelled, table.labels, strict=True))
    series = described({name: labels[name] for name in names[priced].tolist()})
    ceilings = no_ceilings() if ceilings is None else ceiling_changes(ceilings.dropna(subset="ceiling"))
    return prices[[*STANDARD, *drivers]], series, ceilings


def _sorted(table: Table, numbers: Ints) -> Table:
    """With its series numbered anew, and in their order. Its own arrays are reused, one at a time."""
    series, dates, values, *drivers = columns = [
        np.require(column, requirements="W")
        for column in (table.series, table.dates, table.values, *table.drivers.values())
    ]
    table = replace(
        table, series=series, dates=dates, values=values, drivers=dict(zip(table.drivers, drivers, strict=True))
    )
    if not np.array_equal(numbers, np.arange(len(numbers))):
        series[:] = numbers[series]
    if not in_order(table):
        order = np.argsort(moment_keys(series, dates), kind="stable")
        for column in columns:
            column[:] = column[order]
    return table


def _repeated(names: pd.Index, series: Ints) -> pd.Series:
    """The names are most of a large table. Made in pieces, they need no room beyond their own."""
    pieces = [pd.Series(names.take(series[start : start + _PIECE])) for start in range(0, len(series), _PIECE)]
    return pd.concat(pieces, ignore_index=True)


def _with_series_as_driver(prices: pd.DataFrame, name: str, names: list[str]) -> pd.DataFrame:
    """Where the dates run across, a driver is a row like any series."""
    own = prices["unique_id"] == name
    if not own.any() or own.all():
        raise InputError(f"There is no column {name!r} to use as a driver beside {listed(names)}. Check --drivers.")
    by_date = prices[own].groupby("ds")["y"].last()
    rest = prices[~own].reset_index(drop=True)
    return rest.assign(**{name: by_date.reindex(rest["ds"]).to_numpy()})


def summary(prices: pd.DataFrame) -> list[str]:
    """Calendars are told from a sample where there are very many series."""
    names, dates = prices["unique_id"].array, prices["ds"].to_numpy()
    starts = np.flatnonzero(np.append(True, names[1:] != names[:-1]))
    ends, sample = np.append(starts[1:], len(dates)), spread(len(starts), _CALENDAR_SAMPLE)
    calendars = Counter(_calendar(dates[starts[n] : ends[n]].astype("datetime64[D]").tobytes()) for n in sample)
    said = [f"{text} ({count:,} series)" if len(calendars) > 1 else text for text, count in calendars.most_common(4)]
    span = " to ".join(str(date.astype("datetime64[D]")) for date in (dates.min(), dates.max()))
    first = [names[start] for start in starts[:3]]  # one by one, since Arrow copies a whole column to take from it
    return [
        f"{counted(len(prices), 'price')} in {len(starts):,} series, {span}: {listed(first)}"
        + (" and more" if len(starts) > 3 else ""),
        f"Calendar{f', in a sample of {len(sample)}' if len(sample) < len(starts) else ''}: {'; '.join(said)}",
    ]


def descriptions(series: pd.DataFrame, ceilings: pd.DataFrame) -> list[str]:
    """What the three printed columns leave out."""
    said = []
    for heading, column in (("Commodities", "commodity"), ("Places", "place"), ("Units", "unit")):
        if len(values := series.loc[(series[column] != "") & (series[column] != series["unique_id"]), column].unique()):
            said.append(f"{heading}: {listed(values, most=3)}")
    if series["rate"].any():
        said.append(f"Rates, whose changes are shown in points: {listed(series.loc[series['rate'], 'unique_id'])}")
    if len(ceilings):
        name, day, ceiling = ceilings.iloc[0]
        count = ceilings["unique_id"].nunique()
        said.append(f"Ceilings for {count:,} series, such as {ceiling:,.10g} for {name!r} from {day:%Y-%m-%d}")
    return said


@lru_cache(maxsize=1)
def _calendar(dates: bytes) -> str:
    calendar = detect_calendar(np.unique(np.frombuffer(dates, "datetime64[D]")))
    return calendar.describe() if calendar else "a single date"
