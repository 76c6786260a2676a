"""Difference, identify, estimate, choose, overfit."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ..arima.fit import ArimaFit, fit_arima
from ..arima.order import Order
from ..arima.stationarity import ADF_5_PER_CENT, adf_statistic
from .identify import Correlations

MIN_STEPS = 24  # the fewest that give the extended table a corner to find
_CRITICAL_T = 1.96  # at 5%, on both sides
_LEAST_ERROR = 1e-12  # stands in for a standard error of zero
_DECISIVE = 10.0  # in AIC or BIC: a model this far behind is no rival, however sound
_AIRLINE_LEAD = 4.0  # in BIC. Seasonal series mostly follow that model, so a rival must be clearly better
_FIXED_SEASON = 0.9  # a seasonal MA term beyond it is needed, though its standard error fails so near the edge
_SEASONAL_TERMS = [(0, 1), (1, 0), (1, 1), (0, 0)]  # P and Q: a few cycles are too few to read them from the ACF
StandardErrors = Callable[[ArimaFit, Floats], Floats]
"""From a fit and its series, one for each coefficient."""


@dataclass(frozen=True)
class Candidate:
    fit: ArimaFit
    standard_errors: Floats
    sources: list[str]

    @property
    def t_values(self) -> Floats:
        return self.fit.coefficients / np.maximum(self.standard_errors, _LEAST_ERROR)

    @property
    def score(self) -> float:
        """AIC; or BIC in a seasonal analysis, where AIC would let a needless term in from among so many."""
        order = self.fit.order
        if order.season == 1:
            return self.fit.aic
        airline = Order(0, 1, 1, D=1, Q=1, season=order.season)
        return self.fit.bic - _AIRLINE_LEAD * (order == airline)

    @property
    def objection(self) -> str:
        """Empty for a sound model: one clear of the unit circle, whose AR and MA terms are significant at 5%."""
        if not self.fit.clear_of_unit_circle():
            return "a root near 1"
        order = self.fit.order
        significant = np.abs(self.t_values[: order.terms]) > _CRITICAL_T
        if order.Q == 1:
            significant[-1] |= abs(self.fit.coefficients[order.terms - 1]) > _FIXED_SEASON
        return "" if significant.all() else "a weak term"


@dataclass(frozen=True)
class Analysis:
    correlations: Correlations
    candidates: list[Candidate]
    tentative: Candidate
    overfits: list[Candidate]
    chosen: Candidate


def box_jenkins(
    y: Floats, standard_errors: StandardErrors, *, most_d: int = 2, quick: bool = False, seasonal: Order | None = None
) -> Analysis:
    """The tentative model has the least score among the sound candidates, or among all if none of those comes close.

    `seasonal` is the `differences` of a `SeasonTest` that found a season.
    """

    def estimate(order: Order, sources: list[str]) -> Candidate:
        fit = fit_arima(y, order, quick=quick)
        return Candidate(fit, standard_errors(fit, y), sources)

    base = seasonal or _differences(y, most_d)
    correlations = Correlations.of(base.difference(y), base.season)
    suggested = {base._replace(p=p, q=q): sources for (p, q), sources in correlations.candidates().items()}
    if seasonal:
        suggested = _with_seasonal_terms(y, base, {each: why for each, why in suggested.items() if _apart(each)})
        suggested = suggested or _with_seasonal_terms(y, base, {base: ["season"]})
    candidates = [estimate(order, sources) for order, sources in suggested.items()]
    tentative = _best(candidates)
    order = tentative.fit.order
    larger = [order._replace(p=order.p + 1), order._replace(q=order.q + 1)]
    larger += [order._replace(P=order.P + 1), order._replace(Q=order.Q + 1)] if seasonal else []
    overfits = [estimate(each, ["overfit"]) for each in larger if _apart(each)]
    better = [each for each in overfits if not each.objection and each.score < tentative.score]
    return Analysis(correlations, candidates, tentative, overfits, _best(better) if better else tentative)


def _differences(y: Floats, most_d: int) -> Order:
    """An order with no terms yet."""
    d = next((d for d in range(most_d) if adf_statistic(np.diff(y, d)) < ADF_5_PER_CENT), most_d)
    return Order.classic(0, d, 0)


def _with_seasonal_terms(y: Floats, base: Order, suggested: dict[Order, list[str]]) -> dict[Order, list[str]]:
    """Each suggestion with the seasonal terms that suit it best; and after both differences, the airline model."""
    orders = {}
    for order, sources in suggested.items():
        fits = [fit_arima(y, order._replace(P=P, Q=Q), quick=True) for P, Q in _SEASONAL_TERMS]
        orders[min(fits, key=lambda fit: fit.bic).order] = sources
    if base.d and base.D:
        airline = base._replace(q=1, Q=1)
        orders[airline] = [*orders.get(airline, []), "airline"]
    return orders


def _apart(order: Order) -> bool:
    """Whether the ordinary terms end before the seasonal lag, where they could not be told from the seasonal ones."""
    return order.season == 1 or max(order.p, order.q) < order.season


def _best(candidates: list[Candidate]) -> Candidate:
    least = min(candidates, key=lambda each: each.score)
    rivals = [each for each in candidates if not each.objection and each.score < least.score + _DECISIVE]
    return min(rivals, key=lambda each: each.score, default=least)
