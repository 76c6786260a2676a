"""One ARIMA model: its maximum-likelihood fit and its forecasts."""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from .descent import constrain, descend
from .likelihood import LANES, innovations, polynomials_of, recur
from .order import Order
from .starts import far_starts, near_starts, partial_autocorrelations, unconstrain

_ROUGH, _FINE = 0.02, 0.001  # the gains in AIC at which a descent stops
_MOST_STEPS = 60  # of one descent; those that take longer are creeping along a ridge
_SMALL_ORDER = 4  # up to this p + q, the far starts are cheap enough to try
_OFF_THE_EDGE = 1.5  # tanh is flat beyond this, and a descent that strays there may not come back
_LEAST_SPREAD = 1e-100  # stands in for none, so that a constant series has a finite likelihood
_ROOT_MARGIN = 0.99  # the largest inverse root, as in R's auto.arima
_LARGEST_PARTIAL = 0.999  # of an earlier fit, when a descent starts from it: 1 has no free parameter
_ALMOST_1 = 1 - 1e-12
_FEWEST_SPARE = 0.1  # values beyond the coefficients: with none, the corrected AIC is huge but finite


@dataclass(frozen=True)
class Estimate:
    """An order and its coefficients: AR, MA, seasonal AR, seasonal MA and the constant, in statsmodels' signs."""

    order: Order
    coefficients: Floats

    @property
    def drift(self) -> float:
        """The trend a step that the constant gives a series that is differenced once."""
        order = self.order
        return float(self.coefficients[-1]) / order.lost if order.constant and order.d + order.D == 1 else 0.0

    def forecast(self, y: Floats, origins: Ints, horizon: int) -> Floats:
        """The expected `y` at each step after each origin, as origins x horizon, from one pass of the filter."""
        order, lost = self.order, self.order.lost
        paths = np.zeros((len(origins), lost + horizon))
        if not len(origins):
            return paths[:, lost:]
        models, first = self._in_every_lane(), int(origins.min())
        w, ar = order.difference(y[: origins.max() + 1]), polynomials_of(models, order.shape)[0, :, 0].copy()
        states = np.zeros((len(w) + lost - first, len(ar) - 1))
        innovations(w, models, order.shape, np.empty((len(w), LANES)), states)
        paths[:, lost : lost + states.shape[1]] = states[origins - first, :horizon]
        recur(paths, ar, lost)
        paths += self.coefficients[-1] if order.constant else 0.0
        paths[:, :lost] = y[origins[:, None] + np.arange(1 - lost, 1)]
        recur(paths, order.differencing(), lost)
        return paths[:, lost:]

    def one_step_forecasts(self, y: Floats) -> Floats:
        """Each value's forecast from the step before. NaN for the first, and those that differencing uses up."""
        first = max(self.order.lost, 1)
        return np.append(np.full(first, np.nan), self.forecast(y, np.arange(first - 1, len(y) - 1), 1))

    def scored(self, y: Floats) -> "ArimaFit":
        """With its exact likelihood on `y`, at the best variance."""
        w = self.order.difference(y)
        lanes = np.empty((len(w), LANES))
        log_determinant = float(innovations(w, self._in_every_lane(), self.order.shape, lanes, np.zeros((0, 0)))[0])
        errors = lanes[:, 0].copy()
        variance = max(float(errors @ errors) / len(w), _LEAST_SPREAD**2)
        log_likelihood = -0.5 * (len(w) * (math.log(2 * math.pi * variance) + 1) + log_determinant)
        return ArimaFit(self.order, self.coefficients, errors, variance, log_likelihood)

    def clear_of_unit_circle(self) -> bool:
        """Roots near it make forecasts erratic. The seasonal MA is exempt: there, one only means a fixed season."""
        return all(map(_roots_within_margin, self.order.blocks(self.coefficients)[:3]))

    def _in_every_lane(self) -> Floats:
        return self.coefficients.repeat(LANES).reshape(-1, LANES)


@dataclass(frozen=True)
class ArimaFit(Estimate):
    residuals: Floats
    """The one-step errors of the differenced series, each scaled to the variance of a shock."""
    variance: float
    log_likelihood: float

    @property
    def aic(self) -> float:
        return 2 * (self.order.size + 1) - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return (self.order.size + 1) * math.log(len(self.residuals)) - 2 * self.log_likelihood

    @property
    def aicc(self) -> float:
        """AIC with the correction for a short series."""
        count = self.order.size + 1
        return self.aic + 2 * count * (count + 1) / max(len(self.residuals) - count - 1, _FEWEST_SPARE)


def fit_arima(y: Floats, order: Order, *, quick: bool = False, start: Floats | None = None) -> ArimaFit:
    """Maximise the exact likelihood. The result depends only on the arguments.

    `quick` tries fewer starts and stops sooner, which is enough to rank orders. With `start`, the
    coefficients of an earlier fit, only that start is tried.
    """
    w = order.difference(y)
    centre = float(w.mean()) if order.constant else 0.0
    spread = math.sqrt(float((w - centre) @ (w - centre)) / len(w))
    shift, scale = np.zeros(order.size), np.ones(order.size)
    if order.constant:
        shift[-1], scale[-1] = centre, spread
    if spread < _LEAST_SPREAD or order.size == order.constant:
        return Estimate(order, shift).scored(y)
    w = (w - centre) / spread
    if start is not None:
        free = _best_descent(w, order, [unconstrain((start - shift) / scale, order, _LARGEST_PARTIAL)], _ROUGH)
    else:
        free = _best_descent(w, order, near_starts(w, order), _ROUGH) if quick else _careful_descent(w, order)
    return Estimate(order, shift + scale * constrain(free, order.shape)).scored(y)


def _careful_descent(w: Floats, order: Order) -> Floats:
    small = order.p + order.q <= _SMALL_ORDER
    free = _best_descent(w, order, near_starts(w, order) + (far_starts(w, order) if small and order.q else []), _ROUGH)
    if not small:
        return free
    inside = np.clip(free, -_OFF_THE_EDGE, _OFF_THE_EDGE)
    return _best_descent(w, order, [free] if (inside == free).all() else [free, inside], _FINE)


def _best_descent(w: Floats, order: Order, starts: list[Floats], tolerance: float) -> Floats:
    shape = order.shape
    losses = [descend(w, free, shape, tolerance, _MOST_STEPS) for free in starts]
    return starts[losses.index(min(losses))]


def _roots_within_margin(block: list[float]) -> bool:
    """The Schur-Cohn test: stretched by the margin, the factor must have no partial autocorrelation that reaches 1."""
    stretched = [value / _ROOT_MARGIN**lag for lag, value in enumerate(block, 1)]
    return all(abs(partial) < _ALMOST_1 for partial in partial_autocorrelations(stretched, _ALMOST_1))
