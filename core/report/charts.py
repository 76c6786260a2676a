"""What each series' own charts are drawn from."""

import numpy as np
import pandas as pd

from ..arrays import Dates
from ..features.holidays import holiday_dates
from ..settings.forecast import ForecastSettings, Holiday
from ..store.published import Published
from .outlook import main_level, price_columns, rounded

_HISTORY = 400_000  # prices in a page, shared out among its series
_LEAST_HISTORY, _MOST_HISTORY = 300, 4000


def chart_tables(published: Published, prices: pd.DataFrame, outlook: pd.DataFrame) -> dict[str, pd.DataFrame]:
    results, level = published.results, main_level(outlook)
    steps = int(np.clip(_HISTORY // len(outlook), _LEAST_HISTORY, _MOST_HISTORY))
    bounds, past_bounds = price_columns(results.forecasts), ["yhat", f"lo_{level}", f"hi_{level}"]
    past = some_steps(results.backtest[["unique_id", "step", "ds", *past_bounds]], 3)
    return {
        "history": rounded(prices.groupby("unique_id").tail(steps), ["y"], outlook),
        "forecasts": rounded(results.forecasts[["unique_id", "ds", *bounds]], bounds, outlook),
        "backtest": rounded(past.sort_values(["step", "ds"]), past_bounds, outlook),
    }


def some_steps(table: pd.DataFrame, most: int) -> pd.DataFrame:
    """The rows of at most so many steps ahead, evenly spread from the first to each series' last."""
    step, last = table["step"].to_numpy(), table.groupby("unique_id")["step"].transform("max").to_numpy()
    spacing = np.maximum((last - 1) / (most - 1), 1)
    return table[step - 1 == np.floor(np.rint((step - 1) / spacing) * spacing + 1e-9)]


def feasts_between(settings: ForecastSettings, first: pd.Timestamp, last: pd.Timestamp) -> dict[Holiday, Dates]:
    dates = holiday_dates(settings.country, settings.holidays, first.year, last.year)
    return {
        feast: days[(first.to_datetime64() <= days) & (days <= last.to_datetime64())] for feast, days in dates.items()
    }
