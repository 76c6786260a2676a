"""`diagnose` and `paper`, as a student calls them."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.stattools import acf, adfuller, pacf

from staplecast.core import InputError, StaplecastWarning, diagnose, paper
from staplecast.core.models.box_jenkins.model import least_squares_errors
from staplecast.core.models.box_jenkins.procedure import box_jenkins
from staplecast.core.models.box_jenkins.season import SeasonTest

AIRLINE = ((0, 1, 1), (0, 1, 1, 12))


def sarima(seed, ar=(1, -1), ma=(1, -0.4), seasonal_ar=-1.0, seasonal_ma=-0.6, count=180, period=12):
    """By default, the airline model."""
    ar, ma = (np.convolve(a, [1, *[0] * (period - 1), b]) for a, b in [(ar, seasonal_ar), (ma, seasonal_ma)])
    return 500 + lfilter(ma, ar, np.random.default_rng(seed).normal(size=count))


def dated(values, name="rice", freq="MS"):
    return pd.Series(values, pd.date_range("2005", periods=len(values), freq=freq), name=name)


def table(*series):
    return pd.concat(pd.DataFrame({"unique_id": each.name, "ds": each.index, "y": each.to_numpy()}) for each in series)


@pytest.fixture(scope="module")
def airline():
    return diagnose(table(dated(sarima(0))))["rice"]


@pytest.mark.parametrize(
    ("model", "orders"),
    [
        ({}, AIRLINE),
        ({"ar": (1, -0.6), "ma": (1,)}, ((1, 0, 0), (0, 1, 1, 12))),
        ({"ma": (1,), "seasonal_ar": -0.5, "seasonal_ma": 0}, ((0, 1, 0), (1, 0, 0, 12))),
        ({"seasonal_ar": 0, "seasonal_ma": 0, "ma": (1, 0.7)}, ((0, 1, 1), (0, 0, 0, 0))),
    ],
)
def test_the_procedure_mostly_finds_the_true_seasonal_order(model, orders):
    def found(y):
        seasonal = SeasonTest.of(y, 12).differences
        order = box_jenkins(y, least_squares_errors, quick=True, seasonal=seasonal).chosen.fit.order
        return order[:3], order.seasonal

    assert [found(sarima(seed, **model)) for seed in range(10)].count(orders) >= 7


def test_the_airline_model_its_errors_and_its_tests_equal_statsmodels(airline):
    assert (airline.order, airline.seasonal_order) == AIRLINE
    theirs = ARIMA(sarima(0) - 500, order=airline.order, seasonal_order=airline.seasonal_order).fit()
    assert (airline.aic, airline.bic) == pytest.approx((theirs.aic, theirs.bic), abs=0.05)
    assert airline.coefficients["value"].to_numpy() == pytest.approx(theirs.params[:2], abs=0.005)
    assert airline.coefficients["se"].to_numpy() == pytest.approx(theirs.bse[:2], rel=0.03)
    ljung_box = acorr_ljungbox(theirs.standardized_forecasts_error[0, 13:], [24], model_df=2)
    tests = airline.tests.set_index(["test", "on", "lag"])["p"]
    assert tests["Ljung-Box", "residuals", 24] == pytest.approx(ljung_box["lb_pvalue"].item(), abs=0.01)
    assert tests.iloc[0] == pytest.approx(adfuller(sarima(0), result_object=True).pvalue)


@pytest.mark.parametrize("name", ["ACF", "PACF"])
def test_the_bars_and_limits_that_are_drawn_equal_statsmodels(airline, name):
    w = np.diff(sarima(0)[12:] - sarima(0)[:-12])
    if name == "ACF":
        values, ranges = acf(w, nlags=36, alpha=0.05, result_object=False)
    else:
        values, ranges = pacf(w, 36, "ywm", alpha=0.05)
    bars, upper, lower = airline.charts[f"{name} after differencing"].data
    assert list(bars.x) == list(upper.x) == list(range(1, 37))
    assert bars.y == pytest.approx(values[1:])
    assert pytest.approx((ranges - values[:, None])[1:]) == np.array([lower.y, upper.y]).T


def test_the_command_finds_the_season_unless_told_not_to(cli, tmp_path):
    table(dated(sarima(0))).to_csv(file := tmp_path / "prices.csv", index=False)

    def orders(*flags):
        (found,) = json.loads(cli("diagnose", file, "--json", *flags)[1])
        return tuple(found["order"]), tuple(found["seasonal_order"])

    assert orders("--save", tmp_path / "out") == orders("--period", "12", "--log") == AIRLINE
    assert orders("--no-seasonal")[1] == (0, 0, 0, 0)
    assert "Residual ACF" in (tmp_path / "out" / "plots.html").read_text(encoding="utf-8")
    assert cli("diagnose", file, "--period", "1")[0] == cli("diagnose", file, "--period", "4", "--no-seasonal")[0] == 2


def test_a_week_is_looked_for_only_when_asked():
    daily = dated(sarima(0, period=7), freq="D")
    assert diagnose(daily)["rice"].seasonal_order == (0, 0, 0, 0)
    assert diagnose(daily, seasonal=True)["rice"].seasonal_order == (0, 1, 1, 7)


def test_a_missing_month_does_not_shift_the_season_and_is_named():
    prices = dated(sarima(0) + 5 * np.sin(np.arange(180) * np.pi / 6))
    found = diagnose(prices.drop(prices.index[[40, 90]]))["rice"]
    assert found.seasonal_order == AIRLINE[1] and found.residuals.index.equals(prices.index[13:])
    assert "2 missing" in found.season_note and "2 missing" in repr(found)


def test_prices_without_a_season_get_the_plain_analysis():
    walk = dated(sarima(0, seasonal_ar=0, seasonal_ma=0))
    for prices in (walk, walk.drop(walk.index[50]), walk[:30]):
        looked, plain = (diagnose(prices, seasonal=seasonal)["rice"].to_dict() for seasonal in (None, False))
        assert looked | {"season_note": ""} == plain
    assert "needs 36 values" in looked["season_note"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("count", [36, 60])
@pytest.mark.parametrize(
    "shape", [lambda t: t % 12, lambda t: t % 12 + t, lambda t: t > 20, lambda t: t, lambda t: t % 12 == 3]
)
def test_an_exact_pattern_has_a_diagnosis_in_valid_json(shape, count):
    found = diagnose(dated(100.0 + shape(np.arange(count))))["rice"]
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["order"] == list(found.order)


def test_every_series_has_a_result_and_names_stay_text():
    name = "<script>rice</script>"
    with pytest.warns(StaplecastWarning, match="'salt' never changes"):
        found = diagnose(table(dated(sarima(0)[:30], name), dated(np.ones(30), "salt")))
    assert found["salt"].order is None and found.summary()["series"].tolist() == [name, "salt"]
    for shown in (found, found[name], paper("ants-smoothing", dated(sarima(0), name))):
        assert "&lt;script&gt;rice" in shown._repr_html_() and "<script" not in shown._repr_html_()
    assert len(found[name].plot().layout.annotations) == len(found[name].charts) == 5
    with pytest.raises(KeyError, match=r"Choose from .*'salt'"):
        found["sugar"]


def test_a_paper_gives_the_commands_tables_with_naive_beside_them(cli, tmp_path):
    prices = table(dated(sarima(0)))
    prices.to_csv(tmp_path / "prices.csv", index=False)
    cli("paper", "ants-smoothing", tmp_path / "prices.csv", "--set", "weights=0.5,1", "--save", tmp_path)
    study = paper("ants-smoothing", prices, weights=[0.5, 1])
    choice = study["The colony's choice"]
    pd.testing.assert_frame_equal(choice, pd.read_csv(tmp_path / "the-colonys-choice.csv"))
    assert choice["naive RMSE"].to_numpy() == pytest.approx(np.sqrt(np.mean(np.diff(sarima(0)) ** 2)))
    assert study.settings["weights"] == (0.5, 1) and study.flaws[0][:40] in repr(study)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda y: paper("crow-svr", y, split=(80, 20)), r"such as split=\(60, 20, 20\)"),
        (lambda y: paper("arima-lstm", y, split=0.8), r"such as split=\(80, 20\)"),
        (lambda y: paper("arima-lstm", y, split=[None, 1]), r"such as split=\(80, 20\)"),
        (lambda y: paper("crow-svr", y, flocks=3), "such as flock=30"),
        (lambda y: paper("ants-smoothing", y, weights=2), "at most 1, such as weights="),
        (lambda y: paper("ants-smoothing", y, n_jobs=0), "such as n_jobs=2"),
        (lambda y: paper("ants-smoothing", y, start="2010"), r"read_prices\(prices, start="),
        (lambda y: paper(y, "ants-smoothing"), "name comes first"),
        (lambda y: diagnose(y.to_numpy()), "need dates"),
        (lambda y: diagnose(table(y)[:0]), "no prices"),
        (lambda y: diagnose(y, seasonal="monthly"), "seasonal=12"),
        (lambda y: diagnose(y, log="no"), "log=False"),
    ],
)
def test_a_mistake_is_answered_with_the_right_form(call, message):
    with pytest.raises(InputError, match=message):
        call(dated(sarima(0)))
