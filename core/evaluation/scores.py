"""The replay's errors in price units, beside naive's."""

import math
from functools import cached_property

import numpy as np

from ..arrays import Dates, Floats, known_mean, ratio
from ..backtest.ledger import Ledger
from ..backtest.schedule import Schedule
from ..compute.kernels import kernel
from ..features.panel import later
from .significance import diebold_mariano, verdicts

_FEWEST_ORIGINS = 5  # with fewer, a score would be mostly luck


class Scorer:
    """Arrays are origins x series x steps."""

    def __init__(self, ledger: Ledger, shown_from: Dates) -> None:
        """`shown_from` has each series' first date that may be a scored origin, or NaT for any."""
        self.panel, self.origins = ledger.panel, ledger.origins
        self.naive = self.panel.in_prices(self.origins, ledger.changes["naive"])
        truth = np.where(np.isnan(self.naive), np.nan, later(self.panel.prices, self.origins, self.panel.horizon))
        truth[self.panel.dates(self.origins)[:, None] < shown_from] = np.nan
        origins = (~np.isnan(truth)).any(axis=2).sum(axis=0)
        self.truth = np.where((origins >= _FEWEST_ORIGINS)[:, None], truth, np.nan)

    def scores(self, forecast: Floats) -> dict[str, np.ndarray]:
        """The leaderboard's columns, with a value a series. Naive is scored on the same points as the forecast."""
        sums, gains = _error_sums(self.truth, self.naive, np.ascontiguousarray(forecast))
        tested = (~np.isnan(gains)).sum(axis=0) >= _FEWEST_ORIGINS
        points = np.where(tested, sums[:, 0], 0).astype(int)
        error, square, share, symmetric, size, naive_error = ratio(sums[:, 1:].T, points)
        overlap = math.ceil(self.panel.horizon / Schedule.of(self.panel).stride)
        p_value = np.where(tested, diebold_mariano(gains, overlap), np.nan)
        return {
            "points": points,
            "mae": error,
            "rmse": np.sqrt(square),
            "mape": 100 * share,
            "smape": 200 * symmetric,
            "nrmse": ratio(np.sqrt(square), size),
            "mase": ratio(error, self._usual_move),
            "naive_mae": naive_error,
            "skill": np.where(error == naive_error, 0, 1 - ratio(error, naive_error)),
            "p_value": p_value,
            "verdict": verdicts(error, naive_error, p_value),
        }

    @cached_property
    def _usual_move(self) -> Floats:
        """MASE's unit: naive's error one step ahead, before each series' first origin."""
        first_origins = self.origins[np.isnan(self.naive[..., 0]).argmin(axis=0)]
        moves = np.abs(self.panel.prices[1:] - self.panel.filled[:-1])
        return np.asarray(known_mean(np.where(np.arange(len(moves))[:, None] < first_origins, moves, np.nan), 0))


@kernel
def _error_sums(truth: Floats, naive: Floats, forecast: Floats) -> tuple[Floats, Floats]:
    """In one pass: each series' count and the sums behind its `metrics`, and its mean gain over naive by origin."""
    origins, series, steps = truth.shape
    sums, gains = np.zeros((series, 7)), np.empty((origins, series))
    for origin in range(origins):
        for column in range(series):
            count = errors = squares = shares = symmetric = sizes = naive_errors = 0.0
            for step in range(steps):
                actual, made = truth[origin, column, step], forecast[origin, column, step]
                error = abs(actual - made)
                if not np.isnan(error):
                    count, errors, squares, sizes = count + 1, errors + error, squares + error**2, sizes + abs(actual)
                    shares += error / abs(actual) if actual else np.nan
                    symmetric += error / (abs(actual) + abs(made)) if error else 0.0
                    naive_errors += abs(actual - naive[origin, column, step])
            for place, value in enumerate((count, errors, squares, shares, symmetric, sizes, naive_errors)):
                sums[column, place] += value
            gains[origin, column] = (naive_errors - errors) / count
    return sums, gains
