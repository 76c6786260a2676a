import warnings

import numpy as np
import pandas as pd
import pytest

from staplecast.core import Forecaster, InputError, StaplecastWarning
from staplecast.core.models.registry import MODELS

from .synthetic import CHEAP, market, table, walk

ORDERED = ["lo_95", "lo_80", "yhat", "hi_80", "hi_95"]
ALL = [name for name in MODELS if name != "drivers"]


def forecast_of(*tables, **settings):
    """Every forecast in this file must be finite and ordered, and raise no warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        forecast = Forecaster(**{"models": CHEAP, "effort": "quick"} | settings).fit(pd.concat(tables)).predict()
    assert np.isfinite(forecast[ORDERED]).all(axis=None)
    assert (np.diff(forecast[ORDERED], axis=1) >= 0).all()
    return forecast.set_index("unique_id")


def test_the_default_ensemble_beats_naive_where_there_is_a_pattern():
    model = Forecaster(horizon=3).fit(market(2, 600, momentum=0.8))
    assert list(model.predict()) == ["unique_id", "ds", "yhat", "lo_80", "hi_80", "lo_95", "hi_95", "model", "note"]
    assert (model.summary()["verdict"] == "beats naive").all()
    assert set(model.weights()["model"]) == set(ALL)
    assert model.summary()["spike_chance"].between(0, 1).all()


def test_on_random_walks_it_finds_no_gain_and_loses_little():
    summary = Forecaster(effort="quick").fit(market(6, 600, momentum=0)).summary()
    assert abs(summary["skill"].mean()) < 0.025


@pytest.mark.parametrize("constant", [14_000, 0, -2.5])
def test_a_constant_is_forecast_as_that_constant(constant):
    forecast = forecast_of(table([constant] * 150, "flat"), table(walk(150)), models=ALL)
    assert (forecast.loc["flat", ORDERED] == constant).all(axis=None)


@pytest.mark.parametrize("count", [1, 2, 10])
def test_a_very_short_series_gets_naive_with_a_note_and_touches_no_other(count):
    others = market(2, 200, freq="B")
    short = table(walk(count), "new", dates=others["ds"].tail(count))
    forecast = forecast_of(others, short)
    new = forecast.loc["new"]
    assert (new["yhat"] == short["y"].iloc[-1]).all()
    assert (new["hi_80"] > 1.003 * new["yhat"]).all()
    assert new["ds"].tolist() == forecast.loc["item 0", "ds"].tolist()
    assert set(new["model"] + ": " + new["note"]) == {"naive: naive is used: fewer than 12 prices; not tested"}
    pd.testing.assert_frame_equal(forecast.drop(index="new"), forecast_of(others), check_exact=True)


@pytest.mark.parametrize("count", [12, 17, 33, 70])
@pytest.mark.parametrize("freq", ["D", "MS"])
def test_every_model_copes_with_a_short_series(count, freq):
    forecast = forecast_of(table(walk(count), freq=freq), models=ALL)
    assert forecast["yhat"].between(8000, 12_500).all()
    assert "Error" not in forecast["note"].iloc[0]


def test_each_series_is_forecast_on_its_own_calendar():
    calendars = {"B": 14, "D": 14, "W-TUE": 8, "MS": 6, "ME": 6, "QS": 6, "YE": 6}
    closed_saturday = pd.offsets.CustomBusinessDay(weekmask="1111101")
    dates = {name: pd.date_range("1980", periods=60 + steps, freq=name) for name, steps in calendars.items()}
    dates |= {
        "mid-month": dates["MS"] + pd.Timedelta(days=14),
        "no Sat": pd.date_range("1980", periods=74, freq=closed_saturday),
    }
    forecast = forecast_of(*(table(walk(60), name, dates=index[:60]) for name, index in dates.items()))
    for name, index in dates.items():
        assert forecast.loc[name, "ds"].tolist() == index[60:].tolist()


def test_a_series_behind_gets_the_same_dates_a_note_and_a_wider_range():
    late = table(walk(190), "late")
    forecast = forecast_of(table(walk(200, 1)), late)
    assert forecast.loc["late", "ds"].tolist() == forecast.loc["rice", "ds"].tolist()
    assert forecast.loc["late", "note"].iloc[0] == "10 steps behind: the last usable price is from 2022-07-11"
    widths = [(each["hi_80"] - each["lo_80"]).iloc[0] for each in (forecast.loc["late"], forecast_of(late))]
    assert widths[0] > 2 * widths[1]


def test_a_rate_that_crosses_zero_is_forecast_without_logs_or_mape():
    rate = table(np.round(2 * np.sin(np.arange(120) * np.pi / 6), 1), freq="MS", start="2010")
    model = Forecaster(horizon=12, effort="quick").fit(rate)
    np.testing.assert_allclose(model.predict()["yhat"], rate["y"][:12], atol=0.3)
    assert model.leaderboard()["mape"].isna().all()
    assert model.leaderboard()["mae"].notna().all()


@pytest.mark.parametrize("trend", [-0.03, 0.03])
def test_prices_stay_positive_and_finite_at_the_longest_horizon(trend):
    forecast = forecast_of(table(walk(200) * np.exp(trend * np.arange(200))), horizon=1000, models=ALL)
    assert len(forecast) == 1000
    assert (forecast["lo_95"] > 0).all()


def test_a_slip_in_the_last_price_stays_out_of_the_forecast():
    prices = walk(200)
    with pytest.warns(StaplecastWarning, match="doubted"):
        forecast = Forecaster(models=CHEAP).fit(table(np.append(prices, 10 * prices[-1]))).predict()
    np.testing.assert_allclose(forecast["yhat"], prices[-1], rtol=0.05)


def test_names_stay_the_text_that_they_are():
    names = ["../x", "001", "<script>", "=SUM(A1)"]
    assert forecast_of(*(table(walk(30), name) for name in names)).index.unique().tolist() == names


def test_update_takes_revisions_new_series_and_older_history():
    prices = market(2, 200)
    model = Forecaster(models=CHEAP).fit(prices[prices["ds"] > "2022-01-10"])
    before = model.summary().set_index("unique_id")
    revised = prices.tail(1).assign(y=lambda row: 1.2 * row["y"])
    after = model.update(pd.concat([revised, prices.head(8), table(walk(200), "new")])).summary().set_index("unique_id")
    assert after.loc["item 1", "last_y"] == pytest.approx(1.2 * before.loc["item 1", "last_y"])
    assert after.loc["item 0", "note"] == ""
    assert "without smoothing: not tuned yet" in after.loc["new", "note"]
    assert model.update(prices.head(0)).summary().set_index("unique_id")["yhat"].tolist() == pytest.approx(
        after["yhat"].tolist()
    )


def test_a_refused_update_loses_nothing():
    model = Forecaster(models="theta").fit(market(1, 60))
    before = model.predict()
    with pytest.raises(InputError):
        model.update(table([1], "item 0", start="1700-01-01"))
    pd.testing.assert_frame_equal(model.update(market(1, 60).tail(1)).predict(), before)


def test_a_driver_is_kept_only_where_the_backtest_says_that_it_helps(tmp_path):
    fuel = walk(603, 1)
    led, unled = table(fuel[:600] * walk(600, 2, size=0.002), "led"), table(walk(600, 3), "unled")
    prices = pd.concat([led.assign(fuel=fuel[3:]), unled.assign(fuel=fuel[3:])])
    table(fuel[3:], "fuel").to_csv(tmp_path / "fuel.csv", index=False)
    for way in ({"drivers": "fuel"}, {"driver_files": [tmp_path / "fuel.csv"]}):
        model = Forecaster(horizon=3, models=["linear", "drivers"], **way).fit(prices)
        weights = model.weights().query("model == 'drivers'").groupby("unique_id")["weight"].mean()
        assert weights["led"] > 0.7
        assert weights["unled"] == 0
    unnamed = Forecaster(horizon=3, effort="quick", models=CHEAP)
    pd.testing.assert_frame_equal(unnamed.fit(prices).predict(), unnamed.fit(prices.drop(columns="fuel")).predict())


def test_any_search_tunes_any_model():
    forecast = forecast_of(market(1, 150), models=["arima:ants", "smoothing:crow", "svr:random", "linear:firefly"])
    assert set(forecast["note"]) == {""}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"horizon": 1001}, "limit of 1,000"),
        ({"horizon": 0}, "from 1 step"),
        ({"models": ["prophet"]}, "no model called 'prophet'"),
        ({"models": ["arima:bees"]}, "no search called 'bees'"),
        ({"models": ["theta:crow"]}, "no settings to search"),
        ({"models": ["linear:grid"]}, "grid"),
        ({"levels": [0.8]}, "levels"),
        ({"effort": "hard"}, "'quick', 'normal' or 'thorough'"),
        ({"drivers": ["rain"]}, "no column 'rain'"),
        ({"country": "Atlantis"}, "ISO code"),
    ],
)
def test_bad_settings_are_refused_with_the_remedy(settings, message):
    with pytest.raises(InputError, match=message):
        Forecaster(**settings).fit(market(1, 80))


def test_predict_before_fit_says_what_to_do():
    with pytest.raises(InputError, match="fit"):
        Forecaster().predict()


@pytest.mark.filterwarnings("ignore:.*is doubted")
def test_real_dirty_prices_give_no_absurd_forecast(shared):
    prices = pd.read_parquet(shared / "panels" / "producer_dirty.parquet")
    with pytest.warns(StaplecastWarning, match="behind"):
        model = Forecaster(effort="quick").fit(prices)
    assert model.quality()["slips"].sum() > 50
    summary = model.summary()
    assert summary[ORDERED].div(summary["last_y"], axis=0).stack().between(0.3, 3).all()
