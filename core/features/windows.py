"""Clean series to the panel that the models learn from."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..arrays import Dates, Floats
from ..prices.calendars import Calendar
from ..settings.forecast import ForecastSettings, Holiday
from .drivers import driver_features
from .holidays import holiday_dates
from .lags import lag_features, spans
from .panel import FEWEST_PRICES, Panel
from .scaling import scaled, volatility
from .seasons import days_from, season_curves

_USUAL_YEARLY_MOVE = 0.2
_USUAL_COUNTS_FOR = 3  # prices


def build_panel(clean: pd.DataFrame, commodities: Mapping[str, str], settings: ForecastSettings) -> Panel:
    """From the clean rows of series that share a calendar, and are either all too short or none."""
    calendar = Calendar.parse(clean["calendar"].iloc[0])
    horizon = settings.horizon or calendar.default_horizon
    columns, labels = pd.factorize(clean["unique_id"], sort=True)
    steps = calendar.steps(clean["ds"].to_numpy().astype("datetime64[D]"))
    names, first_step = labels.tolist(), int(steps.min())
    kinds = [commodities[name] for name in names]

    def wide(values: pd.Series) -> Floats:
        array = np.full((steps.max() + 1 - first_step, len(names)), np.nan, order="F")
        array[steps - first_step, columns] = values.to_numpy()
        return array

    prices = wide(clean["y"].where(clean["status"] == "ok"))
    z = scaled(prices)[0]
    scale = volatility(z)
    if (~np.isnan(prices[:, 0])).sum() < FEWEST_PRICES:
        return Panel(calendar, names, kinds, first_step, horizon, prices, z, _usual(scale, prices, calendar), {}, {})

    features = lag_features(z, scale, kinds, calendar, first_step)
    for name in clean.columns.difference(["unique_id", "ds", "y", "status", "calendar"]):
        features |= driver_features(name.removeprefix("driver:"), wide(clean[name]), spans(calendar)[0][::2])
    ahead = _known_ahead(z, calendar, calendar.dates(first_step + np.arange(len(z) + horizon)), settings)
    return Panel(calendar, names, kinds, first_step, horizon, prices, z, scale, _small(features), _small(ahead))


def _usual(scale: Floats, prices: Floats, calendar: Calendar) -> Floats:
    """A few prices say little about volatility, so lean on what is usual."""
    moves = np.cumsum(~np.isnan(prices), axis=0) - 1
    usual = _USUAL_YEARLY_MOVE / np.sqrt(calendar.per_year)
    return np.asarray((moves * scale + _USUAL_COUNTS_FOR * usual) / (moves + _USUAL_COUNTS_FOR))


def _known_ahead(z: Floats, calendar: Calendar, dates: Dates, settings: ForecastSettings) -> dict[str, Floats]:
    holidays = _holidays_around(dates, settings)
    ahead = {f"curve_{name}": curve for name, curve in season_curves(z, calendar, dates, holidays).items()}
    if calendar.per_year >= 12:
        ahead |= {
            f"days_{holiday}": np.broadcast_to(days_from(days, dates)[:, None], (len(dates), z.shape[1]))
            for holiday, days in holidays.items()
            if len(days) and holiday != "new_year"  # it is always a week after Christmas
        }
    return ahead


def _holidays_around(dates: Dates, settings: ForecastSettings) -> dict[Holiday, Dates]:
    return holiday_dates(settings.country, settings.holidays, dates[0].item().year - 1, dates[-1].item().year + 1)


def _small(arrays: dict[str, Floats]) -> dict[str, Floats]:
    return {name: np.asfortranarray(values, np.float32) for name, values in sorted(arrays.items())}
