"""The replay's errors in price units, beside naive's."""

import math
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..backtest.ledger import Ledger
from ..backtest.schedule import Schedule
from ..features.panel import later
from . import metrics
from .significance import diebold_mariano, verdicts

_FEWEST_ORIGINS = 5
_OVER = (0, 2)  # origins and steps


class Scorer:
    """Arrays are origins x series x steps."""

    def __init__(self, ledger: Ledger) -> None:
        self.panel, self.origins = ledger.panel, ledger.origins
        self.naive = self.in_prices(ledger.changes["naive"])
        truth = np.where(np.isnan(self.naive), np.nan, later(self.panel.prices, self.origins, self.panel.horizon))
        self.truth = self._if_tested(truth)

    def in_prices(self, changes: Floats) -> Floats:
        today, prices = self.panel.filled[self.origins], np.empty(changes.shape)
        for column, scaler in enumerate(self.panel.scalers):
            prices[:, column] = scaler.to_price(today[:, column, None], changes[:, column].astype(float))
        return prices

    def table(self, forecast: Floats) -> pd.DataFrame:
        """A row a series. Naive is scored on the same points as the forecast."""
        truth = self._if_tested(np.where(np.isnan(forecast), np.nan, self.truth))
        error, naive_error = metrics.mae(truth, forecast, _OVER), metrics.mae(truth, self.naive, _OVER)
        gains = metrics.mae(truth, self.naive, 2) - metrics.mae(truth, forecast, 2)
        p_value = diebold_mariano(gains, math.ceil(self.panel.horizon / Schedule.of(self.panel).stride))
        columns = {
            "unique_id": self.panel.names,
            "points": (~np.isnan(truth)).sum(axis=_OVER),
            "mae": error,
            **{
                f.__name__: f(truth, forecast, _OVER)
                for f in (metrics.rmse, metrics.mape, metrics.smape, metrics.nrmse)
            },
            "mase": metrics.ratio(error, self._usual_move),
            "naive_mae": naive_error,
            "skill": np.where(error == naive_error, 0, 1 - metrics.ratio(error, naive_error)),
            "p_value": p_value,
            "verdict": verdicts(error, naive_error, p_value),
        }
        return pd.DataFrame(columns)

    @cached_property
    def _usual_move(self) -> Floats:
        """MASE's unit: naive's error one step ahead, before each series' first origin."""
        first_origins = self.origins[np.isnan(self.naive[..., 0]).argmin(axis=0)]
        moves = np.abs(self.panel.prices[1:] - self.panel.filled[:-1])
        return np.asarray(
            metrics.known_mean(np.where(np.arange(len(moves))[:, None] < first_origins, moves, np.nan), 0)
        )

    @staticmethod
    def _if_tested(truth: Floats) -> Floats:
        origins = (~np.isnan(truth)).any(axis=2).sum(axis=0)
        return np.where((origins >= _FEWEST_ORIGINS)[:, None], truth, np.nan)
