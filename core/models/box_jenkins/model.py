"""The pipeline's Box-Jenkins model: ARIMA, with its order from the procedure in place of a search."""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...features.series import Series
from ...search.problem import Tuner
from ..arima.fit import ArimaFit, Estimate
from ..arima.model import MOST_STEPS, Arima, as_params
from ..base import Params
from .procedure import MIN_STEPS, box_jenkins

_NUDGE = 1e-7  # the step of the numerical derivatives


@dataclass(frozen=True)
class BoxJenkins(Arima):
    default_search = None
    min_steps = MIN_STEPS

    def tune(self, past: Series, search: Tuner) -> Params:
        analysis = box_jenkins(past.z[-MOST_STEPS:], least_squares_errors, most_d=1, quick=True)
        return as_params([analysis.chosen.fit])


def least_squares_errors(fit: ArimaFit, y: Floats) -> Floats:
    """Standard errors from the residuals' slopes: close to statsmodels', without the second that its import takes."""
    nudged = [Estimate(fit.order, row).scored(y) for row in fit.coefficients + _NUDGE * np.eye(fit.order.size)]
    if not all(math.isfinite(each.aic) for each in nudged):  # on the very edge of stationarity
        return np.full(fit.order.size, math.inf)
    slopes = np.reshape([each.residuals - fit.residuals for each in nudged], (-1, len(fit.residuals))) / _NUDGE
    return np.asarray(np.sqrt(fit.variance * np.abs(np.linalg.pinv(slopes @ slopes.T).diagonal())))
