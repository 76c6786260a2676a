import numpy as np
import pandas as pd
import pytest

from staplecast.core import InputError, StaplecastWarning
from staplecast.core.prices.cleaning import clean_prices
from staplecast.core.prices.outliers import flag_slips
from staplecast.core.prices.table import checked_prices

from ..synthetic import table, walk


def cleaned(*tables, max_behind=30):
    clean, quality = clean_prices(checked_prices(pd.concat(tables)), max_behind)
    return clean, quality.set_index("unique_id")


def rows_with(clean, status):
    return np.flatnonzero(clean["status"] == status).tolist()


@pytest.mark.parametrize("row", [0, 1, 30, 59])
@pytest.mark.parametrize("factor", [10, 0.1])
def test_a_tenfold_slip_is_flagged_and_its_value_kept(row, factor):
    prices = walk(60)
    prices[row] *= factor
    clean, quality = cleaned(table(prices))
    assert rows_with(clean, "slip") == [row]
    assert clean["y"].tolist() == prices.tolist()
    assert quality.loc["rice", "slips"] == 1


def test_a_real_spike_is_kept():
    prices = walk(60)
    prices[30:33] *= [1.8, 2.9, 1.6]
    assert (cleaned(table(prices))[0]["status"] == "ok").all()


def test_later_prices_lift_the_flag_on_a_lasting_step():
    prices = walk(60)
    prices[40:] *= 10
    assert rows_with(cleaned(table(prices[:42]))[0], "slip") == [40, 41]
    clean, quality = cleaned(table(prices))
    assert rows_with(clean, "lifted") == [40, 41]
    assert quality.loc["rice", "slips"] == 0


def test_the_old_level_is_trusted_at_once_after_a_run_of_slips():
    prices = walk(60)
    prices[30:35] /= 10
    assert not flag_slips(prices)[0][35:].any()


@pytest.mark.parametrize("seed", range(10))
def test_a_flag_on_arrival_never_depends_on_later_prices(seed):
    rng = np.random.default_rng(seed)
    prices = walk(80, seed) * np.repeat(rng.choice([1, 10, 0.1], 40, p=[0.8, 0.1, 0.1]), 2)
    prices[:4] = prices[0]
    flagged = flag_slips(prices)[0]
    assert flagged.any()
    assert all((flag_slips(prices[:end])[0] == flagged[:end]).all() for end in range(5, 80))


def test_zeros_are_missing_among_prices_but_real_in_a_rate():
    prices = walk(40)
    prices[[0, 20]] = 0
    rate = np.round(np.sin(np.arange(40) / 3), 1)
    _, quality = cleaned(table(prices), table(rate, "inflation"))
    assert quality.loc["rice", ["zeros", "points", "gaps"]].tolist() == [2, 38, 1]
    assert quality.loc["inflation", ["zeros", "points", "slips"]].tolist() == [0, 40, 0]


def test_equal_repeats_merge_and_the_last_of_unequal_ones_counts():
    prices = table(np.arange(100, 120))
    clean, quality = cleaned(prices, prices.iloc[[3]], prices.iloc[[5]].assign(y=111.5))
    assert len(clean) == 20
    assert clean["y"][5] == 111.5
    assert quality.loc["rice", "repeats"] == 1


def test_a_missing_holiday_is_a_gap_and_never_zero():
    clean, _ = cleaned(table(walk(40), freq="B").drop(index=11))
    assert rows_with(clean, "gap") == [11]
    assert np.isnan(clean["y"][11])
    assert clean["ds"].dt.day_of_week.max() == 4


def test_a_rare_price_on_a_closed_day_is_counted_and_left_out():
    clean, quality = cleaned(table(walk(60), freq="B"), table([10_000], start="2022-01-15"))
    assert len(clean) == 60
    assert quality.loc["rice", "closed"] == 1


@pytest.mark.parametrize("typed", ["2052-02-01", "1922-02-01"])
def test_a_far_date_is_named_and_never_moves_the_origin(typed):
    prices = table(walk(60))
    prices.loc[29, "ds"] = pd.Timestamp(typed)
    with pytest.warns(StaplecastWarning, match=typed):
        clean, quality = cleaned(prices, table(walk(60), "sugar"))
    assert clean["ds"].agg(["min", "max"]).tolist() == [pd.Timestamp("2022-01-03"), pd.Timestamp("2022-03-03")]
    assert not quality["left_out"].any()


def test_times_with_a_zone_keep_their_local_date_over_a_clock_change():
    times = pd.date_range("2025-03-20 00:30", periods=20, freq="D", tz="Europe/Berlin")
    for column in (times, times.astype(str)):
        clean, _ = cleaned(table(walk(20)).assign(ds=column))
        assert clean["ds"].tolist() == pd.date_range("2025-03-20", periods=20).tolist()


def test_a_series_too_far_behind_is_named_and_left_out():
    with pytest.warns(StaplecastWarning, match="'sugar'.*--max-behind"):
        clean, quality = cleaned(table(walk(100)), table(walk(69), "sugar"), table(walk(70), "salt"))
    assert clean["unique_id"].unique().tolist() == ["rice", "salt"]
    assert quality["behind"].to_dict() == {"rice": 0, "salt": 30, "sugar": 31}


def test_a_span_over_the_limit_names_the_row():
    prices = table(walk(60))
    prices.loc[7, "ds"] = pd.Timestamp("1702-01-10")
    with pytest.raises(InputError, match=r"100,000.*1702-01-10"):
        cleaned(prices)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda prices: prices.drop(columns="y"), "no column 'y'"),
        (lambda prices: prices.assign(y="16.166"), "holds text"),
        (lambda prices: prices.assign(ds="01/02/2025"), "row 1: '01/02/2025' is not a date"),
        (lambda prices: prices.assign(ds=range(5)), "holds numbers"),
        (lambda prices: prices.assign(unique_id=None), "no unique_id"),
        (lambda prices: prices.assign(y=np.nan), "no prices"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(spoil, message):
    with pytest.raises(InputError, match=message):
        cleaned(spoil(table(walk(5))))
