"""Clean series to the panels that the models learn from."""

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..settings.forecast import ForecastSettings
from .drivers import driver_features
from .holidays import holiday_dates
from .lags import lag_features, spans
from .panel import FEWEST_PRICES, Panel, Spread, spreads
from .scaling import Scaler, volatility
from .seasons import days_from, season_curves

_USUAL_YEARLY_MOVE = 0.2


def build_panels(clean: pd.DataFrame, settings: ForecastSettings) -> list[Panel]:
    usable = clean.assign(y=clean["y"].where(clean["status"] == "ok")).drop(columns="status")
    return [_panel(spread, settings) for spread in spreads(usable)]


def _panel(spread: Spread, settings: ForecastSettings) -> Panel:
    calendar, prices = spread.calendar, spread["y"]
    horizon = settings.horizon or calendar.default_horizon
    z = np.full_like(prices, np.nan)
    for column, filled in enumerate(pd.DataFrame(prices).ffill().to_numpy().T):
        started = ~np.isnan(filled)
        z[started, column] = Scaler.of(prices[:, column]).to_z(filled[started])
    scale = volatility(z)
    known = np.cumsum(~np.isnan(prices), axis=0)
    if known[-1, 0] < FEWEST_PRICES:  # a few prices say little about volatility, so lean on what is usual
        scale = ((known - 1) * scale + 3 * _USUAL_YEARLY_MOVE / np.sqrt(calendar.per_year)) / (known + 2)
        return Panel(calendar, spread.names, spread.first_step, horizon, prices, z, scale, {}, {})

    features = lag_features(z, scale, spread.names, calendar, spread.first_step)
    for name in spread.table.columns.difference(["unique_id", "ds", "y", "calendar"]):
        features |= driver_features(name.removeprefix("driver:"), spread[name], spans(calendar)[0][::2])
    dates = calendar.dates(spread.first_step + np.arange(len(z) + horizon))
    years = dates[[0, -1]].astype("datetime64[Y]").astype(int) + 1970
    holidays = holiday_dates(settings.country, settings.holidays, int(years[0]) - 1, int(years[1]) + 1)
    ahead = {f"curve_{name}": curve for name, curve in season_curves(z, calendar, dates, holidays).items()}
    if calendar.per_year >= 12:
        ahead |= {
            f"days_{holiday}": np.broadcast_to(days_from(days, dates)[:, None], (len(dates), z.shape[1]))
            for holiday, days in holidays.items()
            if len(days) and holiday != "new_year"  # it is always a week after Christmas
        }
    return Panel(calendar, spread.names, spread.first_step, horizon, prices, z, scale, _small(features), _small(ahead))


def _small(arrays: dict[str, Floats]) -> dict[str, Floats]:
    return {name: values.astype(np.float32) for name, values in sorted(arrays.items())}
