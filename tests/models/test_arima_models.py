"""The pipeline's ARIMA, Box-Jenkins, LSTM and hybrid models."""

import json
import subprocess
import sys
import threading
from functools import partial

import numpy as np
import pytest

from staplecast.core.features.scaling import plain_series
from staplecast.core.models.arima import Arima, selection
from staplecast.core.models.arima.model import members_of
from staplecast.core.models.arima_lstm import ArimaLstm
from staplecast.core.models.box_jenkins import BoxJenkins
from staplecast.core.models.lstm import Lstm
from staplecast.core.search.runner import run_search

from .test_arima_fit import synthetic

pytestmark = pytest.mark.filterwarnings("error")
MODELS = [Arima, BoxJenkins, Lstm, ArimaLstm]


def trained(model, past, search=None, n_jobs=1):
    tuner = partial(run_search, search=search or model.default_search, seed=0, n_jobs=n_jobs)
    params = json.loads(json.dumps(model.tune(past, tuner), allow_nan=False))
    return json.loads(json.dumps(model.fit(past, params, tuner), allow_nan=False))


def error_over_naive(model, series, held_out):
    cut = len(series) - held_out
    origins = np.arange(cut - 1, len(series) - model.horizon)
    truth = series.z[origins[:, None] + np.arange(1, model.horizon + 1)] - series.z[origins, None]
    forecast = model.forecast(series, trained(model, series.first(cut)), origins)
    return np.abs(truth - forecast).mean() / np.abs(truth).mean()


def prices_from(z, season=1):
    return plain_series(100 * np.exp(z), season)


def awkward_prices(count):
    rng, steps = np.random.default_rng(count), np.arange(count)
    walk = 100 * np.exp(rng.normal(0, 0.02, count).cumsum())
    return {
        "constant": np.full(count, 5.0),
        "one jump": np.where(steps < count // 2, 5.0, 6.0),
        "a jump at the end": np.where(steps < count - 1, 5.0, 6.0),
        "sticky": 100 * np.exp((rng.normal(0, 0.1, count) * (rng.random(count) < 0.05)).cumsum()),
        "gappy": np.where((rng.random(count) < 0.6) & (steps > 0), np.nan, walk),
        "one price": np.where(steps > 0, np.nan, 5.0),
        "steady growth": 1.001**steps,
        "alternating": 5.0 + steps % 2,
        "signed": np.sin(steps) + rng.normal(0, 0.1, count),
    }


@pytest.mark.parametrize("kind", MODELS)
@pytest.mark.parametrize(("extra", "season", "horizon"), [(0, 12, 1000), (15, 12, 1), (200, 7, 14)])
def test_awkward_series_get_finite_and_modest_forecasts_without_warnings(kind, extra, season, horizon):
    model = kind(horizon, effort=0.3)
    for name, prices in awkward_prices(kind.min_steps + extra).items():
        series = plain_series(prices, season)
        forecast = model.forecast(series, trained(model, series), np.array([len(series) - 1]))
        assert forecast.shape == (1, horizon)
        assert np.abs(forecast).max() <= 2 * np.ptp(series.z) + 0.0011 * horizon, name


@pytest.mark.parametrize("kind", MODELS)
def test_a_forecast_depends_on_neither_the_future_nor_the_other_origins(kind):
    series, model = prices_from(0.01 * synthetic(0, 300), 7), kind(14, effort=0.3)
    params = trained(model, series.first(200))
    together = model.forecast(series, params, np.arange(199, 300))
    assert together.any()
    for origin in (199, 250):
        alone = model.forecast(series.first(origin + 1), params, np.array([origin]))
        assert np.array_equal(alone[0], together[origin - 199])


@pytest.mark.parametrize("kind", MODELS)
def test_momentum_is_learnt(kind):
    assert error_over_naive(kind(2), prices_from(0.01 * synthetic(1, 700, ar=(1, -0.8))), 200) < 0.7


@pytest.mark.parametrize("kind", MODELS)
def test_a_sticky_price_is_forecast_about_as_well_as_by_naive(kind):
    assert error_over_naive(kind(7), plain_series(awkward_prices(900)["sticky"], 7), 200) < 1.05


def test_a_strong_season_is_differenced_and_followed():
    noise = np.random.default_rng(0).normal(0, 0.01, 150).cumsum()
    series = prices_from(noise + 0.2 * np.sin(np.arange(150) * np.pi / 6), 12)
    assert all(member.order.D == 1 for member in members_of(trained(Arima(12), series)))
    assert error_over_naive(Arima(12), series, 30) < 0.3


def test_only_a_series_with_a_unit_root_is_differenced():
    assert [selection.differences(synthetic(3, 400, d=d), 1).d for d in (0, 1)] == [0, 1]


def test_a_clear_trend_is_carried_on():
    series = prices_from(np.random.default_rng(0).normal(0.01, 0.001, 100).cumsum())
    forecast = Arima(10).forecast(series, trained(Arima(10), series), np.array([99]))
    assert forecast[0, -1] == pytest.approx(0.1, rel=0.1)


def test_an_order_with_a_root_on_the_unit_circle_is_rejected():
    noise = np.random.default_rng(0).normal(size=300)
    problem = selection.OrderSearch(noise, selection.Order(0, 1, 0)).problem(10)
    assert np.isfinite(problem.loss(np.array([[1.0, 0, 0], [0, 1, 0]]))).tolist() == [True, False]


def test_a_population_of_orders_runs_on_two_workers_with_the_results_of_one(monkeypatch):
    series = prices_from(0.01 * synthetic(2, 300), 7)
    alone = trained(Arima(7), series)
    workers, met, criteria = set(), threading.Event(), selection.OrderSearch._criteria

    def meeting(*arguments):
        workers.add(threading.get_ident())
        if len(workers) > 1:
            met.set()
        assert met.wait(20), "no second worker came while the first was busy"
        return criteria(*arguments)

    monkeypatch.setattr(selection.OrderSearch, "_criteria", meeting)
    assert trained(Arima(7), series, n_jobs=2) == alone
    assert met.is_set()


@pytest.mark.parametrize("search", ["ants", "crow", "evolution", "firefly", "grid", "random"])
@pytest.mark.parametrize("kind", [Arima, ArimaLstm])
def test_any_search_tunes_them(kind, search):
    series, model = prices_from(0.01 * synthetic(1, 200, ar=(1, -0.8))), kind(1, effort=0.5)
    forecast = model.forecast(series, trained(model, series, search), np.array([199]))
    assert np.sign(forecast[0, 0]) == np.sign(series.z[-1] - series.z[-2])


def test_depth_units_and_lags_are_settings():
    params = trained(Lstm(3, lags=(2,), units=(5,), depth=(3,)), prices_from(0.01 * synthetic(0)))
    assert (params["lags"], params["units"], params["depth"]) == (2, 5, 3)
    assert len(params["weights"]) == 20 * (1 + 2 + 5) + 2 * 20 * (1 + 5 + 5) + 3 * (1 + 5)


def test_the_hybrid_learns_what_arima_leaves_over():
    rng, changes = np.random.default_rng(0), [0.0]
    for shock in rng.normal(0, 0.5, 1200):
        changes.append(1 - 1.2 * min(abs(changes[-1]), 2) + shock)
    series = prices_from(0.01 * np.cumsum(changes))
    assert error_over_naive(ArimaLstm(1, effort=2), series, 200) < 0.9 * error_over_naive(Arima(1), series, 200)


def test_the_models_import_none_of_the_slow_libraries():
    modules = ", ".join(kind.__module__ for kind in MODELS) + ", staplecast.core.models.svr"
    check = "assert not {'statsmodels', 'sklearn', 'scipy.spatial', 'scipy.stats'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", f"import sys, {modules}; {check}"], check=True)
