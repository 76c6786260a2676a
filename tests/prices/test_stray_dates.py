import pandas as pd
import pytest

from ..synthetic import table, walk
from .cleaned import cleaned


def misdated(prices, row, days):
    prices = prices.copy()
    prices.loc[row, "ds"] += pd.Timedelta(days=days)
    return prices


def others(count, steps=60, **dating):
    return [table(walk(steps, seed + 1), f"good {seed}", **dating) for seed in range(count)]


def crop(seasons, new, name="mango", freq="D"):
    """From October to December, and `new` prices of the next season."""
    dates = [pd.date_range(f"{2020 + year}-10-01", f"{2020 + year}-12-31", freq=freq) for year in range(seasons + 1)]
    days = dates[0].append([*dates[1:-1], dates[-1][:new]])
    return table(walk(len(days)), name, dates=days)


@pytest.mark.parametrize(("days", "kind"), [(30 * 365, "ahead"), (-100 * 365, "stray")])
def test_a_mistyped_year_is_named_and_never_moves_the_origin(days, kind):
    prices = misdated(table(walk(60)), 29, days)
    clean, quality, doubts = cleaned(prices, *others(1))
    assert clean["ds"].agg(["min", "max"]).tolist() == [pd.Timestamp("2022-01-03"), pd.Timestamp("2022-03-03")]
    assert doubts[["kind", "ds"]].to_numpy().tolist() == [[kind, prices["ds"][29]]]
    assert not quality["left_out"].any()


@pytest.mark.parametrize(("freq", "count"), [("D", 0), ("D", 1), ("D", 5), ("B", 2), ("W", 2), ("MS", 2)])
def test_a_row_dated_a_month_ahead_is_held_back(freq, count):
    prices = table(walk(60), freq=freq)
    today, typed = prices["ds"][59], prices["ds"][59] + pd.DateOffset(months=1)
    prices.loc[59, "ds"] = typed
    clean, quality, doubts = cleaned(prices, *others(count, freq=freq))
    assert clean["ds"].max() == (today if count else prices["ds"][58])
    assert doubts[["kind", "unique_id", "ds"]].to_numpy().tolist() == [["ahead", "rice", typed]]
    assert quality.loc["rice", "stray_dates"] == str(typed.date())


@pytest.mark.parametrize("days", [2, 6, 20])
def test_it_stays_held_back_while_the_other_dates_draw_near(days):
    prices = misdated(table(walk(61)), 60, days - 1)
    assert cleaned(prices, *others(2)).doubts["kind"].tolist() == ["ahead"]


def test_it_is_named_also_when_it_falls_on_a_closed_weekday():
    prices = misdated(table(walk(60), freq="B"), 59, 29)
    assert prices["ds"].max().day_name() == "Saturday"
    assert cleaned(prices, *others(2, freq="B")).doubts["kind"].tolist() == ["ahead"]


def test_several_misdated_rows_of_one_series_do_not_bear_each_other_out():
    prices = misdated(misdated(misdated(table(walk(60)), 50, 31), 54, 31), 59, 31)
    assert cleaned(prices, *others(2)).doubts["kind"].tolist() == ["ahead"] * 3


def test_a_new_series_with_only_such_a_row_is_left_out():
    _, quality, doubts = cleaned(table([9000], start="2022-04-03"), *others(2))
    assert (quality["left_out"].tolist(), doubts["kind"].tolist()) == ([False, False, True], ["ahead"])


def test_a_confirmed_date_moves_the_origin():
    prices = misdated(table(walk(60)), 59, 20)
    assert cleaned(prices, *others(2), confirmed=prices[-1:]).clean["ds"].max() == prices["ds"].max()


@pytest.mark.parametrize("count", [1, 3])
def test_the_first_day_after_a_long_holiday_is_believed(count):
    assert cleaned(*(misdated(prices, 59, 12) for prices in others(count))).doubts.empty


@pytest.mark.parametrize(("freq", "lead"), [("D", 1), ("D", 9), ("MS", 1)])
def test_a_series_that_reports_before_the_others_is_believed(freq, lead):
    assert cleaned(table(walk(60 + lead), freq=freq), *others(3, freq=freq)).doubts.empty


def test_a_third_date_after_a_pause_brings_all_three_back():
    prices = pd.concat([table(walk(60)), table(walk(3), start="2022-08-01")])
    assert [len(cleaned(prices[:end]).doubts) for end in (61, 62, 63)] == [1, 2, 0]


@pytest.mark.parametrize("freq", ["D", "W", "MS"])
@pytest.mark.parametrize("new", [1, 2])
@pytest.mark.parametrize("seasons", [1, 3])
def test_a_seasonal_crop_goes_on_from_its_first_prices_after_the_pause(seasons, new, freq):
    prices = crop(seasons, new, freq=freq)
    prices.loc[len(prices) - new :, "y"] *= 2
    _, quality, doubts = cleaned(prices)
    assert doubts.empty
    assert quality.loc["mango", "last_ds"] == prices["ds"].max()


def test_a_crop_comes_back_before_the_others_of_its_season():
    ended = [crop(3, 0, name) for name in ("durian", "rambutan")]
    quality = cleaned(crop(3, 1), *ended).quality
    assert quality["left_out"].to_dict() == {"durian": True, "mango": False, "rambutan": True}


def test_a_crops_first_price_is_still_held_back_if_dated_ahead_of_a_running_market():
    running = others(2, 1065, start="2020-10-01")
    assert cleaned(crop(3, 1), *running, max_behind=400).doubts["kind"].tolist() == ["ahead"]
