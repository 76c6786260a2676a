"""Doubt as the user of `Forecaster` meets it."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest

from staplecast.core import Forecaster, InputError, StaplecastWarning

from .synthetic import market, table

pytestmark = pytest.mark.filterwarnings("error::staplecast.core.StaplecastWarning")
NUMBERS = ["yhat", "lo_80", "hi_80", "lo_95", "hi_95"]


def fitted(prices, **settings):
    return Forecaster(3, models=["theta", "pooled_linear"], effort="quick", n_jobs=1, **settings).fit(prices)


def day(number, price, name="item 0"):
    return table([price], name, start=pd.Timestamp("2022-01-03") + pd.Timedelta(days=number))


@pytest.fixture
def doubting():
    model = fitted(market(2, 120))
    with pytest.warns(StaplecastWarning, match="'item 0': 41,600 on 2022-05-03 is doubted.*2022-05-02"):
        return model.update(day(120, 41_600))


def test_forecasts_go_on_from_the_last_good_price_with_a_note(doubting):
    row = doubting.summary().iloc[0]
    assert row["last_y"] == market(2, 120)["y"][119]
    assert row["yhat"] == pytest.approx(row["last_y"], rel=0.1)
    assert doubting.predict()["note"].str.contains("41,600").tolist() == [True] * 3 + [False] * 3


def test_a_confirmed_price_is_followed_through_updates_copies_and_files(doubting, tmp_path):
    doubting.confirm("item 0").save(tmp_path / "saved")
    for model in (Forecaster.load(tmp_path / "saved"), pickle.loads(pickle.dumps(doubting)), copy.deepcopy(doubting)):
        assert model.update(day(120, 10_000, "item 1")).summary()["last_y"][0] == 41_600
    with pytest.warns(StaplecastWarning, match="51,600"):
        doubting.update(day(120, 51_600))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["item 1"], "in doubt are 'item 0'"),
        (["item 0", "2022-05-01"], "2022-05-03"),
        (["item 0", "3 May"], "not a date"),
    ],
)
def test_confirming_what_is_not_doubted_names_what_is(doubting, arguments, message):
    with pytest.raises(InputError, match=message):
        doubting.confirm(*arguments)


def test_an_oddity_is_warned_of_once_beside_its_own_series_and_stays_in_the_quality_table():
    odd = [day(-900, 9000), day(-800, 9000, "item 1"), day(160, 9000), table(np.full(20, 5), "ended")]
    with pytest.warns(StaplecastWarning) as caught:
        model = fitted(pd.concat([market(2, 120), *odd]))
    said = " ".join(str(warning.message) for warning in caught)
    for words in ("'item 0': 9,000 on 2019-07-18", "'item 1': 9,000 on 2019-10-26", "2022-06-12 is held", "'ended'"):
        assert words in said
    model.update(market(2, 121))
    assert model.quality()["stray_dates"].tolist() == ["", "2019-07-18, 2022-06-12", "2019-10-26"]
    assert set(model.summary()["origin"]) == {pd.Timestamp("2022-05-03")}


def test_after_a_change_of_unit_all_is_as_without_it_rescaled():
    prices = market(2, 200)
    changed = prices.assign(y=prices["y"] / np.where(prices["ds"] >= "2022-07-01", 1000, 1))
    model = fitted(changed[changed["ds"] < "2022-06-25"])
    with pytest.warns(StaplecastWarning, match="change of unit.*divided by 1,000"):
        summary = model.update(changed).summary()
    plain = fitted(prices[prices["ds"] < "2022-06-25"]).update(prices).summary()
    np.testing.assert_allclose(summary[NUMBERS] * 1000, plain[NUMBERS], rtol=1e-6)
    np.testing.assert_allclose(summary["spike_chance"], plain["spike_chance"], atol=1e-6)
    assert summary["note"].str.contains("change of unit").all()


def test_a_driver_named_status_is_as_any_other():
    prices = market(2, 120).assign(rain=np.arange(240) % 11)
    named = fitted(prices.rename(columns={"rain": "status"}), drivers="status").predict()
    pd.testing.assert_frame_equal(named, fitted(prices, drivers="rain").predict())
