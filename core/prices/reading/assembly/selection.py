"""Series by name, and dates by range."""

import difflib
import re

import pandas as pd

from ....errors import InputError
from ....settings.read import ReadSettings
from ....text import listed
from ...series import JOINER, series_table


def select(prices: pd.DataFrame, settings: ReadSettings, series: pd.DataFrame | None = None) -> pd.DataFrame:
    """The rows of a long table that `series`, `start` and `end` ask for. `series` is its series table, if known."""
    if prices.empty:
        return prices
    if settings.series:
        table = series_table(prices["unique_id"].unique(), series)
        wanted = {name for pattern in settings.series for name in _matching(pattern, table)}
        prices = prices[prices["unique_id"].isin(wanted)]
    if settings.start or settings.end:
        prices = _between(prices, settings)
    return prices.reset_index(drop=True)


def _matching(pattern: str, series: pd.DataFrame) -> list[str]:
    """The series of exactly that name; else, in any case, those of that commodity or place, or in whose name the
    pattern is a run of whole parts."""
    names = list(series["unique_id"])
    if pattern in names:
        return [pattern]
    joiner = re.escape(JOINER)
    body = ".*".join(map(re.escape, re.split(r"\*+", pattern.strip())))
    search = re.compile(f"(?:^|{joiner}){body}(?:$|{joiner})", re.IGNORECASE).search
    if found := [row[0] for row in series[["unique_id", "commodity", "place"]].to_numpy() if any(map(search, row))]:
        return found
    near = [name for name in names if pattern.casefold() in name.casefold()]
    near = near or difflib.get_close_matches(pattern, names[:5000]) or names
    raise InputError(f"No series is named {pattern!r}. Give --series one of {listed(near)}, or a pattern with *.")


def _between(prices: pd.DataFrame, settings: ReadSettings) -> pd.DataFrame:
    first, last = prices["ds"].min().date(), prices["ds"].max().date()
    start, end = settings.start or first, settings.end or last
    kept = prices[prices["ds"].between(pd.Timestamp(start), pd.Timestamp(end))]
    if kept.empty:
        raise InputError(
            f"No price lies in the range asked for: they run from {first} to {last}. Widen --start, --end."
        )
    return kept
