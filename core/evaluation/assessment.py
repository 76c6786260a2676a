"""From a panel's ledger to the tables that the user sees."""

from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..backtest.ledger import Ledger
from ..ensemble import spikes
from ..ensemble.intervals import bounds
from ..ensemble.weights import alone, blend
from ..features.panel import FEWEST_PRICES
from ..models.registry import sole_model
from ..results import Results
from ..settings.forecast import ForecastSettings
from ..tuning.drift import drifted
from ..tuning.fits import POOL
from . import metrics
from .scores import Scorer

ENSEMBLE = "ensemble"


class Assessment:
    """Arrays are origins x series x steps, and the last origin is today."""

    def __init__(self, ledger: Ledger, settings: ForecastSettings) -> None:
        self.ledger, self.panel, self.settings = ledger, ledger.panel, settings
        self.asked = sole_model(settings)
        self.blend = alone(ledger, self.asked or "naive") if self.asked or self.panel.too_short else blend(ledger)
        self.bounds = bounds(ledger, self.blend.changes, sorted({*settings.levels, *spikes.LEVELS}))
        self.scorer = Scorer(ledger)
        self.failures = {(fit.unique_id, fit.model): fit.failure for fit in ledger.fits if fit.failure}
        self.behind = self.panel.behind[-1]
        self.prices = {"yhat": self.scorer.in_prices(self.blend.changes)}
        for level in settings.levels:
            for side, changes in zip(("lo", "hi"), self.bounds[level], strict=True):
                self.prices[f"{side}_{level}"] = self.scorer.in_prices(changes)
        self.scores = self.scorer.table(self.prices["yhat"])

    def results(self) -> Results:
        forecasts = self._forecasts()
        return Results(
            forecasts, self._summary(forecasts), self._leaderboard(), self._backtest(), self._by_step(), self._weights()
        )

    def _names(self, columns: Ints) -> pd.api.extensions.ExtensionArray:
        return pd.array(self.panel.names, dtype="str").take(columns)

    @cached_property
    def _each_step(self) -> tuple[Ints, Ints]:
        """The column and the step ahead of each cell of a series x steps array, flattened."""
        columns, steps = np.indices((len(self.panel.names), self.panel.horizon)).reshape(2, -1)
        return columns, steps + 1

    def _forecasts(self) -> pd.DataFrame:
        columns, steps = self._each_step
        only_naive = (self.blend.weights["naive"] > 1 - 1e-9).all(axis=1)
        used = np.where(only_naive, "naive", self.asked or ENSEMBLE)
        notes = np.array([self._note(column, model) for column, model in enumerate(used)])
        return pd.DataFrame(
            {"unique_id": self._names(columns), "ds": self.panel.dates(len(self.panel) - 1 + steps)}
            | {name: prices[-1].ravel() for name, prices in self.prices.items()}
            | {"model": used[columns], "note": notes[columns]}
        )

    def _note(self, column: int, used: str) -> str:
        notes = []
        if self.panel.too_short:
            asked = "" if self.asked in (None, "naive") else f" in place of {self.asked}"
            notes.append(f"naive is used{asked}: fewer than {FEWEST_PRICES} prices")
        elif self.asked and used != self.asked:
            notes.append(f"naive is used in place of {self.asked}: {self._failure(column, self.asked)}")
        elif self.settings.models:
            missing = [model for model in self.ledger.models if np.isnan(self.ledger.changes[model][-1, column, 0])]
            notes += [f"without {model}: {self._failure(column, model)}" for model in missing]
        if behind := self.behind[column]:
            last = self.panel.dates(len(self.panel) - 1 - behind).astype("datetime64[D]")
            notes.append(f"{behind} step{'s' if behind > 1 else ''} behind: the last usable price is from {last}")
        if self.scores["points"].iloc[column] == 0:
            notes.append("not tested")
        return "; ".join(notes)

    def _failure(self, column: int, model: str) -> str:
        if not np.isnan(self.ledger.changes.get(model, self.ledger.truth)[-1, column, 0]):
            return ""
        recorded = self.failures.get((self.panel.names[column], model)) or self.failures.get((POOL, model))
        return recorded or "its forecast was not finite"

    def _summary(self, forecasts: pd.DataFrame) -> pd.DataFrame:
        panel, last = self.panel, forecasts.iloc[self.panel.horizon - 1 :: self.panel.horizon].reset_index(drop=True)
        threshold, today = self.settings.spike_threshold, panel.filled[-1]
        spike = spikes.spike_chances(self.ledger, self.blend.changes, self.bounds, threshold)
        searched = {fit.unique_id: fit.searched_on - panel.first_step for fit in self.ledger.fits}
        columns = {
            "unique_id": panel.names,
            "calendar": panel.calendar.code,
            "origin": panel.dates(np.full(len(today), len(panel) - 1)),
            "last_ds": panel.dates(len(panel) - 1 - self.behind),
            "last_y": today,
            "behind": self.behind,
            **last[["ds", *self.prices]],
            "change": metrics.ratio(last["yhat"].to_numpy() - today, np.abs(today)),
            "spike_threshold": threshold,
            "spike_chance": spike.chance,
            "model": last["model"],
            **self.scores[["mae", "naive_mae", "skill", "p_value", "verdict"]],
            "brier": spike.brier,
            "base_brier": spike.base_brier,
            "drifted": drifted(panel, np.array([searched.get(name, len(panel) - 1) for name in panel.names])),
            "note": last["note"],
        }
        return pd.DataFrame(columns)

    def _leaderboard(self) -> pd.DataFrame:
        tables = [self.scores.assign(model=ENSEMBLE, note="")] if not self.asked else []
        for model in self.ledger.models:
            notes = [self._failure(column, model) for column in range(len(self.panel.names))]
            table = self.scorer.table(self.scorer.in_prices(self.ledger.changes[model]))
            tables.append(table.assign(model=model, note=notes))
        board = pd.concat(tables).sort_values("skill", ascending=False, kind="stable")
        return board[["unique_id", "model", *board.columns.drop(["unique_id", "model"])]]

    def _backtest(self) -> pd.DataFrame:
        columns, origins, steps = np.nonzero(~np.isnan(self.scorer.truth.transpose(1, 0, 2)))
        rows, values = self.ledger.origins[origins], {"y": self.scorer.truth, "naive": self.scorer.naive} | self.prices
        return pd.DataFrame(
            {"unique_id": self._names(columns), "origin": self.panel.dates(rows), "step": steps + 1}
            | {"ds": self.panel.dates(rows + steps + 1)}
            | {name: array[origins, columns, steps] for name, array in values.items()}
        )

    def _by_step(self) -> pd.DataFrame:
        (columns, steps), truth = self._each_step, self.scorer.truth
        values: dict[str, Floats] = {
            "points": (~np.isnan(truth)).sum(axis=0),
            "mae": metrics.mae(truth, self.prices["yhat"], 0),
            "naive_mae": metrics.mae(truth, self.scorer.naive, 0),
        }
        for level in self.settings.levels:
            inside = (self.prices[f"lo_{level}"] <= truth) & (truth <= self.prices[f"hi_{level}"])
            values[f"cover_{level}"] = metrics.known_mean(np.where(np.isnan(truth), np.nan, inside), 0)
        return pd.DataFrame(
            {"unique_id": self._names(columns), "step": steps} | {n: v.ravel() for n, v in values.items()}
        )

    def _weights(self) -> pd.DataFrame:
        columns, steps = self._each_step
        return pd.concat(
            pd.DataFrame({"unique_id": self._names(columns), "step": steps, "model": model, "weight": weights.ravel()})
            for model, weights in self.blend.weights.items()
        )
