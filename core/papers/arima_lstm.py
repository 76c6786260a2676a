"""The preset `arima-lstm`: Box-Jenkins, an LSTM and their hybrid, each tested one step ahead."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field
from sklearn.model_selection import KFold
from sklearn.preprocessing import MinMaxScaler

from ..arrays import Floats, Ints
from ..evaluation.metrics import mape, rmse
from ..models.arima.fit import ArimaFit, fit_arima
from ..models.box_jenkins.procedure import MIN_STEPS
from ..models.lstm.network import Network, Trainer
from ..prices.calendars import Daily, detect_calendar
from ..search.problem import Outcome, Problem
from ..search.runner import run_search
from ..search.space import Choice, Space
from ..settings.forecast import MAX_HORIZON
from .box_jenkins import diagnosed, findings_of, in_units, training_size
from .findings import Findings, Plot, Table
from .preset import Preset
from .settings import Count, PaperSettings, Several, TwoParts

ERRORS = "Errors one step ahead"
FORECAST = "Forecast of the best model"
FLAWS = [
    "The scaling takes the least and the greatest value from the whole series, the test part included.",
    "The folds ignore time, so a network is validated on values that come before those that it trained on.",
    "The best model is chosen on the test part, so its test error is no longer an honest one.",
    "The thesis compares with no naive forecast.",
    "One flaw is not kept: the thesis's code takes the hybrid's training residuals from a model that already holds "
    "the whole training part. These are one-step residuals.",
]


class ArimaLstmSettings(PaperSettings):
    split: TwoParts = (168, 76)
    depth: int = Field(default=1, ge=1, le=8)
    """The thesis's text says three layers, and its code has one."""
    units: int = Field(default=4, ge=1, le=128)
    lags: int = Field(default=1, ge=1, le=128)
    folds: int = Field(default=10, ge=2)
    batches: Several[Count] = (1, 32)
    epochs: Several[Count] = (1, 100)
    rates: Several[Annotated[float, Field(gt=0, le=1)]] = (0.001, 0.005)
    horizon: int = Field(default=5, ge=1, le=MAX_HORIZON)


class Experiment:
    """The thesis's LSTM on one series, whose first `seen` values are for training."""

    def __init__(self, values: Floats, seen: int, settings: ArimaLstmSettings) -> None:
        self.settings, self.network = settings, Network(settings.depth, settings.units, settings.lags)
        self.scaler = MinMaxScaler()
        self.scaled = self.scaler.fit_transform(values[:, None])
        self.windows, self.targets = self.network.windows(self.scaled), np.vstack([self.scaled[1:], [np.nan]])
        self.training = np.arange(settings.lags - 1, seen - 1)

    def problem(self) -> Problem:
        options = {"batch": self.settings.batches, "epochs": self.settings.epochs, "rate": self.settings.rates}
        space = Space(*(Choice(name, tuple(sorted(set(values)))) for name, values in options.items()))
        return Problem(space, self._validation_losses, int(space.size), costly=True)

    def predictions(self, candidate: Floats) -> Floats:
        """Each value's forecast from the step before, and then the steps after the last, each from those before."""
        weights, lags = self._trained(candidate, self.training).weights, self.settings.lags
        known = self.network.predict(weights, self.windows, np.arange(lags - 1, len(self.windows) - 1))
        path = self.scaled[-lags:]
        for _ in range(self.settings.horizon):
            path = np.vstack([path, self.network.predict(weights, path[-lags:].reshape(1, -1), np.array([0]))])
        return np.append(np.full(lags, np.nan), self.scaler.inverse_transform(np.vstack([known, path[lags:]])))

    def _trained(self, candidate: Floats, samples: Ints) -> Trainer:
        batch, epochs, rate = candidate.tolist()
        rng = np.random.default_rng(self.settings.seed)
        trainer = Trainer(
            self.network, self.network.first_weights(rng), self.windows, self.targets, rng, int(batch), rate
        )
        for _ in range(int(epochs)):
            trainer.epoch(samples)
        return trainer

    def _validation_losses(self, candidates: Floats) -> Floats:
        folds = [
            (self.training[seen], self.training[unseen])
            for seen, unseen in KFold(self.settings.folds).split(self.training)
        ]
        losses = [
            [np.mean(self._trained(row, seen).errors(unseen) ** 2) for seen, unseen in folds] for row in candidates
        ]
        return np.asarray(np.mean(losses, axis=1))


@dataclass(frozen=True)
class _Tuned:
    grid: pd.DataFrame
    predictions: Floats


def study(prices: pd.Series, settings: ArimaLstmSettings) -> Findings:
    seen, count = training_size(prices, settings.split, max(MIN_STEPS, settings.lags + settings.folds)), len(prices)
    diagnosis, y = diagnosed(prices.iloc[:seen]), in_units(prices, log=False)
    arima = _rolling_arima(diagnosis.analysis.chosen.fit, y, seen, settings.horizon)
    lstm = _tune(y, seen, settings)
    of_residuals = _tune(np.nan_to_num(y - arima[:count]), seen, settings)
    predictions = {"ARIMA": arima, "LSTM": lstm.predictions, "hybrid": arima + of_residuals.predictions}
    naive = np.concatenate([[np.nan], y[:-1], np.full(settings.horizon, y[-1])])

    errors = _errors(y, predictions | {"naive": naive}, seen)
    best = errors["model"][errors["test RMSE"].iloc[:-1].idxmin()]
    ahead = _dates_after(prices.index, settings.horizon)
    forecast = {"date": ahead, "model": best, "forecast": predictions[best][count:], "naive": naive[count:]}
    box_jenkins = findings_of(diagnosis)
    tables = [
        *box_jenkins.tables,
        Table("LSTM grid", lstm.grid, 4),
        Table("LSTM grid for the ARIMA residuals", of_residuals.grid, 4),
        Table(ERRORS, errors, 2),
        Table(FORECAST, pd.DataFrame(forecast), 2),
    ]
    lines = {name: pd.Series(values, prices.index.append(ahead)) for name, values in predictions.items()}
    plots = [
        Plot("Fit on the training part", "Date", "Price", _between({"actual": prices} | lines, 0, seen)),
        Plot("Test part, one step ahead", "Date", "Price", _between({"actual": prices} | lines, seen, count)),
        Plot("Forecast", "Date", "Price", {"actual": prices.iloc[seen:], best: lines[best].iloc[count:]}),
    ]
    return Findings(tables, box_jenkins.plots + plots, FLAWS)


def _rolling_arima(fit: ArimaFit, y: Floats, seen: int, horizon: int) -> Floats:
    """Shaped like `Experiment.predictions`. After the training part, the model is refitted at every step."""
    parts = [fit.one_step_forecasts(y[:seen])]
    for end in range(seen, len(y) + 1):
        refit = fit_arima(y[:end], fit.order)
        parts.append(refit.forecast(y[:end], np.array([end - 1]), horizon if end == len(y) else 1)[0])
    return np.concatenate(parts)


def _tune(values: Floats, seen: int, settings: ArimaLstmSettings) -> _Tuned:
    experiment = Experiment(values, seen, settings)
    outcome = run_search(experiment.problem(), "grid", seed=settings.seed, n_jobs=settings.n_jobs)
    return _Tuned(_grid(outcome), experiment.predictions(outcome.best))


def _grid(outcome: Outcome) -> pd.DataFrame:
    rows = [(*trial.candidate, trial.loss, "yes" if trial.loss == outcome.loss else "") for trial in outcome.trials]
    return pd.DataFrame(rows, columns=["batch", "epochs", "rate", "mean loss", "chosen"]).astype(
        {"batch": int, "epochs": int}
    )


def _errors(y: Floats, predictions: dict[str, Floats], seen: int) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "model": name,
            "training RMSE": rmse(y[:seen], values[:seen]),
            "test RMSE": rmse(y[seen:], values[seen : len(y)]),
            "test MAPE": mape(y[seen:], values[seen : len(y)]),
        }
        for name, values in predictions.items()
    )


def _dates_after(dates: pd.DatetimeIndex, count: int) -> pd.DatetimeIndex:
    days = np.unique(dates.to_numpy().astype("datetime64[D]"))
    calendar = detect_calendar(days) or Daily()
    return pd.DatetimeIndex(calendar.dates(calendar.steps(days[-1:]) + np.arange(1, count + 1)))


def _between(lines: dict[str, pd.Series], first: int, end: int) -> dict[str, pd.Series]:
    return {name: line.iloc[first:end] for name, line in lines.items()}


PRESET = Preset(
    'Uskono, "Aplikasi Metode ARIMA, LSTM, dan Hybrid ARIMA-LSTM pada Peramalan Harga Crude Palm Oil (CPO) Dunia"',
    ArimaLstmSettings,
    study,
)
