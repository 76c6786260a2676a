"""Where the descent starts. The likelihood of a mixed model has many peaks, so one start is not enough.

Starts are free parameters, and depend only on the standardised, differenced series and the order.
"""

import math

import numpy as np

from ...arrays import Floats
from .order import Order
from .regression import lagged, regress

_LARGEST_FIRST_PARTIAL = 0.97  # a start on the very edge could not move, since tanh is flat there
# Free values of the first AR and MA terms: MA roots near the unit circle, then pairs of roots that cancel.
_FAR_STARTS = [((), ma) for ma in [(-2.0,), (2.0,), (-2.5, 1.0)]] + [
    (ar, tuple(-value for value in ar)) for ar in [(1.5,), (-1.5,), (1.5, -1.25), (0.0, -1.25), (-1.5, -1.25)]
]


def partial_autocorrelations(block: list[float], limit: float) -> list[float]:
    """Of a factor from `Order.blocks`, by Durbin-Levinson backwards. Each is held within `limit`, which is under 1."""
    partials: list[float] = []
    while block:
        partial, rest = min(max(block[-1], -limit), limit), block[:-1]
        block = [(a + partial * b) / (1 - partial**2) for a, b in zip(rest, reversed(rest), strict=True)]
        partials.insert(0, partial)
    return partials


def unconstrain(coefficients: Floats, order: Order, limit: float) -> Floats:
    """The inverse of `constrain`, with each partial autocorrelation held within `limit`."""
    free = [
        sign * math.atanh(partial)
        for sign, block in zip((1, -1, 1, -1), order.blocks(coefficients), strict=True)
        for partial in partial_autocorrelations(block, limit)
    ]
    return np.array(free + coefficients[len(free) :].tolist())


def _hannan_rissanen(w: Floats, order: Order) -> Floats:
    """Regress on the past and on the shocks, as the residuals of a long autoregression estimate them."""
    season, shocks = order.season, w
    if order.q or order.Q:
        long_order = min(max(2 * order.q, order.p + order.q, season * order.Q), len(w) // 3)
        past = lagged(w, np.arange(1, long_order + 1))
        shocks = w - regress(past, w) @ past
    terms = ((w, order.p, 1), (shocks, order.q, 1), (w, order.P, season), (shocks, order.Q, season))
    rows = [lagged(source, np.arange(step, step * count + 1, step)) for source, count, step in terms if count]
    coefficients = np.zeros(order.size)  # the series is centred, so its constant starts at 0
    coefficients[: order.terms] = regress(np.concatenate(rows), w)
    return unconstrain(coefficients, order, _LARGEST_FIRST_PARTIAL)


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
