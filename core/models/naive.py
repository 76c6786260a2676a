"""The two forecasts that every model must be measured against."""

import numpy as np

from ..arrays import Floats, Ints
from ..features.series import Series
from .base import Model, Params


class Naive(Model):
    """The same as today."""

    def forecast(self, series: Series, params: Params, origins: Ints) -> Floats:
        return np.zeros((len(origins), self.horizon))


class SeasonalNaive(Model):
    """The same as on the latest day of that weekday, or in the latest month of that name."""

    def forecast(self, series: Series, params: Params, origins: Ints) -> Floats:
        back = -np.arange(1, self.horizon + 1) % series.season
        rows = origins[:, None] - back
        return np.asarray(series.z[np.where(rows < 0, origins[:, None], rows)] - series.z[origins, None])
