"""From a shard's ensemble to the tables that the user sees."""

from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints, known_mean, ratio
from ..ensemble import spikes
from ..ensemble.forecast import Ensemble
from ..features.panel import FEWEST_PRICES
from ..models.pretrained import shipped
from ..results import Results
from ..tuning.drift import drifted
from ..tuning.fits import POOL
from . import metrics
from .scores import Scorer

ENSEMBLE = "ensemble"


class Assessment:
    """Arrays are origins x series x steps, and the last origin is today."""

    def __init__(self, ensemble: Ensemble, quality: pd.DataFrame) -> None:
        """`quality` has cleaning's row for each of the shard's series, in their order."""
        self.ledger, self.panel, self.settings = ensemble.ledger, ensemble.ledger.panel, ensemble.settings
        self.asked, self.blend, self.bounds = ensemble.asked, ensemble.blend, ensemble.bounds()
        self.scorer = Scorer(self.ledger, quality["calendar_since"].to_numpy())
        self.cautions = quality["forecast_note"].tolist()
        self.fits = {(fit.unique_id, fit.model): fit for fit in self.ledger.fits}
        self.behind = self.panel.behind[-1]
        changes = {"yhat": self.blend.changes}
        for level in self.settings.levels:
            changes[f"lo_{level}"], changes[f"hi_{level}"] = self.bounds[level]
        self.prices = {name: self.panel.in_prices(self.ledger.origins, each) for name, each in changes.items()}
        self.scores = self.scorer.scores(self.prices["yhat"])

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
        notes = [self.cautions[column]] if self.cautions[column] else []
        if self.panel.too_short:
            asked = "" if self.asked in (None, "naive") else f" in place of {self.asked}"
            notes.append(f"naive is used{asked}: fewer than {FEWEST_PRICES} prices")
        elif self.asked and used != self.asked:
            notes.append(f"naive is used in place of {self.asked}: {self._failure(column, self.asked)}")
        elif self.settings.models:
            for model in self.ledger.models:
                missing = np.isnan(self.ledger.changes[model][-1, column, 0])
                if failure := self._failure(column, model):
                    notes.append(f"{'without ' if missing else ''}{model}: {failure}")
        if behind := self.behind[column]:
            last = self.panel.dates(len(self.panel) - 1 - behind).astype("datetime64[D]")
            notes.append(f"{behind} step{'s' if behind > 1 else ''} behind: the last usable price is from {last}")
        if self.scores["points"][column] == 0:
            notes.append("not tested")
        return "; ".join(notes)

    def _failure(self, column: int, model: str) -> str:
        """Why the model has no forecast today, or has one from older coefficients than it should."""
        fit = self.fits.get((self.panel.names[column], model)) or self.fits.get((POOL, model))
        if np.isnan(self.ledger.changes.get(model, self.ledger.truth)[-1, column, 0]):
            return (fit and fit.failure) or "its forecast was not finite"
        if fit and fit.refit_failure:
            day = self.panel.calendar.dates(np.array(fit.fitted_until))
            return f"its refit of {day} failed, so earlier coefficients are used ({fit.refit_failure})"
        return ""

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
            "change": ratio(last["yhat"].to_numpy() - today, np.abs(today)),
            "spike_threshold": threshold,
            "spike_chance": spike.chance,
            "model": last["model"],
            **{name: self.scores[name] for name in ("mae", "naive_mae", "skill", "p_value", "verdict")},
            "brier": spike.brier,
            "base_brier": spike.base_brier,
            "drifted": drifted(panel, np.array([searched.get(name, len(panel) - 1) for name in panel.names])),
            "note": last["note"],
        }
        return pd.DataFrame(columns)

    def _leaderboard(self) -> pd.DataFrame:
        count, models = len(self.panel.names), self.ledger.models
        scores = {} if self.asked else {ENSEMBLE: self.scores}
        seen = self._seen_in_training()
        notes = seen * len(scores) + [
            self._failure(column, model) or seen[column] * (model == "pretrained")
            for model in models
            for column in range(count)
        ]
        scores |= {
            m: self.scorer.scores(self.panel.in_prices(self.ledger.origins, self.ledger.changes[m])) for m in models
        }
        board = {"unique_id": self.panel.names * len(scores), "model": np.repeat(list(scores), count)}
        board |= {name: np.concatenate([each[name] for each in scores.values()]) for name in self.scores}
        table = pd.DataFrame(board | {"note": notes})
        return table.take(np.lexsort((-table["skill"].to_numpy(), np.arange(len(table)) % count)))

    def _seen_in_training(self) -> list[str]:
        """For each series, a caution if the pretrained model is scored on dates that its training covered."""
        if "pretrained" not in self.ledger.changes:
            return [""] * len(self.panel.names)
        until = shipped().until
        scored = ~np.isnan(self.scorer.truth + self.ledger.changes["pretrained"])
        early = scored[self.panel.dates(self.ledger.origins) < until].sum(axis=(0, 2))
        caution = f"the pretrained model learnt from prices up to {until}, so it may have seen some of this backtest"
        return [caution if seen else "" for seen in early]

    def _backtest(self) -> pd.DataFrame:
        columns, origins, steps = np.nonzero(~np.isnan(self.scorer.truth.transpose(1, 0, 2)))
        rows, values = self.ledger.origins[origins], {"y": self.scorer.truth, "naive": self.scorer.naive} | self.prices
        cells = np.ravel_multi_index((origins, columns, steps), self.scorer.truth.shape)
        dates = self.panel.dates(np.arange(len(self.panel)))
        return pd.DataFrame(
            {"unique_id": self._names(columns), "origin": dates[rows], "step": steps + 1, "ds": dates[rows + steps + 1]}
            | {name: array.take(cells) for name, array in values.items()},
            copy=False,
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
            values[f"cover_{level}"] = known_mean(np.where(np.isnan(truth), np.nan, inside), 0)
        return pd.DataFrame(
            {"unique_id": self._names(columns), "step": steps} | {n: v.ravel() for n, v in values.items()}
        )

    def _weights(self) -> pd.DataFrame:
        weights = np.stack(list(self.blend.weights.values()), axis=1)
        columns, models, steps = np.indices(weights.shape).reshape(3, -1)
        names = pd.array(list(self.blend.weights), dtype="str").take(models)
        return pd.DataFrame(
            {"unique_id": self._names(columns), "step": steps + 1, "model": names, "weight": weights.ravel()}
        )
