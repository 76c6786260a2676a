"""Choosing orders: the differences by tests, since AIC cannot compare them, and the rest by a search."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ...arrays import Floats
from ...search.problem import Problem
from ...search.space import Integer, Space
from .fit import fit_arima
from .order import Order
from .stationarity import ADF_1_PER_CENT, adf_statistic, seasonal_strength

_STRONG_SEASON = 0.7
_STEPS_PER_ORDER = 75
_FIRST_TRIES = [(0, 0, 0, 0), (0, 1, 0, 1), (1, 0, 1, 0), (1, 1, 1, 1), (2, 2, 0, 0)]  # p, q, P, Q


def differences(y: Floats, season: int) -> Order:
    """An order with no terms yet. A price keeps its difference unless a unit root is rejected at 1%."""
    seasonal = Order(0, 0, 0, D=int(seasonal_strength(y, season) > _STRONG_SEASON), season=season)
    d = int(adf_statistic(seasonal.difference(y)) > ADF_1_PER_CENT)
    return seasonal._replace(d=d, constant=d + seasonal.D == 0)


def order_problem(y: Floats, base: Order, budget: int) -> Problem:
    """The search for the terms to add to `base`. The loss is AIC, corrected for the length of the series."""
    most = min(max(len(y) // _STEPS_PER_ORDER, 1), 5)
    highest = {"p": most, "q": most}
    if base.season > 1 and len(y) - base.lost >= 1.5 * base.season:
        highest |= {"P": 1, "Q": 1}
    start = np.array([each for each in _FIRST_TRIES if max(each) <= most], dtype=float)[:, : len(highest)]
    if base.d + base.D == 1:
        highest["constant"] = 1
        start = np.column_stack([start, np.zeros(len(start))])
    space = Space(*(Integer(name, 0, high) for name, high in highest.items()))
    loss = partial(_criteria, y, base, space)
    return Problem(space, loss, max(budget, len(start)), costly=True, start=start, label="orders")


def order_at(base: Order, space: Space, candidate: Sequence[float] | Floats) -> Order:
    terms = {name: int(value) for name, value in zip(space.names, candidate, strict=True)}
    return base._replace(constant=bool(terms.pop("constant", base.constant)), **terms)


def _criteria(y: Floats, base: Order, space: Space, candidates: Floats) -> Floats:
    fits = (fit_arima(y, order_at(base, space, row), quick=True) for row in candidates)
    return np.array([fit.aicc if fit.clear_of_unit_circle() else math.inf for fit in fits])
