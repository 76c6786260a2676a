"""Weights, intervals and spike chances, on ledgers whose right answer is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from staplecast.core.backtest.ledger import Ledger
from staplecast.core.ensemble import intervals
from staplecast.core.ensemble.forecast import ROUNDS, Ensemble
from staplecast.core.ensemble.past_errors import PastErrors
from staplecast.core.ensemble.spikes import spike_chances
from staplecast.core.settings.forecast import ForecastSettings

from ..synthetic import market, panel_of, table, walk


def ledger_of(prices, **members):
    """Each member is a function of the true changes, so its skill is whatever the test wants."""
    panel = panel_of(prices, horizon=5)
    origins = np.arange(30, len(panel), 2)
    truth = np.nan_to_num(panel.later_changes(origins), nan=0.01)
    changes = {name: member(truth) for name, member in members.items()}
    return Ledger(panel, origins, {"naive": np.zeros_like(truth)} | changes, [])


def blend(ledger):
    ensemble = Ensemble(ledger, ForecastSettings())
    for name in ROUNDS:
        ensemble.totals |= ensemble.sums(name)
    return ensemble.blend


def bounds(ledger, centre, levels):
    widths = intervals.first_guess(ledger, centre)
    return intervals.bounds(ledger, centre, widths, levels, intervals.miss_sums(ledger, centre, widths))


def test_past_errors_are_the_faded_sum_of_the_outcomes_that_had_arrived():
    origins, losses = np.array([0, 3, 6, 9, 10]), np.random.default_rng(0).random((5, 2, 4))
    losses[1, 0] = np.nan
    age = origins[:, None, None] - origins[:, None] - np.arange(1, 5)
    expected = np.einsum("ijh,jsh->ish", (age >= 0) * 0.5 ** (age / 7), np.nan_to_num(losses))
    np.testing.assert_allclose(PastErrors(origins, 4, halflife=7, blur=1e-3).total(losses), expected)


def noise(truth):
    return np.random.default_rng(0).normal(0, 0.02, truth.shape)


def test_weights_go_to_the_model_that_has_been_right_at_that_step():
    near = np.arange(5) < 2
    ledger = ledger_of(
        market(),
        svr=lambda truth: np.where(near, truth, noise(truth)),
        arima=lambda truth: np.where(near, noise(truth), truth),
    )
    weights = blend(ledger).weights
    assert weights["svr"][:, 0].min() > 0.9
    assert weights["arima"][:, 4].min() > 0.9
    np.testing.assert_allclose(sum(weights.values()), 1)


def test_the_weights_shown_give_the_forecast_published():
    ledger = ledger_of(market(), svr=noise, linear=lambda truth: 0.2 * truth + noise(truth) / 4)
    result = blend(ledger)
    weighted = sum(weight * ledger.changes[model][-1] for model, weight in result.weights.items())
    np.testing.assert_allclose(weighted, result.changes[-1], atol=1e-12)


def test_weights_follow_recent_errors():
    def right(in_first_half):
        return lambda truth: np.where(
            (np.arange(len(truth)) < len(truth) / 2)[:, None, None] == in_first_half, truth, 0
        )

    weights = blend(ledger_of(market(steps=600), svr=right(True), arima=right(False))).weights
    assert weights["arima"].min() > 0.9


def test_naive_is_used_when_no_model_beats_it():
    ledger = ledger_of(market(), linear=lambda truth: 3 * noise(truth), boosted=lambda truth: -truth)
    assert blend(ledger).weights["naive"].min() > 0.95


def test_a_series_with_no_record_borrows_its_panels():
    ledger = ledger_of(market(4), svr=lambda truth: truth, linear=noise)
    for changes in ledger.changes.values():
        changes[:-1, 0] = np.nan
    assert blend(ledger).weights["svr"][0].min() > 0.9


def test_a_price_that_has_stuck_is_forecast_to_stay():
    prices = walk(300)
    prices[250:] = prices[250]
    assert blend(ledger_of(table(prices), linear=lambda truth: truth + 1e-4)).changes[-1].tolist() == [[0] * 5]


@pytest.mark.parametrize("level", [50, 80, 95])
@pytest.mark.parametrize("law", [stats.norm(), stats.t(2.5)], ids=["normal", "heavy tails"])
def test_intervals_correct_a_first_guess_that_is_far_too_narrow(level, law):
    steps = np.clip(0.01 * law.rvs((8, 900), random_state=0), -0.5, 0.5)
    prices = pd.concat(table(100 * np.exp(row.cumsum()), str(i)) for i, row in enumerate(steps))
    ledger = ledger_of(prices, **dict.fromkeys(("boosted", "boosted/low", "boosted/high"), np.zeros_like))
    low, high = bounds(ledger, ledger.changes["naive"], [level])[level]
    assert ((low <= ledger.truth) & (ledger.truth <= high))[100:-3].mean() == pytest.approx(level / 100, abs=0.03)


def test_intervals_widen_with_volatility_and_take_the_skew_of_the_quantiles():
    prices = walk(400)
    prices[360:] *= walk(40, 1, size=0.05) / 10_000
    skewed = {"boosted": np.zeros_like, "boosted/low": np.zeros_like, "boosted/high": lambda truth: 0 * truth + 0.03}
    ledger = ledger_of(table(prices), **skewed)
    low, high = bounds(ledger, ledger.changes["naive"], [80])[80]
    assert (high - low)[-1].mean() > 1.4 * (high - low)[150].mean()
    assert (high[-1] > -1.2 * low[-1]).all()


def test_the_spike_chance_is_the_tail_of_the_forecast_and_beats_the_base_rate_when_that_is_informed():
    ledger = ledger_of(market(steps=500, momentum=0), informed=lambda truth: truth + noise(truth) / 2)
    centre = ledger.changes["informed"]
    spread = {level: 0.01 * stats.norm.ppf(0.5 + level / 200) for level in (80, 95)}
    ranges = {level: (centre - width, centre + width) for level, width in spread.items()}
    spikes = spike_chances(ledger, centre, ranges, threshold=0.02)
    assert spikes.chance == pytest.approx(stats.norm.sf(np.log(1.02), centre[-1, :, -1], 0.01), abs=0.06)
    assert (spikes.brier < 0.7 * spikes.base_brier).all()
