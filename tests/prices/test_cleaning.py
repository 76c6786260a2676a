import numpy as np
import pandas as pd
import pytest

from staplecast.core import InputError
from staplecast.core.prices.cleaning import clean_batch, clean_prices
from staplecast.core.prices.survey import survey
from staplecast.core.prices.table import checked_prices

from ..synthetic import table, walk
from .cleaned import cleaned, rows_with


def test_zeros_are_missing_among_prices_but_real_in_a_rate():
    prices = walk(40)
    prices[[0, 20]] = 0
    rate = np.round(np.sin(np.arange(40) / 3), 1)
    _, quality, _ = cleaned(table(prices), table(rate, "inflation"))
    assert quality.loc["rice", ["zeros", "points", "gaps"]].tolist() == [2, 38, 1]
    assert quality.loc["inflation", ["zeros", "points", "slips"]].tolist() == [0, 40, 0]


def test_later_values_never_change_whether_a_zero_was_missing():
    prices = walk(80)
    prices[20] = 0
    fallen = np.concatenate([prices[:40], np.cos(np.arange(40))])
    assert [rows_with(cleaned(table(values)).clean, "gap") for values in (prices, fallen)] == [[20], [20]]


def test_a_changed_calendar_is_followed_from_the_date_on_which_the_past_alone_showed_it():
    dates = pd.bdate_range("2022-01-03", periods=400).append(pd.date_range("2023-07-17", periods=200))
    prices = table(walk(600), dates=dates)
    now = cleaned(prices).quality.iloc[0]
    assert now["calendar"] == "daily:1111111"
    then, before = (
        cleaned(prices[keep(now["calendar_since"])]).quality.iloc[0] for keep in (prices.ds.le, prices.ds.lt)
    )
    assert (then["calendar"], then["calendar_since"]) == (now["calendar"], now["calendar_since"])
    assert before["calendar"] != now["calendar"]
    assert pd.isna(cleaned(prices[:400]).quality.iloc[0]["calendar_since"])


@pytest.mark.parametrize("seed", range(4))
def test_neither_batches_nor_the_order_of_rows_change_the_result(seed):
    rng, tables = np.random.default_rng(seed), []
    for number, (freq, length) in enumerate([("D", 90), ("D", 88), ("B", 64), ("D", 5), ("W", 13), ("D", 90)]):
        prices = walk(length, number) * rng.choice([1, 0, 3], length, p=[0.9, 0.05, 0.05])
        prices[length // 2 :] *= 1.5
        tables.append(table(prices, f"chili {number}", freq=freq).sample(frac=0.95, random_state=seed))
    tables[0] = pd.concat([tables[0], table([9000], "chili 0", start="2022-05-01")])
    batches = [checked_prices(pd.concat(tables[start:end])) for start, end in [(0, 1), (1, 3), (3, 4), (4, 6)]]
    surveyed = survey(batches[::-1])
    parts = zip(*(clean_batch(batch, surveyed, 30) for batch in batches), strict=True)
    whole = clean_prices(checked_prices(pd.concat(tables).sort_values(["ds", "y"])), 30)
    assert {"slip", "leap", "ahead"} <= set(whole.doubts["kind"])
    for pieces, expected in zip(parts, whole, strict=True):
        pd.testing.assert_frame_equal(pd.concat(pieces, ignore_index=True), expected)


@pytest.mark.parametrize("name", ["status", "calendar", "row"])
def test_a_driver_may_have_any_name(name):
    clean = clean_prices(checked_prices(table(walk(20)).assign(**{name: np.arange(20)}), [name]), 30).clean
    assert clean.columns[-1].removeprefix("driver:") == name
    assert clean.iloc[:, -1].tolist() == list(range(20))
    assert set(clean["status"]) == {"ok"}


def test_equal_repeats_merge_and_the_last_of_unequal_ones_counts():
    prices = table(np.arange(100, 120))
    clean, quality, _ = cleaned(prices, prices.iloc[[3]], prices.iloc[[5]].assign(y=111.5))
    assert len(clean) == 20
    assert clean["y"][5] == 111.5
    assert quality.loc["rice", "repeats"] == 1


def test_a_missing_holiday_is_a_gap_and_never_zero():
    clean, *_ = cleaned(table(walk(40), freq="B").drop(index=11))
    assert rows_with(clean, "gap") == [11]
    assert np.isnan(clean["y"][11])
    assert clean["ds"].dt.day_of_week.max() == 4


def test_a_rare_price_on_a_closed_day_is_counted_and_left_out():
    clean, quality, _ = cleaned(table(walk(60), freq="B"), table([10_000], start="2022-01-15"))
    assert len(clean) == 60
    assert quality.loc["rice", "closed"] == 1


def test_times_with_a_zone_keep_their_local_date_over_a_clock_change():
    times = pd.date_range("2025-03-20 00:30", periods=20, freq="D", tz="Europe/Berlin")
    for column in (times, times.astype(str)):
        clean, *_ = cleaned(table(walk(20)).assign(ds=column))
        assert clean["ds"].tolist() == pd.date_range("2025-03-20", periods=20).tolist()


def test_a_series_too_far_behind_is_left_out():
    clean, quality, _ = cleaned(table(walk(100)), table(walk(69), "sugar"), table(walk(70), "salt"))
    assert clean["unique_id"].unique().tolist() == ["rice", "salt"]
    assert quality["behind"].to_dict() == {"rice": 0, "salt": 30, "sugar": 31}


def test_a_span_over_the_limit_names_the_row():
    prices = table(walk(60))
    prices.loc[7, "ds"] = pd.Timestamp("1702-01-10")
    with pytest.raises(InputError, match=r"100,000.*1702-01-10"):
        cleaned(prices)
