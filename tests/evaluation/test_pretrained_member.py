"""The pretrained model among the others: its weight, its holiday curves, and what is said of its backtest."""

import numpy as np
import pandas as pd
import pytest

from staplecast.core import Forecaster
from staplecast.core.ensemble import intervals
from staplecast.core.models.pretrained import Pretrained
from staplecast.core.pipeline.in_memory import run_stages
from staplecast.core.settings.forecast import ForecastSettings

from ..synthetic import market, panel_of, table, walk
from .test_learning import blend, ledger_of, noise


def test_its_weight_falls_as_a_series_own_past_grows():
    prices = pd.concat(
        [table(walk(n), f"{n:04}", dates=pd.date_range(end="2025-12-31", periods=n)) for n in (90, 365, 1500)]
    )
    weights = blend(
        ledger_of(prices, **dict.fromkeys(("linear", "boosted", "pretrained"), lambda truth: truth))
    ).weights
    quarter, year, years = weights["pretrained"][:, 0]
    assert quarter > 0.8 > year > 0.5 > years == 0


def test_recent_errors_overrule_it_even_on_a_short_past():
    weights = blend(ledger_of(market(steps=90), pretrained=noise, linear=lambda truth: 0.7 * truth)).weights
    assert weights["pretrained"].max() < 0.1


def test_on_a_long_weekly_past_a_small_lead_or_lag_decides_its_weight():
    def weight(share):
        members = {"linear": lambda truth: 0.3 * truth, "pretrained": lambda truth: share * truth}
        return blend(ledger_of(market(1, steps=300, freq="W"), **members)).weights["pretrained"].mean()

    assert weight(0.2) < 0.08 < 0.6 < weight(0.36)


def test_its_quantiles_shape_the_range_most_where_the_past_is_short():
    skewed = {"pretrained": np.zeros_like, "pretrained/low": np.zeros_like, "pretrained/high": np.ones_like}
    ledger = ledger_of(market(1, steps=1500), **skewed)
    below, above = intervals.first_guess(ledger, ledger.changes["naive"])
    assert (above - below)[30].min() > 0.8 > 0.5 > (above - below)[-1].max() > 0.4


@pytest.mark.parametrize(("flat", "rising", "size"), [(0, 40, 0), (0, 90, 0.005), (0, 400, 0.005), (300, 90, 0.002)])
def test_prices_that_rise_one_per_cent_a_day_keep_two_thirds_of_that_pace(flat, rising, size):
    prices = walk(flat + rising, size=size) * 1.01 ** np.maximum(np.arange(-flat, rising), 0)
    forecast = Forecaster(14, effort="quick").fit(table(prices)).predict()
    paces = np.log(forecast["yhat"] / prices[-1]) / np.log(1.01) / np.arange(1, 15)
    assert paces.between(2 / 3, 1.25).all()


def forecast_on(day, name, **settings):
    panel = panel_of(table(walk(90), name, dates=pd.date_range(end=day, periods=90)), horizon=8, **settings)
    return Pretrained().forecast(panel, {}, np.array([89]))[""][0, 0]


def test_a_first_idul_fitri_lifts_meat_in_its_last_week_and_nothing_at_other_times():
    eve, august = "2026-03-13", "2026-08-13"
    for meat in ("Daging Ayam Ras | Aceh", "beef"):
        assert forecast_on(eve, meat)[-1] > forecast_on(eve, "salt")[-1] + 0.01
        np.testing.assert_array_equal(forecast_on(august, meat), forecast_on(august, "salt"))
        np.testing.assert_array_equal(forecast_on(eve, meat, country="US"), forecast_on(eve, "salt"))


def test_a_series_forecast_rests_on_no_other_series_or_origin():
    prices = pd.concat([table(walk(500), "beef"), table(walk(200, 1), "eggs", start="2022-10-30")])
    both = Pretrained().forecast(panel_of(prices), {}, np.array([100, 460, 499]))
    alone = Pretrained().forecast(panel_of(prices.query("unique_id == 'eggs'")), {}, np.array([160]))
    for key, changes in both.items():
        assert np.isnan(changes[0, 1]).all()
        np.testing.assert_allclose(changes[1, 1], alone[key][0, 0], atol=1e-12)


@pytest.mark.parametrize(("start", "cautioned"), [("2024-08-01", {"ensemble", "pretrained"}), ("2024-09-01", set())])
def test_a_backtest_on_dates_that_it_may_have_seen_says_so(start, cautioned):
    board = Forecaster(models=["theta", "pretrained"]).fit(table(walk(120), start=start)).leaderboard()
    assert set(board.loc[board["note"].str.contains("up to 2024-10-29, so it may have seen"), "model"]) == cautioned


@pytest.mark.filterwarnings("error::staplecast.core.errors.StaplecastWarning")
@pytest.mark.parametrize("joins", [True, False])
def test_it_joins_or_leaves_tuned_models_without_a_new_search(joins):
    without, prices = ["theta", "pooled_linear"], market(2, 150)
    first, then = (ForecastSettings(models=without + ["pretrained"] * used) for used in (not joins, joins))
    updated = run_stages(prices, then, run_stages(prices[prices["ds"] < "2022-05-25"], first))
    weights = updated.results.weights.groupby("model")["weight"].sum()
    assert (weights.get("pretrained", 0) > 0) == joins
