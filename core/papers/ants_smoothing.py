"""The preset `ants-smoothing`: an ant colony picks the weight of simple exponential smoothing."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from ..arrays import Floats
from ..evaluation.metrics import rmse
from ..models.smoothing_kernel import smooth
from ..search.ants import Ants
from ..search.optimizer import SearchContext
from ..search.problem import Problem
from ..search.runner import run_search
from ..search.space import Choice, Space
from .findings import Findings, Plot, Table
from .preset import Preset, require
from .settings import Count, PaperSettings, Several

ERRORS = ("printed", "corrected")
FLAWS = [
    "The printed error compares each value with a smoothed value that already holds it. It falls to zero as the "
    "weight nears 1, on any data. The corrected error compares it with the smoothed value of the step before.",
    "The first smoothed value is the mean of the whole series, later values included.",
    "Nothing is held out: the weight is chosen and scored on the same values.",
    "With far more ants than weights, the first iteration has tried every weight, and the colony adds nothing.",
]


class AntsSettings(PaperSettings):
    ants: Count = 100
    evaporation: float = Field(default=0.9, gt=0, le=1)
    iterations: Count = 50
    weights: Several[Annotated[float, Field(ge=0, le=1)]] = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


@dataclass(frozen=True)
class Colony:
    weight: float
    """The one with the most pheromone at the end."""
    agreed: bool
    variances: list[float]


def smoothed(values: Floats, weight: float) -> Floats:
    """f[0], which is the mean, and then f[t] = w y[t] + (1 - w) f[t-1] for each value."""
    mean = float(values.mean())
    return np.append(mean, smooth(np.array(values), np.array([weight, 0.0, 0.0, 0.0]), mean, 0.0, np.zeros(1))[0])


def problem(values: Floats, error: str, settings: AntsSettings) -> Problem:
    compared = slice(1, None) if error == "printed" else slice(None, -1)

    def squared_errors(candidates: Floats) -> Floats:
        return np.array([((values - smoothed(values, weight)[compared]) ** 2).sum() for weight in candidates[:, 0]])

    space = Space(Choice("weight", tuple(sorted(set(settings.weights)))))
    return Problem(space, squared_errors, settings.ants * settings.iterations)


def published_search(settings: AntsSettings) -> partial[Ants]:
    constants = settings.model_dump(include={"ants", "evaporation"})
    return partial(Ants, generations=settings.iterations, patience=None, wander=0.0, elitist=False, **constants)


def release_colony(task: Problem, settings: AntsSettings) -> Colony:
    """The paper's answer is where the ants end up, so this reads the colony and not the runner's best."""
    colonies: list[Ants] = []

    def watched(context: SearchContext) -> Ants:
        colonies.append(published_search(settings)(context))
        return colonies[0]

    run_search(task, watched, seed=settings.seed)
    ants = colonies[0]
    strongest = task.space.decode(ants.nodes[0][[ants.pheromone[0].argmax()], None])
    return Colony(float(strongest[0, 0]), ants.converged, ants.variances)


def study(prices: pd.Series, settings: AntsSettings) -> Findings:
    require(prices, 3)
    values, weights = prices.to_numpy(), np.unique(settings.weights)
    tasks = {error: problem(values, error, settings) for error in ERRORS}
    losses = {error: task.loss(weights[:, None]) for error, task in tasks.items()}
    colonies = {error: release_colony(task, settings) for error, task in tasks.items()}
    forecasts = {error: smoothed(values, colony.weight)[:-1] for error, colony in colonies.items()}
    choices = [
        {
            "error": error,
            "colony's weight": colony.weight,
            "best weight": weights[losses[error].argmin()],
            "iterations": len(colony.variances),
            "all agree": "yes" if colony.agreed else "no",
            "SSE": losses[error][np.abs(weights - colony.weight).argmin()],
            "forecast RMSE": rmse(values[1:], forecasts[error][1:]),
            "naive RMSE": rmse(values[1:], values[:-1]),
        }
        for error, colony in colonies.items()
    ]
    by_weight = pd.DataFrame({"weight": weights} | {f"{error} SSE": losses[error] for error in ERRORS})
    variances = {error: pd.Series(c.variances, range(1, len(c.variances) + 1)) for error, c in colonies.items()}
    fits = {
        "actual": prices,
        "smoothed, as printed": pd.Series(smoothed(values, colonies["printed"].weight)[1:], prices.index),
        "forecast one step ahead": pd.Series(forecasts["corrected"], prices.index),
    }
    return Findings(
        [Table("Error of each weight", by_weight), Table("The colony's choice", pd.DataFrame(choices))],
        [Plot("Variance of the ants' choices", "Iteration", "Variance", variances), Plot("Fit", "Date", "Value", fits)],
        FLAWS,
    )


PRESET = Preset(
    'Rahmalia, "Estimation of Exponential Smoothing Parameter on Pesticide Characteristic Forecast using Ant Colony '
    'Optimization"',
    AntsSettings,
    study,
)
