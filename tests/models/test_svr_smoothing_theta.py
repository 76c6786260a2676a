import json
import threading
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from statsmodels.tsa.forecasting.theta import ThetaModel
from statsmodels.tsa.holtwinters import ExponentialSmoothing
from statsmodels.tsa.seasonal import seasonal_decompose

from staplecast.core.features.scaling import plain_series
from staplecast.core.models.seasons import seasonal_indices
from staplecast.core.models.smoothing import Smoothing
from staplecast.core.models.smoothing_kernel import project, smooth
from staplecast.core.models.svr import Svr
from staplecast.core.models.svr_kernel import similarity, squared_distances, train
from staplecast.core.models.theta import Theta
from staplecast.core.search.registry import SEARCHES
from staplecast.core.search.runner import run_search

every_model = pytest.mark.parametrize("kind", [Svr, Smoothing, Theta])


def noise(count, seed=0):
    return np.random.default_rng(seed).normal(size=count)


def wave(count, period):
    return np.sin(2 * np.pi * np.arange(count) / period)


def walk(count):
    return 100 * np.exp(0.01 * noise(count).cumsum())


def fitted(model, past, search=None):
    tuner = partial(run_search, search=search or model.default_search, seed=0)
    return json.loads(json.dumps(model.fit(past, model.tune(past, tuner), tuner), allow_nan=False))


def error_over_naive(model, series, seen, search=None):
    origins = np.arange(seen - 1, len(series) - model.horizon)
    truth = series.z[origins[:, None] + np.arange(1, model.horizon + 1)] - series.z[origins, None]
    forecast = model.forecast(series, fitted(model, series.first(seen), search), origins)
    return np.abs(truth - forecast).mean() / np.abs(truth).mean()


@pytest.mark.parametrize(("in_turn", "rate"), [(False, 0.01), (True, 0.7)])
def test_the_svr_kernel_equals_plain_numpy(in_turn, rate):
    inputs, targets = noise(180).reshape(60, 3), noise(60, seed=1)
    matrix = np.exp(-((inputs[:, None] - inputs) ** 2).sum(axis=2) / (2 * 0.8**2)) + 0.5**2
    above, below = np.zeros(60), np.zeros(60)
    for _ in range(40):
        for rows in range(60) if in_turn else [slice(None)]:
            errors = (targets - matrix @ (above - below))[rows]
            above[rows] = np.clip(above[rows] + rate * (errors - 0.05), 0, 0.3)
            below[rows] = np.clip(below[rows] + rate * (-errors - 0.05), 0, 0.3)
    ours = similarity(squared_distances(inputs, inputs), 0.8, 0.5)
    machines = np.array([-targets, targets]), np.full((2, 60), 0.3), np.array([45, 60])
    shorter, whole = train(ours, *machines, 0.05, rate, 40, in_turn)
    assert whole == pytest.approx(above - below, abs=1e-4)
    assert shorter[:45].any() and not shorter[45:].any()


@pytest.mark.parametrize("sigma", [1e-5, 0.3, 12.0])
def test_the_svr_kernel_is_gaussian_to_six_decimals(sigma):
    distances = np.append(0, np.geomspace(1e-12, 1e4, 999)).astype(np.float32).reshape(4, -1)
    assert similarity(distances, sigma, 0.5) == pytest.approx(np.exp(-distances / 2 / sigma**2) + 0.25, abs=1e-6)


def test_svr_populations_run_on_two_workers_at_once_with_the_results_of_one():
    past, meeting, threads = plain_series(walk(200)), threading.Barrier(2, timeout=20), set()

    def on_two_workers(problem):
        def loss(rows):
            me = threading.current_thread()
            if me is not threading.main_thread() and me not in threads and len(threads) < 2:
                threads.add(me)
                meeting.wait()  # passes only while another worker is inside the loss too
            return problem.loss(rows)

        outcome = run_search(replace(problem, loss=loss), "crow", seed=0, n_jobs=2)
        assert outcome.trials == run_search(problem, "crow", seed=0).trials
        return outcome

    Svr(7).tune(past, on_two_workers)
    assert len(threads) == 2 and not meeting.broken


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("kind", [Svr, Smoothing])
def test_any_search_tunes_a_model_that_follows_momentum(kind, search):
    series = plain_series(100 * np.exp(0.2 * wave(400, 50) + 0.001 * noise(400)))
    assert error_over_naive(kind(5, effort=0.5), series, 300, search) < 0.8


def test_the_smoothing_recursion_equals_statsmodels():
    values, season = wave(50, 4) + 0.1 * noise(50).cumsum(), np.array([0.1, 0.8, -0.2, -0.7])
    reference = ExponentialSmoothing(
        values,
        trend="add",
        damped_trend=True,
        seasonal="add",
        seasonal_periods=4,
        initialization_method="known",
        initial_level=0.3,
        initial_trend=0.05,
        initial_seasonal=season,
    ).fit(0.4, 0.2, smoothing_seasonal=0.6 * 0.3, damping_trend=0.9, optimized=False)
    states = smooth(values, np.array([0.4, 0.2, 0.9, 0.3]), 0.3, 0.05, season)
    assert states == pytest.approx(np.array([reference.level, reference.trend, reference.season]))
    assert project(states, 0.9, 4, np.array([49]), np.arange(1, 4))[:, 0] == pytest.approx(reference.forecast(3))
    a_cycle_on = project(states, 0.9, 4, np.arange(3, 46), np.array([4]))[0]
    assert a_cycle_on == pytest.approx((states[0] + (0.9 ** np.arange(1, 5)).sum() * states[1] + states[2])[3:46])


@pytest.mark.parametrize("period", [7, 12])
def test_a_clear_season_gets_the_indices_of_the_classical_decomposition(period):
    z = wave(100, period) + 0.005 * np.arange(100) + 0.01 * noise(100)
    assert seasonal_indices(z, period) == pytest.approx(seasonal_decompose(z, period=period).seasonal[:period], 1e-3)


def test_noise_shows_no_season():
    assert np.mean([seasonal_indices(noise(100, seed), 12).any() for seed in range(100)]) < 0.1


def test_theta_agrees_with_statsmodels():
    series = plain_series(walk(200) * np.exp(0.003 * np.arange(200) + 0.01 * noise(200, seed=1)))
    reference = ThetaModel(series.z, deseasonalize=False).fit().forecast(12).to_numpy() - series.z[-1]
    assert Theta(12).forecast(series, {}, np.array([199]))[0] == pytest.approx(reference, abs=5e-4)


@pytest.mark.parametrize("kind", [Smoothing, Theta])
def test_a_season_is_carried_forward_in_phase(kind):
    series = plain_series(100 * np.exp(0.1 * wave(1200, 12) + 0.003 * noise(1200)), season=12)
    assert error_over_naive(kind(18), series, 1150) < 0.1


@every_model
def test_a_forecast_depends_on_neither_the_future_nor_the_other_origins(kind):
    prices, model = walk(300) * np.exp(0.05 * wave(300, 7) + 0.1 * wave(300, 40)), kind(14)
    series, changed = plain_series(prices, 7), plain_series(np.append(prices[:261], 3 * prices[261:][::-1]), 7)
    params = fitted(model, series.first(250))
    together = model.forecast(series, params, np.array([249, 260, 299]))
    assert together[1].any()
    assert (model.forecast(changed, params, np.array([260]))[0] == together[1]).all()


@every_model
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("horizon", [1, 1000])
@pytest.mark.parametrize("shape", ["shortest", "constant", "gappy", "one jump", "around zero"])
def test_awkward_series_get_finite_and_modest_forecasts(kind, horizon, shape):
    prices = {
        "shortest": walk(kind.min_steps),
        "constant": np.full(100, 5.0),
        "gappy": np.where(np.arange(100) % 9 == 0, walk(100), np.nan),
        "one jump": np.repeat([10.0, 20.0], [98, 2]),
        "around zero": noise(100),
    }[shape]
    series, model = plain_series(prices, 7), kind(horizon, effort=0.3)
    forecast = model.forecast(series, fitted(model, series), np.array([len(series) - 1]))
    assert forecast.shape == (1, horizon)
    assert np.abs(forecast).max() <= 2 * np.ptp(series.z)


@pytest.mark.parametrize("kind", [Svr, Smoothing])
def test_a_sticky_price_is_expected_to_stay(kind):
    jumps = np.where(np.random.default_rng(2).random(600) < 0.04, 0.05 * noise(600), 0)
    assert error_over_naive(kind(7), plain_series(100 * np.exp(jumps.cumsum()), 7), 500) < 1.03
