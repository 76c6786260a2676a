"""How often to difference a series.

The statistic is statsmodels' `adfuller`, which the pipeline cannot afford: its import takes a second, and it
fits a regression for every lag where one factorisation gives them all.
"""

import math

import numpy as np

from ...arrays import Floats
from .regression import lagged

ADF_1_PER_CENT, ADF_5_PER_CENT = -3.43035, -2.86154  # MacKinnon's critical values for a long series
_RIDGE, _TINY = 1e-11, 1e-20  # sticky prices make rows alike, or all zeros
_FEWEST_CYCLES = 2.5  # the moving average uses up one, and the rest must show each phase more than once
_ROUNDING = 1e-16  # a variance this small is no movement


def adf_statistic(y: Floats) -> float:
    """The augmented Dickey-Fuller t value, with a constant and lags chosen by AIC. Low means stationary."""
    if np.ptp(y) == 0:
        return -math.inf
    y = (y - y.mean()) / y.std()
    schwert = math.ceil(12 * (len(y) / 100) ** 0.25)  # his rule for the most lags to try
    most = max(min(schwert, len(y) // 2 - 2), 0)
    change = np.diff(y)
    ones, past = np.ones(len(change)), lagged(change, np.arange(1, most + 1))
    parts = _parts(np.vstack([ones, y[:-1], past, change])[:, most:])
    unexplained = np.cumsum(parts[::-1] ** 2)[::-1][2:]
    lags = int(np.argmin((len(change) - most) * np.log(unexplained) + 2 * np.arange(most + 1)))
    *_, level, residual = _parts(np.vstack([ones, past[:lags], y[:-1], change])[:, lags:])
    return float(level / residual * math.sqrt(max(len(change) - 2 * lags - 2, 1)))


def _parts(rows: Floats) -> Floats:
    """The last row's component along what each earlier one adds, and then the length of its residual."""
    products = rows @ rows.T
    products.flat[:: len(rows) + 1] += _RIDGE * products.diagonal() + _TINY
    return np.asarray(np.linalg.cholesky(products)[-1])


def seasonal_strength(y: Floats, season: int) -> float:
    """The share of the variance about a moving average that the season explains, adjusted for its free values."""
    if season < 2 or len(y) < _FEWEST_CYCLES * season:
        return 0.0
    window = np.convolve(np.ones(season), [1.0] if season % 2 else [0.5, 0.5]) / season
    detrended = y[season // 2 : -(season // 2)] - np.convolve(y, window, "valid")
    phase = np.arange(len(detrended)) % season
    rest = detrended - (np.bincount(phase, detrended) / np.bincount(phase))[phase]
    total = float(detrended.var(ddof=1))
    return 1 - float(rest @ rest) / (len(rest) - season) / total if total > _ROUNDING else 0.0
