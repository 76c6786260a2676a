"""Uskono's hybrid: an ARIMA forecast, corrected by an LSTM that reads its one-step residuals."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..features.series import Series
from ..search.problem import Tuner
from .arima.model import Arima, members_of
from .base import Params
from .lstm import Lstm

_SHARE_OF_EFFORT = 0.5  # for each of the two searches


@dataclass(frozen=True)
class ArimaLstm(Lstm):
    def tune(self, past: Series, search: Tuner) -> Params:
        arima = Arima(self.horizon, _SHARE_OF_EFFORT * self.effort)
        linear = arima.fit(past, arima.tune(past, search), search)
        return self._search(past, {"arima": linear}, search, _SHARE_OF_EFFORT * self.effort)

    def fit(self, past: Series, params: Params, search: Tuner) -> Params:
        return super().fit(past, params | {"arima": Arima(self.horizon).fit(past, params["arima"], search)}, search)

    def _surprises(self, series: Series, params: Params) -> Floats:
        return np.nan_to_num(series.z - members_of(params["arima"])[0].one_step_forecasts(series.z))

    def _baseline(self, series: Series, params: Params, origins: Ints, horizon: int) -> Floats:
        return Arima(horizon).forecast(series, params["arima"], origins)
