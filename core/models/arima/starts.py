"""Where the descent starts. The likelihood of a mixed model has many peaks, so one start is not enough.

Starts are free parameters, and depend only on the standardised, differenced series and the order.
"""

import numpy as np

from ...arrays import Floats
from .order import Order

_RIDGE = 1e-8
# Free values of the first AR and MA terms: MA roots near the unit circle, then pairs of roots that cancel.
_FAR_STARTS = [((), ma) for ma in [(-2.0,), (2.0,), (-2.5, 1.0)]] + [
    (ar, tuple(-value for value in ar)) for ar in [(1.5,), (-1.5,), (1.5, -1.25), (0.0, -1.25), (-1.5, -1.25)]
]


def unconstrain(coefficients: Floats, order: Order, limit: float) -> Floats:
    """The inverse of `constrain`, with each partial autocorrelation held within `limit`."""
    free = np.array(coefficients, dtype=float)
    first = 0
    for side, block in enumerate(order.blocks(coefficients)):
        values = block.tolist()
        while values:
            partial = min(max(values.pop(), -limit), limit)
            free[first + len(values)] = np.arctanh(partial) * (-1) ** side
            values = [(a + partial * b) / (1 - partial**2) for a, b in zip(values, values[::-1], strict=True)]
        first += len(block)
    return free


def lagged(values: Floats, lags: list[int]) -> Floats:
    """A row for each lag, with zeros before the series begins."""
    rows = np.zeros((len(lags), len(values)))
    for row, lag in zip(rows, lags, strict=True):
        row[lag:] = values[: max(len(values) - lag, 0)]
    return rows


def regress(rows: Floats, target: Floats) -> Floats:
    """Least squares on regressors that are rows. A trace of ridge keeps a sticky series from making it singular."""
    products = rows @ rows.T
    products.flat[:: len(rows) + 1] += _RIDGE * (target @ target) + 1e-300
    return np.linalg.solve(products, rows @ target)


def _hannan_rissanen(w: Floats, order: Order) -> Floats:
    """Regress on the past and on the shocks, as the residuals of a long autoregression estimate them."""
    season = order.season
    lags = [
        [step * (i + 1) for i in range(count)]
        for count, step in zip(order.shape[:4], (1, 1, season, season), strict=True)
    ]
    long = lagged(w, list(range(1, min(max(2 * order.q, order.p + order.q, season * order.Q), len(w) // 3) + 1)))
    shocks = w - regress(long, w) @ long
    rows = np.vstack([lagged(source, some) for source, some in zip((w, shocks, w, shocks), lags, strict=True)])
    return unconstrain(np.append(regress(rows, w), [0.0] * order.constant), order, limit=0.97)


def near_starts(w: Floats, order: Order) -> list[Floats]:
    """Hannan-Rissanen, and white noise too unless the model is a plain autoregression, which has one peak."""
    return [_hannan_rissanen(w, order), *([np.zeros(order.size)] if order.q or order.Q else [])]


def far_starts(w: Floats, order: Order) -> list[Floats]:
    """The autoregression alone, and the edges where the highest peak hides when the near starts miss it."""
    autoregression = tuple(_hannan_rissanen(w, Order(order.p, 0, 0))) if order.p else ()
    starts: list[Floats] = []
    for ar, ma in [(autoregression, ()), *_FAR_STARTS]:
        if len(ar) <= order.p and len(ma) <= order.q:
            free = np.zeros(order.size)
            free[: len(ar)], free[order.p : order.p + len(ma)] = ar, ma
            starts.append(free)
    return starts
