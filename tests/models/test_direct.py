import json

import numpy as np
import pytest
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.linear_model import QuantileRegressor

from staplecast.core.features.scaling import plain_series
from staplecast.core.models import network
from staplecast.core.models.boosted import Boosted, leaf_value
from staplecast.core.models.forest import Forest, plain_forest
from staplecast.core.models.linear import Linear
from staplecast.core.models.naive import SeasonalNaive
from staplecast.core.models.pooled_linear import PooledLinear, least_absolute
from staplecast.core.models.sampling import draw, sampling_rate, sampling_weights
from staplecast.core.tuning.fits import Searcher

from ..synthetic import market, panel_of

ORIGINS = np.arange(500, 690)


@pytest.fixture(scope="module")
def panel():
    return panel_of(market(4, 700, momentum=0.7), horizon=5)


def test_a_forest_stored_as_json_predicts_as_scikit_learn_does():
    rng = np.random.default_rng(0)
    design = rng.normal(size=(900, 5)).astype(np.float32)
    design[:, 4] = rng.integers(0, 4, 900)
    truth = design[:, 0] * design[:, 4] + rng.normal(size=900)
    regressor = HistGradientBoostingRegressor(loss="quantile", quantile=0.9, max_iter=15).fit(design, truth)
    forest = json.loads(json.dumps(plain_forest(regressor)))
    np.testing.assert_allclose(Forest(forest).predict(design), regressor.predict(design), atol=1e-12)


@pytest.mark.parametrize("count", [1, 2, 101])
def test_a_leafs_value_is_numpys_quantile(count):
    values = np.random.default_rng(count).normal(size=count)
    assert [leaf_value(q, values) for q in (0.5, 0.9)] == pytest.approx(np.quantile(values, [0.5, 0.9]))


def test_reweighted_least_squares_reaches_the_linear_programmes_optimum():
    rng = np.random.default_rng(1)
    design = rng.normal(size=(400, 6))
    truth = design @ rng.normal(size=6) + rng.standard_t(2, 400)
    weights = rng.random(400)
    exact = QuantileRegressor(alpha=0, fit_intercept=False).fit(design, truth, weights).coef_
    errors = [weights @ np.abs(truth - design @ found) for found in (least_absolute(design, truth, weights, 0), exact)]
    assert errors[0] < 1.001 * errors[1]


def test_the_networks_gradients_equal_numerical_ones():
    rng = np.random.default_rng(2)
    layers = [rng.normal(size=shape) for shape in ((4, 3), (3, 2), (4, 2))]
    design, mirror, gate = rng.normal(size=(30, 4)), np.array([-1, -1, 1, 1]), rng.random((30, 1))
    changes = np.where(rng.random((30, 2)) < 0.2, np.nan, rng.normal(size=(30, 2)))

    def loss():
        errors = np.abs(network.forward(layers, design, mirror)[0] * gate - changes)
        return np.nansum(np.where(errors < 0.05, errors**2 / 0.1, errors - 0.025)) / 30

    for layer, slope in zip(layers, network.gradients(layers, design, mirror, gate, changes), strict=True):
        for cell in np.ndindex(layer.shape):
            before = loss()
            layer[cell] += 1e-7
            assert (loss() - before) / 1e-7 == pytest.approx(slope[cell], abs=1e-4)
            layer[cell] -= 1e-7


@pytest.mark.parametrize("model", [PooledLinear(), network.Network(), Boosted(0.3)])
def test_a_pooled_model_learns_momentum(panel, model):
    weights, layout = sampling_weights(panel)[:500], model.layout(panel)
    rate = sampling_rate(model.sample_size, (weights > 0).sum(), weights.sum())
    examples = model.examples(panel.first(501), layout, draw(weights.cumsum(axis=0), panel.names, rate, seed=0))
    forecasts = model.forecast(panel, model.fit(examples, layout, seed=0), ORIGINS)
    truth = panel.later_changes(ORIGINS)
    assert np.abs(truth - forecasts[""])[..., 0].mean() < 0.88 * np.abs(truth)[..., 0].mean()
    if isinstance(model, Boosted):
        assert ((forecasts["low"] < truth) & (truth < forecasts["high"])).mean() == pytest.approx(0.8, abs=0.08)


def test_origins_are_drawn_in_proportion_to_their_weight():
    weights = np.random.default_rng(0).choice([0.0, 1, 3], (20, 3000))
    sample = draw(weights.cumsum(axis=0), [str(i) for i in range(3000)], rate=0.05, seed=1)
    drawn = weights[sample.at]
    assert len(drawn) == pytest.approx(0.05 * weights.sum(), rel=0.02)
    assert [(drawn == weight).mean() for weight in (0, 1, 3)] == pytest.approx([0, 0.25, 0.75], abs=0.02)
    assert np.quantile(sample.uniform, [0.1, 0.5, 0.9]) == pytest.approx([0.1, 0.5, 0.9], abs=0.02)


def test_the_evolved_linear_model_learns_momentum(panel):
    model, series, search = Linear(5), panel.series(0), Searcher("evolution", 0, 1)
    past, truth = series.first(501), panel.later_changes(ORIGINS)[:, 0, 0]
    forecast = model.forecast(series, model.fit(past, model.tune(past, search), search), ORIGINS)[:, 0]
    assert np.abs(truth - forecast).mean() < 0.85 * np.abs(truth).mean()


def test_seasonal_naive_repeats_the_last_cycle():
    series = plain_series(np.array([1.0, 2, 3, 4, 5, 6]), season=4)
    assert 6 * np.exp(SeasonalNaive(6).forecast(series, {}, np.array([5]))[0]) == pytest.approx([3, 4, 5, 6, 3, 4])
