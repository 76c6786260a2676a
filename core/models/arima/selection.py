"""Choosing orders: the differences by tests, since AIC cannot compare them, and the rest by a search."""

import math
from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ...search.problem import Problem
from ...search.space import Integer, Space
from .fit import ArimaFit, fit_arima
from .order import Order
from .stationarity import ADF_1_PER_CENT, adf_statistic, seasonal_strength

_STRONG_SEASON = 0.7  # a little above the 0.64 of R's nsdiffs, as a needless difference does more harm than none
_STEPS_PER_ORDER = 75  # on a shorter past, a further AR or MA term mostly fits noise
_HIGHEST_ORDER = 5  # as in R's auto.arima
_FEWEST_CYCLES = 1.5  # for a seasonal term to have pairs of values to learn from
_FIRST_TRIES = [(0, 0, 0, 0), (0, 1, 0, 1), (1, 0, 1, 0), (1, 1, 1, 1), (2, 2, 0, 0)]  # p, q, P, Q


def differences(y: Floats, season: int) -> Order:
    """An order with no terms yet. A price keeps its difference unless a unit root is rejected at 1%."""
    seasonal = Order(0, 0, 0, D=int(seasonal_strength(y, season) > _STRONG_SEASON), season=season)
    d = int(adf_statistic(seasonal.difference(y)) > ADF_1_PER_CENT)
    return seasonal._replace(d=d, constant=d + seasonal.D == 0)


class OrderSearch:
    """The search for the terms to add to `base`. The loss is AIC, corrected for the length of the series."""

    def __init__(self, y: Floats, base: Order) -> None:
        self._y, self._base = y, base
        self._most = min(max(len(y) // _STEPS_PER_ORDER, 1), _HIGHEST_ORDER)
        self._highest = {"p": self._most, "q": self._most}
        if base.season > 1 and len(y) - base.lost >= _FEWEST_CYCLES * base.season:
            self._highest |= {"P": 1, "Q": 1}
        if base.d + base.D == 1:
            self._highest["constant"] = 1
        self._fits: dict[Order, ArimaFit] = {}

    def problem(self, budget: int) -> Problem:
        space = Space(*(Integer(name, 0, high) for name, high in self._highest.items()))
        tries = [dict(zip("pqPQ", each, strict=True)) for each in _FIRST_TRIES if max(each) <= self._most]
        start = np.array([[terms.get(name, 0) for name in space.names] for terms in tries], dtype=float)
        return Problem(space, self._criteria, max(budget, len(start)), costly=True, start=start, label="orders")

    def fit(self, candidate: Sequence[float] | Floats) -> ArimaFit:
        """One that the search made in this process is not made again."""
        terms = {name: int(value) for name, value in zip(self._highest, candidate, strict=True)}
        order = self._base._replace(constant=bool(terms.pop("constant", self._base.constant)), **terms)
        if order not in self._fits:
            self._fits[order] = fit_arima(self._y, order, quick=True)
        return self._fits[order]

    def _criteria(self, candidates: Floats) -> Floats:
        return np.array([fit.aicc if fit.clear_of_unit_circle() else math.inf for fit in map(self.fit, candidates)])
