"""A series' prices and forecasts together: what baskets and ceilings are worked out from."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Dates, Floats
from ..prices.calendars import Calendar
from .tracks import Track, days_of, tracks_of

Read = Callable[[str, Collection[str]], pd.DataFrame]
"""The rows of some series in the table "clean", "forecasts" or "backtest"."""
BATCH = 600
"""Series that are read at once: with four years of days and their backtest, about 200 MB."""


@dataclass(frozen=True)
class Prospect:
    calendar: Calendar
    ds: Dates
    """Every step, from the first price to today's origin."""
    y: Floats
    """NaN for a gap, and for a price that is doubted."""
    track: Track


def prospects_of(read: Read, names: Collection[str]) -> dict[str, Prospect]:
    """A series that was left out of the forecasts has none."""
    clean = read("clean", names)
    ds, y = days_of(clean["ds"]), np.where(clean["status"] == "slip", np.nan, clean["y"])
    rows, found = clean.groupby("unique_id").indices, {}
    for track in tracks_of(read("forecasts", names), read("backtest", names)):
        own = rows[track.name]
        found[track.name] = Prospect(Calendar.parse(clean["calendar"].iloc[own[0]]), ds[own], y[own], track)
    return found
