"""What each series' own charts are drawn from."""

import numpy as np
import pandas as pd

from ..arrays import Dates
from ..features.holidays import holiday_dates
from ..settings.forecast import ForecastSettings, Holiday
from .outlook import price_columns, rounded

_HISTORY = 400_000  # prices in a page, shared out among its series
_LEAST_HISTORY, _MOST_HISTORY = 400, 4000  # steps: over a year of days, and over ten
_PAST_STEPS = 3  # a button each, over the chart of past forecasts


def history_steps(series: int) -> int:
    return int(np.clip(_HISTORY // series, _LEAST_HISTORY, _MOST_HISTORY))


def backtest_columns(level: int) -> list[str]:
    return ["unique_id", "step", "ds", "yhat", f"lo_{level}", f"hi_{level}"]


def chart_tables(
    history: pd.DataFrame, forecasts: pd.DataFrame, backtest: pd.DataFrame, outlook: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    bounds = price_columns(forecasts)
    past = some_steps(backtest, _PAST_STEPS).sort_values(["step", "ds"])
    return {
        "history": rounded(history, ["y"], outlook),
        "forecasts": rounded(forecasts[["unique_id", "ds", *bounds]], bounds, outlook),
        "backtest": rounded(past, price_columns(past), outlook),
    }


def some_steps(table: pd.DataFrame, most: int) -> pd.DataFrame:
    """The rows of at most so many steps ahead, evenly spread from the first to each series' last."""
    step = table["step"].to_numpy()
    if step.max(initial=0) <= most:
        return table
    last = table.groupby("unique_id")["step"].transform("max").to_numpy()
    spacing = np.maximum((last - 1) / (most - 1), 1)
    return table[step - 1 == np.floor(np.rint((step - 1) / spacing) * spacing + 1e-9)]


def feasts_between(settings: ForecastSettings, first: pd.Timestamp, last: pd.Timestamp) -> dict[Holiday, Dates]:
    dates = holiday_dates(settings.country, settings.holidays, first.year, last.year)
    return {
        feast: days[(first.to_datetime64() <= days) & (days <= last.to_datetime64())] for feast, days in dates.items()
    }
