"""The likelihood, the fit and the forecasts, against statsmodels."""

import itertools

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import arma_generate_sample
from statsmodels.tsa.stattools import adfuller

from staplecast.core.models.arima.descent import constrain
from staplecast.core.models.arima.fit import Estimate, fit_arima
from staplecast.core.models.arima.order import Order
from staplecast.core.models.arima.starts import unconstrain
from staplecast.core.models.arima.stationarity import adf_statistic, seasonal_strength

pytestmark = pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ModelWarning")

ORDERS = [
    Order(0, 1, 0),
    Order(0, 1, 0, True),
    Order(3, 0, 0, True),
    Order(0, 1, 3),
    Order(2, 2, 1),
    Order(7, 1, 7),
    Order(1, 0, 2, True, 1, 1, 1, 4),
    Order(2, 1, 1, False, 1, 1, 1, 12),
]


def synthetic(seed, count=150, ar=(1, -0.5), ma=(1, 0.4), d=1):
    y = arma_generate_sample(ar, ma, count, distrvs=np.random.default_rng(seed).standard_normal)
    for _ in range(d):
        y = y.cumsum()
    return y


def any_estimate(order, seed):
    return Estimate(order, constrain(np.random.default_rng(seed).normal(0, 0.6, order.size), order.shape))


def reference(estimate, y, variance=1.0):
    """statsmodels' filter on the differenced series, at the same parameters."""
    order = estimate.order
    seasonal = (order.P, 0, order.Q, order.season) if order.season > 1 else (0, 0, 0, 0)
    model = ARIMA(order.difference(y), None, (order.p, 0, order.q), seasonal, "c" if order.constant else "n")
    return model.filter(np.append(np.roll(estimate.coefficients, int(order.constant)), variance), cov_type="none")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("order", ORDERS, ids=str)
def test_the_likelihood_equals_statsmodels_at_the_same_parameters(order, seed):
    y = synthetic(seed)
    fit = any_estimate(order, seed).scored(y)
    theirs = reference(fit, y, fit.variance)
    assert fit.log_likelihood == pytest.approx(theirs.llf, abs=1e-5)
    assert fit.aic == pytest.approx(theirs.aic, abs=1e-5)


@pytest.mark.parametrize("order", ORDERS, ids=str)
def test_forecasts_from_every_origin_equal_statsmodels_on_that_past(order):
    y, estimate, origins = synthetic(4), any_estimate(order, 4), np.array([30, 80, 149])
    for origin, path in zip(origins, estimate.forecast(y, origins, 30), strict=True):
        past = y[: origin + 1]
        assert order.difference(np.append(past, path))[-30:] == pytest.approx(
            reference(estimate, past).forecast(30), abs=1e-5
        )


def test_forecasts_of_the_level_equal_those_of_statsmodels_own_differencing():
    y, estimate = synthetic(5), any_estimate(Order(1, 1, 1, False, 0, 1, 1, 12), 5)
    theirs = ARIMA(y, order=(1, 1, 1), seasonal_order=(0, 1, 1, 12)).filter([*estimate.coefficients, 1.0])
    assert estimate.forecast(y, np.array([149]), 24)[0] == pytest.approx(theirs.forecast(24), abs=1e-4)
    assert estimate.one_step_forecasts(y)[40:] == pytest.approx(theirs.fittedvalues[40:], abs=1e-4)


def excess_aic(y, d):
    """Ours less statsmodels', for each order up to (2, d, 2)."""
    orders = [Order.classic(p, d, q) for p, q in itertools.product(range(3), repeat=2)]
    w = np.diff(y, d)
    theirs = [ARIMA(w, order=(o.p, 0, o.q), trend="n" if d else "c").fit(cov_type="none").aic for o in orders]
    return np.array([fit_arima(y, order).aic for order in orders]) - theirs


@pytest.mark.parametrize(("integrated", "d"), [(0, 0), (1, 0), (1, 1), (1, 2), (2, 2)])
def test_the_fitted_aic_is_within_a_tenth_of_statsmodels_or_lower(integrated, d):
    assert excess_aic(synthetic(10 + d, d=integrated), d).max() <= 0.1


@pytest.mark.parametrize("d", range(3))
def test_the_fitted_aic_is_as_low_as_statsmodels_on_real_inflation(shared, d):
    assert excess_aic(pd.read_csv(shared / "papers" / "indonesia_inflation_monthly.csv").y.to_numpy(), d).max() <= 0.1


def test_the_fit_recovers_known_coefficients_in_any_unit():
    y = synthetic(1, 4000) + 0.5 * np.arange(4000)
    fit = fit_arima(y, Order(1, 1, 1, True))
    assert fit.coefficients == pytest.approx([0.5, 0.4, 0.5], abs=0.08)
    assert fit_arima(1e6 * y, fit.order).coefficients == pytest.approx(fit.coefficients * [1, 1, 1e6], rel=1e-3)


def test_a_warm_start_reaches_the_same_peak():
    y, order = synthetic(2, 400), Order(1, 1, 1, True)
    warm = fit_arima(y, order, start=fit_arima(y[:200], order).coefficients)
    assert warm.aic == pytest.approx(fit_arima(y, order).aic, abs=0.05)


@pytest.mark.parametrize("order", ORDERS, ids=str)
def test_free_parameters_and_coefficients_are_inverses(order):
    free = np.random.default_rng(0).normal(0, 0.6, order.size)
    assert unconstrain(constrain(free, order.shape), order, limit=0.999) == pytest.approx(free)


def test_roots_near_the_unit_circle_are_noticed_except_in_the_seasonal_ma():
    def clear(*coefficients):
        return Estimate(Order(2, 1, 1, False, 0, 1, 1, 12), np.array(coefficients)).clear_of_unit_circle()

    assert clear(0.5, 0.3, -0.9, -0.999)
    assert not clear(0.5, 0.495, -0.9, 0.0)
    assert not clear(0.5, 0.3, -0.995, 0.0)


@pytest.mark.parametrize(("count", "d"), [(24, 1), (60, 0), (150, 1), (600, 0), (600, 2)])
def test_the_unit_root_statistic_equals_statsmodels(count, d):
    y = synthetic(count, count, d=d)
    assert adf_statistic(y) == pytest.approx(adfuller(y, result_object=True).statistic, abs=1e-4)


def test_a_season_is_strong_only_where_there_is_one():
    walk = synthetic(0, 120)
    assert seasonal_strength(walk + 10 * np.sin(np.arange(120) * np.pi / 6), 12) > 0.8
    assert seasonal_strength(walk, 12) < 0.3
