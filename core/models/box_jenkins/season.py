"""Whether a series has a season, and which differences it then needs.

The ADF test cannot say: a seasonal MA term makes it reject a true unit root far too often. So small rival models
are compared by BIC. That is sound across differences only if all explain the same values, so each likelihood is of
the values after the first cycle and one step, given those.
"""

import math
from dataclasses import dataclass

from ...arrays import Floats
from ..arima.fit import ArimaFit, fit_arima
from ..arima.order import Order

FEWEST_CYCLES = 3  # a seasonal difference uses up one, and a seasonal term needs two more to compare
_LASTING = 0.7  # a seasonal AR term this high carries the season on for years, which is what a difference is for
_UNIT_ROOT_LEAD = 4.0  # in BIC. A free AR term gains more at a unit root than BIC charges, as Dickey and Fuller found


@dataclass(frozen=True)
class SeasonTest:
    period: int
    criteria: dict[Order, float]
    """The BIC of each rival."""
    differences: Order | None
    """The winner's d and D, with no terms yet. None if it has no season."""

    @classmethod
    def of(cls, y: Floats, period: int) -> "SeasonTest":
        plain = Order(1, 1, 1, season=period)
        rivals = [plain, plain._replace(P=1), plain._replace(Q=1), plain._replace(P=1, Q=1), plain._replace(D=1, Q=1)]
        fits = {order: fit_arima(y, order) for order in rivals}
        criteria = {order: _conditional_bic(y, fit) for order, fit in fits.items()}
        best = min(criteria, key=criteria.__getitem__)
        if best == plain:
            return cls(period, criteria, None)
        if best.P and best.Q and best.blocks(fits[best].coefficients)[2][0] > _LASTING:
            best = rivals[-1]
        finalists = _with_and_without_d(best)
        criteria |= {order: _conditional_bic(y, fit_arima(y, order)) for order in finalists}
        d = min(finalists, key=lambda order: criteria[order] - _UNIT_ROOT_LEAD * order.d).d
        return cls(period, criteria, Order(0, d, 0, constant=d == 0, D=best.D, season=period))


def _with_and_without_d(order: Order) -> list[Order]:
    """The same seasonal part after a difference, and with an AR term and a constant in its place."""
    differenced = [order._replace(p=p, q=q) for p, q in ((0, 0), (0, 1), (1, 0))]
    return differenced + [each._replace(p=each.p + 1, d=0, constant=True) for each in differenced]


def _conditional_bic(y: Floats, fit: ArimaFit) -> float:
    order, given = fit.order, fit.order.season + 1
    log_likelihood = fit.log_likelihood
    if given > order.lost:
        start = fit.scored(y[:given])
        ratio, count = start.variance / fit.variance, len(start.residuals)
        at_our_variance = start.log_likelihood + count / 2 * (math.log(ratio) + 1 - ratio)
        log_likelihood -= at_our_variance
    criterion = (order.size + 1) * math.log(len(y) - given) - 2 * log_likelihood
    return criterion if math.isfinite(criterion) else math.inf
