import numpy as np
import pandas as pd
import pytest

from staplecast.core.prices.calendars import Calendar, detect_calendar

FREQUENCIES = {
    "D": "daily",
    "B": "daily, weekdays only",
    pd.offsets.CustomBusinessDay(weekmask="1111101"): "daily, closed on Sat",
    "W-WED": "weekly, on Wednesday",
    "2W-FRI": "every 2 weeks, on Friday",
    "MS": "monthly, on day 1",
    "ME": "monthly, on the month's end",
    "SMS": "monthly, on day 1 and day 15",
    "QS-FEB": "quarterly, on day 1",
    "QE": "quarterly, on the month's end",
    "YS": "yearly, on day 1",
    "YE": "yearly, on the month's end",
}


def days(index):
    return index.to_numpy().astype("datetime64[D]")


@pytest.mark.parametrize(("frequency", "description"), FREQUENCIES.items())
@pytest.mark.parametrize("seed", range(3))
def test_a_calendar_found_from_gappy_dates_goes_on_as_pandas_does(frequency, description, seed):
    rng = np.random.default_rng(seed)
    dates = days(
        pd.date_range(pd.Timestamp("1960-01-01") + pd.Timedelta(days=rng.integers(9000)), periods=70, freq=frequency)
    )
    seen = dates[:60][np.append(rng.random(59) > 0.12, True)]
    calendar = detect_calendar(seen)
    assert calendar.describe() == description
    assert calendar.dates(calendar.steps(seen)[-1] + np.arange(1, 11)).tolist() == dates[60:].tolist()
    assert Calendar.parse(calendar.code) == calendar


def test_the_last_trading_day_of_each_month_is_the_months_end():
    assert detect_calendar(days(pd.date_range("2020", periods=30, freq="BME"))).describe().endswith("month's end")


def test_one_missing_holiday_does_not_close_its_weekday():
    dates = days(pd.bdate_range("2025-03-03", periods=9).delete(5))
    assert detect_calendar(dates).describe() == "daily, weekdays only"


def test_one_date_shows_no_calendar():
    assert detect_calendar(np.array(["2025-01-01"], dtype="datetime64[D]")) is None
