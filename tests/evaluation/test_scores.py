import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from sklearn import metrics as reference

from staplecast.core.evaluation import metrics
from staplecast.core.evaluation.significance import diebold_mariano
from staplecast.core.tuning.drift import drifted

from ..synthetic import panel_of, table, walk


def test_metrics_equal_scikit_learns_on_the_known_points():
    truth, forecast = walk(50, 1), walk(50, 2)
    gappy = np.append(truth, np.nan), np.append(forecast, 1)
    assert metrics.mae(*gappy) == pytest.approx(reference.mean_absolute_error(truth, forecast))
    assert metrics.rmse(*gappy) == pytest.approx(reference.root_mean_squared_error(truth, forecast))
    assert metrics.mape(*gappy) == pytest.approx(100 * reference.mean_absolute_percentage_error(truth, forecast))
    assert metrics.nrmse(*gappy) == pytest.approx(reference.root_mean_squared_error(truth, forecast) / truth.mean())
    assert metrics.smape(np.array([100.0, 0]), np.array([300.0, 0])) == 50


def test_mape_is_undefined_at_a_true_zero():
    assert np.isnan(metrics.mape(np.array([1.0, 0]), np.array([1.0, 1])))


def test_without_overlap_diebold_mariano_is_the_t_test():
    gains = np.random.default_rng(0).normal(0.2, 1, (40, 3))
    np.testing.assert_allclose(diebold_mariano(gains, 1), stats.ttest_1samp(gains, 0, alternative="greater").pvalue)


def overlapping(origins, series, overlap):
    noise = np.random.default_rng(1).normal(size=(origins + overlap - 1, series))
    return np.lib.stride_tricks.sliding_window_view(noise, overlap, axis=0).sum(axis=-1)


def test_with_overlap_it_uses_statsmodels_long_run_variance():
    gains = overlapping(200, 1, 5) + 0.5
    fit = sm.OLS(gains, np.ones(200)).fit(cov_type="HAC", cov_kwds={"maxlags": 4, "kernel": "uniform"})
    corrected = fit.tvalues[0] * np.sqrt((200 + 1 - 10 + 20 / 200) / 200)
    assert diebold_mariano(gains, 5)[0] == pytest.approx(stats.t.sf(corrected, 199))


def test_luck_passes_for_skill_about_one_time_in_twenty_only_when_overlap_is_allowed_for():
    gains = overlapping(90, 2000, 5)
    assert (diebold_mariano(gains, 5) < 0.05).mean() == pytest.approx(0.055, abs=0.02)
    assert (diebold_mariano(gains, 1) < 0.05).mean() > 0.2


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (np.ones(20), False),
        (np.repeat([1, 1.5], 10), False),
        (walk(20, 5, size=0.05) / 10_000, True),
        (np.exp(0.025 * np.arange(20)), True),
    ],
    ids=["quiet", "one jump", "wilder", "a steady climb"],
)
def test_drift_is_a_lasting_change_of_behaviour(change, expected):
    prices = walk(400)
    prices[-20:] *= change
    assert drifted(panel_of(table(prices)), np.array([379])).tolist() == [expected]
