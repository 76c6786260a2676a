"""The pipeline as one Python object, with no server and no workspace."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from .ensemble.paths import simulate
from .errors import InputError
from .features.holidays import say_feasts
from .models.registry import model_specs
from .pipeline.in_memory import Fitted, run_stages
from .pipeline.stages import Normalized
from .prices.doubts import nothing_to_confirm, to_confirm
from .prices.series import attached
from .prices.table import checked_day, checked_prices, id_text, merge_rows
from .results import Tuned
from .settings.forecast import ForecastSettings
from .store.saved_forecaster import load_state, save_state

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


class Forecaster:
    """Tunes, backtests and combines the models for a long table of prices: `unique_id, ds, y`.

    The table may be of pandas, polars or Arrow. Results are pandas tables, and their ids are text: 101 gives "101".

    Args:
        horizon: Steps of each series' own calendar. By default 14 for daily data, 8 for weekly and 6 otherwise.
        models: Names such as "svr" or "arima:ants". Several are combined, with naive; one alone is used as it is.
        levels: The intervals, in per cent.
        effort: "quick", "normal" or "thorough": the searches' budget, in evaluations.
        country: Whose holidays apply, as an ISO code; None for none.
        holidays: Dates that replace the country's own, such as {"idul_fitri": ["2027-03-10"]}.
        drivers: Further columns of the table that may help to predict it.
        driver_files: Files whose every series is a driver for all prices.
        spike_threshold: The rise, as a share, whose chance `summary` gives.
        max_behind: A series whose last price is more steps than this behind the latest date is left out.
        seed: The same seed gives the same numbers, with any number of workers.
        n_jobs: Workers; -1 is every core.
        cluster: The address of a dask scheduler to work on.
    """

    def __init__(
        self,
        horizon: int | None = None,
        *,
        models: str | Sequence[str] | None = None,
        levels: Sequence[int] = (80, 95),
        effort: str = "normal",
        country: str | None = "ID",
        holidays: Mapping[str, Sequence[date | str]] | None = None,
        drivers: str | Sequence[str] = (),
        driver_files: Sequence[str | Path] = (),
        spike_threshold: float = 0.10,
        max_behind: int = 30,
        seed: int = 0,
        n_jobs: int = -1,
        cluster: str | None = None,
    ) -> None:
        given = {name: value for name, value in locals().items() if name != "self"} | {"holidays": holidays or {}}
        self._settings = ForecastSettings.checked(given, "Forecaster")
        self._state: Fitted | None = None
        model_specs(self._settings)  # an unknown model is refused now, not after the data is read

    def fit(self, prices: pd.DataFrame) -> Self:
        """Search each model's settings, and replay the recent past to learn weights and intervals."""
        say_feasts(self._settings)
        self._state = run_stages(
            checked_prices(prices, self._settings.drivers), self._settings, series=attached(prices)
        )
        return self

    def update(self, rows: pd.DataFrame) -> Self:
        """Take new or revised rows. Coefficients, weights and intervals follow; nothing is searched."""
        prices = merge_rows(self._fitted.prices, checked_prices(rows, self._settings.drivers))
        self._state = run_stages(prices, self._settings, self._fitted, attached(rows))
        return self

    def confirm(self, series: str, date: date | str | None = None) -> Self:
        """Vouch for a series' doubted or held-back price: that of `date`, or else its open ones. Forecasts follow it.

        The confirmation is of that value on that date. It lasts through `update` and `save`, until the next `fit`.
        """
        fitted, name, day = self._fitted, id_text(series), None if date is None else checked_day(date)
        if (rows := to_confirm(fitted.normalized.doubts, name, day)).empty:
            raise nothing_to_confirm(fitted.normalized.doubts, name, day)
        confirmed = pd.concat([fitted.confirmed, rows], ignore_index=True)
        self._state = run_stages(fitted.prices, self._settings, replace(fitted, confirmed=confirmed))
        return self

    def predict(self) -> pd.DataFrame:
        """A row for each series and step ahead: unique_id, ds, yhat, lo_80, hi_80, lo_95, hi_95, model, note."""
        return self._fitted.results.forecasts.copy()

    def simulate(self, n: int, *, seed: int | None = None, series: str | Sequence[str] | None = None) -> pd.DataFrame:
        """`n` joint sample paths of each series, or of those named: unique_id, ds, path, y.

        Paths with one number belong together, across steps and series, so they can be summed. Their quantiles are
        those of `predict`. `seed` is by default the forecaster's own.
        """
        results = self._fitted.results
        return simulate(results.forecasts, results.backtest, n, self._settings.seed if seed is None else seed, series)

    def summary(self) -> pd.DataFrame:
        """A row a series: its last price, the forecast at the horizon, the chance of a spike, and the record."""
        return self._fitted.results.summary.copy()

    def leaderboard(self) -> pd.DataFrame:
        """Each model's backtest errors on each series, beside naive's, and whether a gain could be luck."""
        return self._fitted.results.leaderboard.copy()

    def backtest(self) -> pd.DataFrame:
        """The forecasts that would have been published at earlier origins, beside what happened."""
        return self._fitted.results.backtest.copy()

    def weights(self) -> pd.DataFrame:
        """Today's weight of each model, for each series and step ahead."""
        return self._fitted.results.weights.copy()

    def quality(self) -> pd.DataFrame:
        """A row a series: its calendar, and the gaps, slips and other faults found in it."""
        return self._fitted.normalized.quality.copy()

    def doubts(self) -> pd.DataFrame:
        """A row for each price that was doubted, held back or set aside, each leap and each change of unit."""
        return self._fitted.normalized.doubts.copy()

    def plot(self, series: str | Sequence[str] | None = None, *, history: int | None = None) -> "Figure":
        """A Plotly figure of the last `history` prices, the forecast and its intervals, with holidays marked.

        By default it shows the twelve series that most need attention, and eight horizons of history.
        """
        from .report.plot import figure

        return figure(self._fitted.results, self._fitted.normalized.clean, self._settings, series, history)

    def save(self, path: str | Path) -> None:
        """Write the settings, the prices and all that was learned to one file, whole or not at all."""
        save_state(Path(path).expanduser(), self._settings, self._fitted)

    @classmethod
    def load(cls, path: str | Path, *, cluster: str | None = None) -> Self:
        """A forecaster that predicts and updates as the saved one did. A cluster's address is never saved."""
        settings, state = load_state(Path(path).expanduser(), Fitted)
        forecaster = cls(**settings, cluster=cluster)
        forecaster._state = state
        return forecaster

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An earlier release's pickle lacks the fields that have come since."""
        vars(self).update(state)
        if old := self._state:
            normalized, tuned = Normalized(**vars(old.normalized)), Tuned(**vars(old.tuned))
            self._state = replace(Fitted(**vars(old)), normalized=normalized, tuned=tuned)

    @property
    def _fitted(self) -> Fitted:
        if self._state is None:
            raise InputError("This Forecaster has no prices yet. Call fit(prices) first.")
        return self._state
