import numpy as np
import pandas as pd
import pytest

from ..synthetic import table, walk
from .cleaned import cleaned, rows_with


def stepped(factor, at=-1, until=None, name="rice", steps=100, seed=0, size=0.01, **dating):
    prices = walk(steps, seed, size=size)
    prices[at:until] *= factor
    return table(prices, name, **dating)


def kinds(*tables, **options):
    return cleaned(*tables, **options).doubts["kind"].tolist()


@pytest.mark.parametrize("row", [0, 1, 30, 59])
@pytest.mark.parametrize("factor", [10, 0.1, 0.001])
def test_a_gross_slip_is_doubted_anywhere_and_its_value_kept(row, factor):
    prices = stepped(factor, row, row + 1, steps=60)
    clean, quality, _ = cleaned(prices)
    assert rows_with(clean, "slip") == [row]
    assert clean["y"].tolist() == prices["y"].tolist()
    assert quality.loc["rice", "slips"] == 1


@pytest.mark.parametrize("freq", ["D", "W", "MS"])
@pytest.mark.parametrize("factor", [41_600 / 14_600, 1.3, 0.7, -1])
def test_a_last_price_far_beyond_a_steady_past_is_doubted_with_the_one_before(factor, freq):
    prices = stepped(factor, freq=freq)
    _, quality, doubts = cleaned(prices, stepped(1, name="rice, premium", seed=1, freq=freq))
    good, odd = prices.iloc[-2], prices.iloc[-1]
    assert doubts.to_numpy().tolist() == [["doubt", "rice", odd.ds, odd.y, good.y, good.ds, True]]
    assert quality.loc["rice", "last_ds"] == good.ds


def test_a_slip_is_current_for_a_week_and_does_not_hide_the_next():
    prices = stepped(3, 90, 91)
    prices.loc[95, "y"] *= 1.3
    assert cleaned(prices).doubts[["kind", "current"]].to_numpy().tolist() == [["slip", False], ["slip", True]]


def test_the_doubt_of_a_series_that_ended_long_ago_is_not_current():
    assert cleaned(stepped(3, steps=60), stepped(1, name="eggs")).doubts["current"].tolist() == [False]


def test_the_same_move_is_only_a_leap_in_a_volatile_series():
    assert kinds(stepped(1.5, size=0.06))[-1] == "leap"


@pytest.mark.parametrize("names", [["Cabai | A", "Cabai | B"], [f"Cabai {n}" for n in range(5)], list("abcdefghij")])
def test_a_leap_that_relatives_or_most_series_share_is_followed_at_once(names):
    chilies = [stepped(1.4 + n / 40, name=name, seed=n) for n, name in enumerate(names)]
    clean, _, doubts = cleaned(*chilies, *(stepped(1, name=f"Beras {n}", seed=20 + n) for n in range(8)))
    assert set(clean["status"]) == {"ok"}
    assert doubts["kind"].tolist() == ["leap"] * len(names)


def test_slips_in_unrelated_series_and_tenfold_ones_do_not_vouch_for_each_other():
    assert kinds(stepped(1.5), stepped(1.5, name="eggs"), stepped(1, name="oil")) == ["doubt"] * 2
    assert kinds(*(stepped(10, name=f"rice {n}") for n in range(4))) == ["doubt"] * 4


@pytest.mark.parametrize(("gross", "lesser"), [(10, 2.8), (1000, 1.4), (0.1, 0.5)])
def test_a_gross_slip_does_not_vouch_for_a_relative_s_lesser_one(gross, lesser):
    assert kinds(stepped(gross, name="rice A"), stepped(lesser, name="rice B", seed=1)) == ["doubt"] * 2


@pytest.mark.parametrize(("factor", "waits"), [(1.5, [80]), (3, [80, 81]), (10, [80, 81])])
def test_later_prices_bear_out_a_lasting_step(factor, waits):
    prices = stepped(factor, 80)
    assert rows_with(cleaned(prices[: waits[-1] + 1]).clean, "slip") == waits
    clean, quality, doubts = cleaned(prices)
    assert rows_with(clean, "lifted") == waits
    assert (quality.loc["rice", "slips"], doubts["kind"].tolist()) == (0, ["leap"])


def test_a_series_that_has_stepped_so_before_is_believed_the_next_time():
    prices = stepped(1.6, 40)
    prices.loc[99, "y"] *= 1.7
    assert rows_with(cleaned(prices).clean, "slip") == []


def test_the_old_level_is_trusted_at_once_after_a_run_of_slips():
    assert set(cleaned(stepped(0.1, 30, 35)).clean["status"][35:]) == {"ok"}


def test_a_confirmation_is_of_one_value_on_one_date():
    prices = stepped(3)
    assert kinds(prices, confirmed=prices[-1:]) == []
    assert kinds(stepped(3.1), confirmed=prices[-1:]) == ["doubt"]


@pytest.mark.parametrize("seed", range(10))
def test_whether_a_price_is_used_never_depends_on_later_prices(seed):
    rng, tables = np.random.default_rng(seed), []
    for number in range(3):
        factors = np.repeat(rng.choice([1, 10, 1.5, 0.6, 0], 34, p=[0.72, 0.07, 0.07, 0.07, 0.07]), 2)
        tables.append(table(walk(80, 3 * seed + number) * np.append(np.ones(12), factors), f"rice {number}"))
    prices = pd.concat(tables)
    used = cleaned(prices).clean.query("status == 'ok'")
    assert len(used) < (prices["y"] > 0).sum()
    for day in prices["ds"].unique()[12::7]:
        then = cleaned(prices[prices["ds"] <= day]).clean.query("status == 'ok'")
        assert then.to_numpy().tolist() == used[used["ds"] <= day].to_numpy().tolist()


@pytest.mark.parametrize("factor", [100, 1000, 0.01, 0.001])
def test_a_change_of_unit_gives_the_prices_as_without_it(factor):
    clean, quality, doubts = cleaned(stepped(factor, 60))
    np.testing.assert_allclose(clean["y"], walk(100) * factor, rtol=1e-14)
    assert (set(clean["status"]), doubts["kind"].tolist()) == ({"ok"}, ["unit"])
    assert "2022-03-04" in quality.loc["rice", "forecast_note"]


def test_a_new_unit_is_doubted_on_its_first_day_unless_shared_or_confirmed():
    rice, eggs, oil = (stepped(0.001, name=name) for name in ("rice", "eggs", "oil"))
    assert kinds(rice) == ["doubt"]
    assert kinds(rice, confirmed=rice[-1:]) == ["unit"]
    assert kinds(rice, eggs, oil) == ["unit"] * 3


def test_a_rate_is_doubted_only_for_a_new_order_of_size():
    rate = np.sin(np.arange(40))
    assert [kinds(table(np.append(rate, last))) for last in (2.5, -30)] == [[], ["doubt"]]
