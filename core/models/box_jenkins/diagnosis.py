"""The procedure with statsmodels' tests and standard errors, for people to read. The pipeline never imports this."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import norm
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.stats.stattools import jarque_bera
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.stattools import adfuller

from ...arrays import Floats
from ..arima.fit import ArimaFit
from ..arima.order import Order
from .procedure import Analysis, Candidate, box_jenkins
from .season import SeasonTest

_LONG_LAG = 12  # a year of monthly values; a seasonal model is tested over two cycles if those are longer


@dataclass(frozen=True)
class Diagnosis:
    analysis: Analysis
    unit_roots: list[dict[str, Any]]
    """The ADF test before any difference, and after each of the chosen ones, the seasonal one first."""
    residual_tests: list[dict[str, Any]]
    season_test: SeasonTest | None

    @classmethod
    def of(cls, y: Floats, period: int = 1) -> "Diagnosis":
        """Looks for a season of `period` steps, if that is over 1. Without one, the analysis is the plain one."""
        with warnings.catch_warnings():  # a series that seldom moves makes statsmodels' regressions singular
            warnings.simplefilter("ignore")
            test = SeasonTest.of(y, period) if period > 1 else None
            analysis = box_jenkins(y, _standard_errors, seasonal=test.differences if test else None)
            fit = analysis.chosen.fit
            stages = [Order(0, d, 0, D=fit.order.D, season=period) for d in range(fit.order.d + 1)]
            unit_roots = [_unit_root(y, order) for order in [Order(0, 0, 0)] * fit.order.D + stages]
            return cls(analysis, unit_roots, _residual_tests(fit), test)

    def as_plain_data(self) -> dict[str, Any]:
        analysis, correlations = self.analysis, self.analysis.correlations
        chosen = described(analysis.chosen)
        return {
            "adf_p": self.unit_roots[0]["p"],
            **{key: chosen[key] for key in ("order", "seasonal_order", "aic", "bic", "coefficients")},
            "unit_roots": self.unit_roots,
            "acf": correlations.acf.tolist(),
            "pacf": correlations.pacf.tolist(),
            "esacf": correlations.esacf.tolist(),
            "candidates": [described(each) for each in analysis.candidates],
            "overfits": [described(each) for each in analysis.overfits],
            "residual_tests": self.residual_tests,
        }


def described(candidate: Candidate) -> dict[str, Any]:
    fit, order = candidate.fit, candidate.fit.order
    counts = {"ar": order.p, "ma": order.q, "sar": order.P, "sma": order.Q}
    names = [f"{kind}{i + 1}" for kind, count in counts.items() for i in range(count)] + ["mean"] * order.constant
    columns = zip(names, fit.coefficients, candidate.standard_errors, candidate.t_values, strict=True)
    return {
        "order": [order.p, order.d, order.q],
        "seasonal_order": list(order.seasonal),
        "aic": _number(fit.aic),
        "bic": _number(fit.bic),
        "sources": candidate.sources,
        "objection": candidate.objection,
        "coefficients": [
            {"name": name, "value": float(value), "se": _number(se), "t": _number(t), "p": _number(2 * norm.sf(abs(t)))}
            for name, value, se, t in columns
        ],
    }


def _standard_errors(fit: ArimaFit, y: Floats) -> Floats:
    """At our estimate, with the shock as the unit so that the result is the same in any currency."""
    order, shift = fit.order, int(fit.order.constant)  # statsmodels puts the mean first
    units = np.append(np.ones(order.terms), [math.sqrt(fit.variance)] * shift)
    w = order.difference(y) / math.sqrt(fit.variance)
    seasonal, trend = (order.P, 0, order.Q, order.season if order.P or order.Q else 0), "c" if order.constant else "n"
    model = ARIMA(w, order=(order.p, 0, order.q), seasonal_order=seasonal, trend=trend)
    try:
        errors = model.filter(np.append(np.roll(fit.coefficients / units, shift), 1.0)).bse
    except np.linalg.LinAlgError:  # on the very edge of stationarity
        return np.full(order.size, math.nan)
    return np.asarray(np.roll(errors[:-1], -shift) * units)


def _unit_root(y: Floats, order: Order) -> dict[str, Any]:
    w, differences = order.difference(y), {"d": order.d, "D": order.D}
    if np.ptp(w) == 0:
        return differences | {"statistic": None, "p": None, "lags": 0}
    test = adfuller((w - w.mean()) / w.std(), result_object=True)
    return differences | {"statistic": _number(test.statistic), "p": _number(test.pvalue), "lags": int(test.lags)}


def _residual_tests(fit: ArimaFit) -> list[dict[str, Any]]:
    """Ljung-Box at lag 1, as the thesis reports it, and at a long lag with the fitted terms allowed for."""
    tests, long_lag = [], min(max(_LONG_LAG, 2 * fit.order.season), len(fit.residuals) - 1)
    for lag, terms in ((1, 0), (long_lag, fit.order.terms)):
        statistic, p = acorr_ljungbox(fit.residuals, [lag], model_df=terms).iloc[0]
        tests.append({"test": "Ljung-Box", "lag": lag, "statistic": _number(statistic), "p": _number(p)})
    statistic, p, *_ = jarque_bera(fit.residuals)
    return [*tests, {"test": "Jarque-Bera", "lag": None, "statistic": _number(statistic), "p": _number(p)}]


def _number(value: float) -> float | None:
    """JSON has no NaN."""
    return float(value) if math.isfinite(value) else None
