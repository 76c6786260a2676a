"""The preset `crow-svr`: improved crow search tunes the six parameters of a sequential SVR."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field
from sklearn.model_selection import KFold
from sklearn.preprocessing import minmax_scale

from ..arrays import Floats, Ints
from ..compute.parallel import fan_out
from ..evaluation.metrics import mape, nrmse
from ..models.svr_kernel import similarity, squared_distances, train
from ..search.crow import Crow
from ..search.optimizer import Search
from ..search.problem import Problem
from ..search.runner import run_search
from ..search.space import Integer, Real, Space
from .findings import Findings, Plot, Table
from .preset import Preset, Unsuited, require, split_at
from .settings import Count, PaperSettings, ThreeParts

Fold = tuple[Ints, Ints]
"""The windows to train on, and those to forecast."""

UNTUNED = np.array(
    [0.5, 0.01, 0.01, 0.00025, 0.00009, 75]
)  # the paper's values before any search, in the order of its space
MOST_VALUES = 6000  # a kernel matrix then takes 144 MB, for each worker
ERRORS = "Errors on the held-out windows"
FLAWS = [
    "The published range of C, up to 0.0002, is too small for the model to follow a price. Compare its MAPE with "
    "that of a constant, and try --set largest_c=10.",
    "The windows are shuffled, so the model trains on days that come after those that it is scored on.",
    "The scaling takes the least and the greatest price from the whole series.",
    "The paper does not say on which windows the search scores a crow. Here it is the first fold, which is scored "
    "again with the others. Its second protocol, --split 60,20,20, keeps the two apart.",
    "The paper compares with no naive forecast.",
]


class CrowSettings(PaperSettings):
    split: ThreeParts | None = None
    """Training, validation and test parts, in place of the folds."""
    lags: Count = 7
    folds: int = Field(default=10, ge=2)
    flock: Count = 30
    iterations: Count = 10
    flight: float = Field(default=2.5, gt=0, allow_inf_nan=False)
    awareness: float = Field(default=0.1, ge=0, le=1)
    threshold: Count = 10
    largest_c: float = Field(default=0.0002, gt=0.00005, allow_inf_nan=False)


class Windows:
    """Each price with the scaled prices before it, and the shuffled folds of the search and of the scores."""

    def __init__(self, prices: Floats, settings: CrowSettings) -> None:
        scaled = minmax_scale(prices)
        self.low, self.width = prices.min(), np.ptp(prices)
        self.inputs, self.targets = sliding_window_view(scaled[:-1], settings.lags), scaled[settings.lags :]
        self.truth, self.naive = prices[settings.lags :], prices[settings.lags - 1 : -1]
        self.searched: Fold
        self.scored: list[Fold]
        if settings.split:
            shuffled = np.random.default_rng(settings.seed).permutation(len(self.truth))
            training, validation, test = np.split(shuffled, split_at(len(shuffled), settings.split))
            self.searched, self.scored = (training, validation), [(training, test)]
        else:
            folds = KFold(settings.folds, shuffle=True, random_state=settings.seed % 2**32)
            self.scored = list(folds.split(self.truth))
            self.searched = self.scored[0]


@dataclass(frozen=True)
class _Split:
    """Trains on some windows and forecasts others, with their distances computed once for all candidates."""

    windows: Windows
    targets: Floats
    distances: Floats

    @classmethod
    def of(cls, windows: Windows, seen: Ints, unseen: Ints) -> "_Split":
        distances = squared_distances(windows.inputs[np.append(seen, unseen)], windows.inputs[seen])
        return cls(windows, windows.targets[seen], distances)

    def forecast(self, parameters: Floats) -> Floats:
        lam, epsilon, sigma, rate, c, iterations = parameters.tolist()
        matrix, count = similarity(self.distances, sigma, lam), len(self.targets)
        examples = self.targets[None], np.full((1, count), c), np.array([count])
        weights = train(matrix, *examples, epsilon, rate, int(iterations), False)[0]
        scaled = np.einsum("ij,j->i", matrix[count:], weights.astype(np.float32))
        return np.asarray(self.windows.low + self.windows.width * scaled.astype(float))


def problem(windows: Windows, settings: CrowSettings) -> Problem:
    """The MAPE on the search's fold, over the ranges of the paper's Table 2."""
    space = Space(
        Real("lambda", 0.1, 3.0),
        Real("epsilon", 1e-8, 1.0),
        Real("sigma", 1e-5, 1.0),
        Real("rate", 1e-5, 0.005),
        Real("C", 5e-5, settings.largest_c),
        Integer("iterations", 25, 250),
    )
    split, truth = _Split.of(windows, *windows.searched), windows.truth[windows.searched[1]]

    def losses(candidates: Floats) -> Floats:
        return np.array([mape(truth, split.forecast(row)) for row in candidates])

    return Problem(space, losses, settings.flock * (settings.iterations + 1), costly=True)


def published_search(settings: CrowSettings) -> Search:
    constants = settings.model_dump(include={"flock", "flight", "awareness", "threshold"})
    return partial(Crow, generations=settings.iterations + 1, patience=None, **constants)


def study(prices: pd.Series, settings: CrowSettings) -> Findings:
    fewest_windows = round(2 / min(settings.split)) if settings.split else settings.folds
    require(prices, settings.lags + fewest_windows, nonzero=True)
    if len(prices) > MOST_VALUES:
        raise Unsuited(f"has over {MOST_VALUES:,} values, too many for one kernel matrix. Give it a later start.")
    windows = Windows(prices.to_numpy(), settings)
    task = problem(windows, settings)
    outcome = run_search(task, published_search(settings), seed=settings.seed, n_jobs=settings.n_jobs)
    models = {"untuned": UNTUNED, "tuned": outcome.best}

    forecasts = _held_out(windows, models, settings.n_jobs) | {"naive": windows.naive}
    truth = np.where(np.isnan(forecasts["tuned"]), np.nan, windows.truth)
    errors = {f"{name} MAPE": mape(truth, forecast) for name, forecast in forecasts.items()}
    errors["constant MAPE"] = mape(truth, np.full_like(truth, prices.mean()))
    errors |= {f"{name} NRMSE": nrmse(truth, forecast) for name, forecast in forecasts.items()}
    tuned = pd.DataFrame([outcome.best], columns=task.space.names).astype({"iterations": int})
    tables = [
        Table("Tuned parameters", tuned.assign(**{"validation MAPE": outcome.loss}), None),
        Table(ERRORS, pd.DataFrame([errors])),
    ]
    best = pd.Series({trial.generation - 1: trial.best for trial in outcome.trials})
    dates = prices.index[settings.lags :]
    fits = {"actual": prices} | {name: pd.Series(forecasts[name], dates).dropna() for name in models}
    plots = [Plot("Convergence", "Iteration", "Validation MAPE", {"best": best}), Plot("Fit", "Date", "Price", fits)]
    return Findings(tables, plots, FLAWS)


def _held_out(windows: Windows, models: dict[str, Floats], n_jobs: int) -> dict[str, Floats]:
    """Each window's forecast from the fold that holds it out; NaN if none does."""

    def forecast(fold: Fold) -> list[Floats]:
        return list(map(_Split.of(windows, *fold).forecast, models.values()))

    forecasts = np.full((len(models), len(windows.truth)), np.nan)
    for (_, unseen), values in zip(windows.scored, fan_out(forecast, windows.scored, n_jobs), strict=True):
        forecasts[:, unseen] = values
    return dict(zip(models, forecasts, strict=True))


def _with_mean(findings: Findings) -> Findings:
    parameters, errors = findings.tables
    if len(errors.frame) == 1:
        return findings
    mean = pd.DataFrame([{"series": "Mean", **errors.frame.mean(numeric_only=True)}])
    return replace(
        findings, tables=[parameters, replace(errors, frame=pd.concat([errors.frame, mean], ignore_index=True))]
    )


PRESET = Preset(
    'Astiningrum, Wijayaningrum and Putri, "Forecasting Model of Staple Food Prices Using Support Vector Regression '
    'with Optimized Parameters"',
    CrowSettings,
    study,
    _with_mean,
)
