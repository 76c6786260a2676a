"""This month's expected average price, as inflation is reckoned."""

import numpy as np
import pandas as pd

from ..prices.calendars import Calendar


def month_averages(summary: pd.DataFrame, forecasts: pd.DataFrame, prices: pd.DataFrame) -> pd.DataFrame:
    """For each daily series, by unique_id. This month is that of the latest date on the series' calendar.

    month, month_mean (over the days known and the days forecast), month_before (the mean of the month before),
    month_change (a share of that), days_known, days_forecast, and days_beyond (open days past the horizon).
    """
    daily = summary[[Calendar.parse(code).daily for code in summary["calendar"]]].set_index("unique_id")
    month = daily["origin"].to_numpy().astype("datetime64[M]")
    first_days = pd.Series(month.astype("datetime64[us]"), daily.index)
    recent = prices[prices["ds"] >= first_days.min() - pd.Timedelta(days=31)]
    known, before = _totals(recent, "y", first_days), _totals(recent, "y", first_days - pd.offsets.MonthBegin())
    ahead = _totals(forecasts, "yhat", first_days)
    mean = (known["sum"] + ahead["sum"]) / (known["count"] + ahead["count"])
    last_mean = before["sum"] / before["count"]
    after_horizon = daily["ds"].to_numpy().astype("datetime64[D]") + 1
    beyond = [
        max(0, np.diff(Calendar.parse(code).steps(np.array([start, end], dtype="datetime64[D]"))).item())
        for code, start, end in zip(daily["calendar"], after_horizon, month + 1, strict=True)
    ]
    return pd.DataFrame(
        {
            "month": first_days,
            "month_mean": mean,
            "month_before": last_mean,
            "month_change": (mean - last_mean) / last_mean.abs().where(last_mean != 0),
            "days_known": known["count"],
            "days_forecast": ahead["count"],
            "days_beyond": pd.Series(beyond, daily.index, dtype=float),
        }
    )


def _totals(table: pd.DataFrame, column: str, first_days: pd.Series) -> pd.DataFrame:
    """The sum and count of each series' values in its own month."""
    inside = table["ds"].to_numpy().astype("datetime64[M]") == first_days.reindex(table["unique_id"]).to_numpy()
    return table[inside].groupby("unique_id")[column].agg(["sum", "count"]).reindex(first_days.index, fill_value=0)
