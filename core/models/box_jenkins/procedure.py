"""Difference, identify, estimate, choose, overfit."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ..arima.fit import ArimaFit, fit_arima
from ..arima.order import Order
from ..arima.stationarity import ADF_5_PER_CENT, adf_statistic
from .identify import Correlations

MIN_STEPS = 24
_CRITICAL_T = 1.96
_DECISIVE_AIC = 10.0  # a model this far behind is no rival, however sound
StandardErrors = Callable[[ArimaFit, Floats], Floats]
"""From a fit and its series, one for each coefficient."""


@dataclass(frozen=True)
class Candidate:
    fit: ArimaFit
    standard_errors: Floats
    sources: list[str]

    @property
    def t_values(self) -> Floats:
        return self.fit.coefficients / np.maximum(self.standard_errors, 1e-12)

    @property
    def objection(self) -> str:
        """Empty for a sound model: one clear of the unit circle, whose AR and MA terms are significant at 5%."""
        if not self.fit.clear_of_unit_circle():
            return "a root near 1"
        significant = np.abs(self.t_values[: self.fit.order.p + self.fit.order.q]) > _CRITICAL_T
        return "" if significant.all() else "a weak term"


@dataclass(frozen=True)
class Analysis:
    correlations: Correlations
    candidates: list[Candidate]
    tentative: Candidate
    overfits: list[Candidate]
    chosen: Candidate


def box_jenkins(y: Floats, standard_errors: StandardErrors, *, most_d: int = 2, quick: bool = False) -> Analysis:
    """The tentative model has the least AIC among the sound candidates, or among all if none of those comes close."""
    d = next((d for d in range(most_d) if adf_statistic(np.diff(y, d)) < ADF_5_PER_CENT), most_d)

    def estimate(p: int, q: int, sources: list[str]) -> Candidate:
        fit = fit_arima(y, Order.classic(p, d, q), quick=quick)
        return Candidate(fit, standard_errors(fit, y), sources)

    correlations = Correlations.of(np.diff(y, d))
    candidates = [estimate(*order, sources) for order, sources in correlations.candidates().items()]
    tentative = _best(candidates)
    p, q = tentative.fit.order.p, tentative.fit.order.q
    overfits = [estimate(p + 1, q, ["overfit"]), estimate(p, q + 1, ["overfit"])]
    better = [each for each in overfits if not each.objection and each.fit.aic < tentative.fit.aic]
    return Analysis(correlations, candidates, tentative, overfits, _best(better) if better else tentative)


def _best(candidates: list[Candidate]) -> Candidate:
    least = min(candidates, key=lambda each: each.fit.aic)
    rivals = [each for each in candidates if not each.objection and each.fit.aic < least.fit.aic + _DECISIVE_AIC]
    return min(rivals, key=lambda each: each.fit.aic, default=least)
