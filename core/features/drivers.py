"""Drivers: outside figures such as rainfall or an exchange rate, used only as known at each date."""

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..prices.calendars import Monthly, detect_calendar


def join_drivers(prices: pd.DataFrame, drivers: pd.DataFrame) -> pd.DataFrame:
    """Give each price a column for every series in the long table `drivers`, with the value known on its date."""
    days = prices["ds"].to_numpy().astype("datetime64[D]")
    columns = {}
    for name, rows in drivers.drop_duplicates(["unique_id", "ds"], keep="last").groupby("unique_id"):
        known_from = rows["ds"].to_numpy().astype("datetime64[D]")
        calendar = detect_calendar(known_from)
        if isinstance(calendar, Monthly) and calendar.days[-1] < 28:  # dated within its period, but known only after
            known_from = calendar.dates(calendar.steps(known_from) + 1)
        columns[f"driver:{name}"] = np.append(np.nan, rows["y"])[np.searchsorted(known_from, days, side="right")]
    return prices.assign(**columns)


def driver_features(name: str, values: Floats, lags: tuple[int, ...]) -> dict[str, Floats]:
    """A driver's level and changes, each in units of its own spread so far. Arrays are steps x series."""
    level = pd.DataFrame(values).ffill()
    views = {"level": level - level.ewm(halflife=120).mean()} | {f"change_{lag}": level.diff(lag) for lag in lags}
    features = {}
    for view, frame in views.items():
        spread = frame.abs().expanding().mean()
        features[f"driver_{view}:{name}"] = (frame / spread.where(spread > 0)).clip(-6, 6).fillna(0).to_numpy()
    return features
