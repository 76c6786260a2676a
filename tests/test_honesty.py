"""The rules that keep forecasts honest, checked with every model."""

import numpy as np
import pandas as pd
import pytest

from staplecast.core import Forecaster
from staplecast.core.compute import jobs
from staplecast.core.evaluation import metrics
from staplecast.core.models.base import FitError
from staplecast.core.models.registry import MODELS
from staplecast.core.models.theta import Theta
from staplecast.core.pipeline import stages
from staplecast.core.pipeline.in_memory import run_stages
from staplecast.core.pipeline.tables import MemoryTables, nothing_earlier
from staplecast.core.prices.calendars import Daily
from staplecast.core.prices.series import series_table
from staplecast.core.search.problem import Problem
from staplecast.core.search.space import Real, Space
from staplecast.core.settings.forecast import ForecastSettings
from staplecast.core.tuning import fits

from .synthetic import CHEAP, market, table, walk

EVERY = ForecastSettings(horizon=5, effort="quick", models=list(MODELS), drivers="rain", n_jobs=1)
NUMBERS = ["yhat", "lo_80", "hi_80", "lo_95", "hi_95"]


@pytest.fixture(scope="module")
def prices():
    prices = market(3, 420).assign(rain=walk(1260, 7))
    prices.loc[350, "y"] *= 10
    return prices.drop(index=[100, 330, 331, 700]).reset_index(drop=True)


@pytest.fixture(scope="module")
def fitted(prices):
    return run_stages(prices, EVERY)


def windowed(prices, settings, **more):
    stages.normalize(
        tables := MemoryTables(more), lambda _: prices, series_table(prices["unique_id"].unique()), settings
    )
    stages.lag_window(tables, settings, nothing_earlier)
    return tables


def test_changing_the_future_changes_no_earlier_forecast_of_any_model(prices, fitted):
    cutoff = fitted.results.backtest["origin"].drop_duplicates().iloc[-25]
    factor = np.where(prices["ds"] > cutoff, walk(len(prices), 3, size=0.02) / 10_000, 1)
    changed = run_stages(prices.assign(y=prices["y"] * factor, rain=prices["rain"] * factor), EVERY)

    def until(frame, columns):
        return frame.loc[frame["origin"] <= cutoff, columns].reset_index(drop=True)

    ledger, shown = fitted.tuned.ledger, ["unique_id", "origin", "step", *NUMBERS]
    assert set(until(ledger, "model")) >= set(MODELS) - {"naive"}
    pd.testing.assert_frame_equal(
        until(changed.tuned.ledger, ledger.columns), until(ledger, ledger.columns), check_exact=True
    )
    pd.testing.assert_frame_equal(
        until(changed.results.backtest, shown), until(fitted.results.backtest, shown), rtol=1e-12
    )
    assert not np.allclose(changed.results.forecasts["yhat"], fitted.results.forecasts["yhat"])


def test_the_backtest_is_what_a_user_would_have_got_by_updating(prices, fitted):
    origin = fitted.results.backtest["origin"].drop_duplicates().iloc[-30]
    stages.optimize(now := windowed(prices, EVERY), EVERY, nothing_earlier, lambda *_: ())
    searched = now.read("searched")
    assert (searched["since"] <= fitted.results.backtest["origin"].min()).all()
    stages.evaluate(then := windowed(prices[prices["ds"] <= origin], EVERY, searched=searched), EVERY, nothing_earlier)
    issued = then.read("forecasts")
    replayed = fitted.results.backtest.query("origin == @origin").merge(issued, on=["unique_id", "ds"])
    assert len(replayed) >= 12
    for column in NUMBERS:
        np.testing.assert_allclose(replayed[f"{column}_x"], replayed[f"{column}_y"], rtol=1e-6)


def test_workers_row_order_and_currency_change_nothing_but_the_unit(prices, fitted):
    shuffled = prices.sample(frac=1, random_state=0).assign(y=lambda rows: rows["y"] / 16_237)
    other = run_stages(shuffled, EVERY.model_copy(update={"n_jobs": 2})).results.forecasts
    np.testing.assert_allclose(other[NUMBERS] * 16_237, fitted.results.forecasts[NUMBERS], rtol=1e-9)


def test_processes_give_the_numbers_that_one_worker_gives(monkeypatch):
    monkeypatch.setattr(jobs, "_WORTH_PROCESSES", 0)
    one, two = (Forecaster(models=CHEAP, n_jobs=n_jobs).fit(market()).predict() for n_jobs in (1, 2))
    pd.testing.assert_frame_equal(one, two, check_exact=True)


def test_updating_in_steps_equals_catching_up_at_once_and_never_searches(monkeypatch):
    prices, models = market(2, 600), ["linear", "arima", "pooled_linear"]
    dates = prices["ds"].unique()
    stepwise, at_once = (
        Forecaster(models=models, effort="quick").fit(prices[prices["ds"] <= dates[480]]) for _ in "ab"
    )
    monkeypatch.setattr(MODELS["arima"], "tune", None)
    monkeypatch.setattr(MODELS["linear"], "tune", None)
    for first, last in [(481, 481), (482, 520), (521, 598), (599, 599)]:
        stepwise.update(prices[prices["ds"].between(dates[first], dates[last])])
    pd.testing.assert_frame_equal(stepwise.predict(), at_once.update(prices).predict(), rtol=1e-9)
    assert not stepwise.leaderboard()["note"].str.contains("Error").any()


def test_filled_and_flagged_points_are_never_scored(prices, fitted):
    scored = fitted.results.backtest.query("unique_id == 'item 0'")
    dates = pd.date_range("2022-01-03", periods=420)
    assert set(dates[[329, 332, 349]]) <= set(scored["ds"])
    assert not set(dates[[330, 331, 350]]) & set(scored["ds"])


def test_the_leaderboard_is_in_price_units_beside_naive(fitted):
    backtest = fitted.results.backtest
    scores = fitted.results.leaderboard.query("model == 'ensemble'")
    for metric in (metrics.rmse, metrics.mape, metrics.smape, metrics.nrmse):
        expected = [metric(*rows[["y", "yhat"]].to_numpy().T) for _, rows in backtest.groupby("unique_id")]
        np.testing.assert_allclose(scores[metric.__name__], expected)
    errors = backtest[["yhat", "naive"]].sub(backtest["y"], axis=0).abs().groupby(backtest["unique_id"]).mean()
    board = fitted.results.leaderboard.query("model == 'ensemble'")
    np.testing.assert_allclose(board[["mae", "naive_mae"]], errors)
    np.testing.assert_allclose(board["skill"], 1 - errors["yhat"] / errors["naive"])


def test_a_fallback_names_the_model_asked_for_the_one_used_and_why():
    prices = pd.concat([table(walk(200), "long"), table(walk(20), "short", start="2022-07-02")])
    last = Forecaster(models="linear", effort="quick").fit(prices).summary().set_index("unique_id")
    assert last["model"].to_dict() == {"long": "linear", "short": "naive"}
    assert "naive is used in place of linear: too short" in last.loc["short", "note"]


@pytest.mark.parametrize("fault", [FitError("no luck"), ZeroDivisionError("no luck"), None])
def test_a_model_that_fails_on_one_series_stops_nothing_else(monkeypatch, fault):
    sound = Theta.forecast

    def faulty(self, series, params, origins):
        if len(series) == 300:
            return sound(self, series, params, origins)
        if fault:
            raise fault
        return np.full((len(origins), self.horizon), np.inf)

    monkeypatch.setattr(Theta, "forecast", faulty)
    prices = pd.concat([table(walk(300), "sound"), table(walk(299), "faulty", start="2022-01-04")])
    forecast = Forecaster(models=["theta", "smoothing"]).fit(prices).predict().set_index("unique_id")
    assert np.isfinite(forecast[NUMBERS]).all(axis=None)
    assert forecast.loc["sound", "note"].iloc[0] == ""
    assert ("no luck" if fault else "not finite") in forecast.loc["faulty", "note"].iloc[0]


@pytest.mark.parametrize(
    ("loss", "reason"), [(lambda _: 1 / 0, "ZeroDivisionError"), (lambda rows: rows[:, 0] * np.nan, "no loss was")]
)
def test_a_search_in_which_every_candidate_fails_publishes_no_model(monkeypatch, loss, reason):
    problem = Problem(Space(Real("share", 0, 1)), loss, budget=20)
    monkeypatch.setattr(MODELS["smoothing"], "tune", lambda _, __, search: {"share": search(problem).best[0]})
    (note,) = Forecaster(models="smoothing").fit(market(1)).summary()["note"]
    assert f"naive is used in place of smoothing: every candidate failed: {reason}" in note


def test_a_tuned_model_that_is_clearly_losing_is_dropped_with_the_reason(monkeypatch):
    monkeypatch.setattr(MODELS["smoothing"], "forecast", lambda self, _, __, origins: np.ones((len(origins), 14)))
    board = Forecaster(models=CHEAP).fit(market(1, 700)).leaderboard().set_index("model")
    assert board.loc["smoothing", "note"].startswith("dropped until the next search")
    assert board.loc["smoothing", "points"] < board.loc["theta", "points"]


def test_a_new_search_serves_only_the_origins_after_it():
    settings, prices = ForecastSettings(models=["linear", "theta"], effort="quick"), market(2, 400)
    before = run_stages(prices[prices["ds"] < "2023-01-01"], settings)

    def updated(retune):
        def earlier(name, series):
            return MemoryTables(vars(before.tuned)).read(name, series)

        stages.optimize(tables := windowed(prices, settings), settings, earlier, lambda *_: retune)
        stages.evaluate(tables, settings, earlier)
        return tables

    retuned, plain = updated(["item 1"]), updated([])
    assert set(retuned.read("trials")["unique_id"]) == {"item 1"}
    assert plain.read("trials").empty
    pd.testing.assert_frame_equal(*(each.read("ledger").query("origin < origin.max()") for each in (retuned, plain)))
    assert not retuned.read("forecasts").equals(plain.read("forecasts"))
    tuned = fits.fits_by_series(retuned.read("models"), Daily())
    assert stages.due_for_search(retuned.panel(0), tuned, max_age_days=30) == {"item 0": "tuned too long ago"}


@pytest.mark.filterwarnings("ignore:.*doubted")
def test_a_later_negative_value_does_not_take_the_logs_from_earlier_forecasts():
    rates = table(walk(200, momentum=0.6, size=0.03) / 3000)
    fallen = rates.copy()
    fallen.loc[170:, "y"] = np.linspace(rates["y"][169], -0.5, 30)
    one, other = (
        Forecaster(models=CHEAP).fit(each).backtest().query("origin < '2022-06-20'") for each in (rates, fallen)
    )
    np.testing.assert_array_equal(*(each.query("step == 1")[NUMBERS] for each in (one, other)))


@pytest.mark.parametrize("model", ["linear", "pooled_linear"])
def test_a_refit_that_fails_is_recorded_and_the_earlier_coefficients_serve(monkeypatch, model):
    prices = market(2, 400)
    forecaster = Forecaster(models=model, effort="quick").fit(prices[prices["ds"] < "2022-07-01"])
    monkeypatch.setattr(MODELS[model], "fit", lambda *_: 1 / 0)
    last = forecaster.update(prices).summary()
    assert (last["model"] == model).all()
    assert last["note"].str.contains(r"its refit of 202.* failed, so earlier coefficients are used \(ZeroDiv").all()


def test_stored_fits_come_back_from_their_table_unchanged(fitted):
    every = [fit for each in fits.fits_by_series(fitted.tuned.models, Daily()).values() for fit in each]
    pd.testing.assert_frame_equal(fits.fits_to_frame(every), fitted.tuned.models)
