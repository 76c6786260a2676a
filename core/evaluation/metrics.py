"""Error measures. Each averages over the points where both truth and forecast are known; NaN where undefined."""

from typing import Any

import numpy as np

from ..arrays import Axis, Floats, known_mean, ratio


def mae(truth: Floats, forecast: Floats, axis: Axis = None) -> Any:
    return known_mean(np.abs(truth - forecast), axis)


def rmse(truth: Floats, forecast: Floats, axis: Axis = None) -> Any:
    return np.sqrt(known_mean((truth - forecast) ** 2, axis))


def mape(truth: Floats, forecast: Floats, axis: Axis = None) -> Any:
    """In per cent. Undefined if any true value is zero."""
    defined = np.where((truth == 0).any(axis=axis), np.nan, 100)
    return defined * known_mean(np.abs(ratio(truth - forecast, truth)), axis)


def smape(truth: Floats, forecast: Floats, axis: Axis = None) -> Any:
    """In per cent, from 0 to 200, as in the M3 competition."""
    size = np.abs(truth) + np.abs(forecast)
    return 200 * known_mean(np.abs(truth - forecast) / np.where(size == 0, 1, size), axis)


def nrmse(truth: Floats, forecast: Floats, axis: Axis = None) -> Any:
    """RMSE over the mean size of the true values."""
    return ratio(rmse(truth, forecast, axis), known_mean(np.abs(truth), axis))
