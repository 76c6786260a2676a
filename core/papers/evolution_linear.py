"""The preset `evolution-linear`: an evolution strategy fits a linear autoregression by its MAPE."""

import logging
import math
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse
from scipy.optimize import linprog

from ..arrays import Floats
from ..compute.parallel import fan_out, seed_for
from ..evaluation.metrics import mape
from ..models.linear_loss import AbsoluteLoss
from ..search.evolution import Evolution
from ..search.optimizer import Search
from ..search.problem import Problem
from ..search.runner import run_search
from ..search.space import Real, Space
from .findings import Findings, Plot, Table
from .preset import Preset, Unsuited, require, split_at
from .settings import Count, PaperSettings, Several, ThreeParts

log = logging.getLogger(__name__)

# As published: each gene's largest size, children for each parent, and the two ranges of first step sizes.
LIMIT = 2.0
PRESSURE = 7
FIRST_STEPS = ((0.1, 0.3), (0.01, 0.2))
PUBLISHED = np.array([0.082626, 1.0586, -0.092649])
"""The function that the paper found for Indonesian inflation."""
FLAWS = [
    "Least MAPE under a linear function is a linear programme, which gives the exact optimum at once.",
    "Each part spends its first steps as lags, so functions with more lags are judged on fewer and other steps.",
    "The winner is picked among all runs on a short validation part, which rewards a lucky run that stopped short.",
    "Equation 3 divides each error by the prediction, but the published figures divide by the actual value, as here.",
    "Equation 4 misplaces a bracket, which would let step sizes turn negative. Here both draws are in the exponent.",
    "The paper compares with no naive forecast.",
]
_WORTH_PROCESSES = 50_000  # generations in all; fewer are done before a worker would have started


class EvolutionSettings(PaperSettings):
    split: ThreeParts = (48, 12, 12)
    lags: Several[Count] = (2, 3, 4, 5, 6, 7)
    parents_per_gene: Several[Count] = (5, 10)
    runs: Count = 30
    generations: Count = 1000


@dataclass(frozen=True)
class Cell:
    """One setting of the paper's grid."""

    lags: int
    parents: int
    first_steps: tuple[float, float]

    def search(self, generations: int) -> Search:
        low, high = self.first_steps
        return partial(
            Evolution,
            generations=generations + 1,
            parents=self.parents,
            pressure=PRESSURE,
            first_steps=(low / (2 * LIMIT), high / (2 * LIMIT)),
            own_rate=1 / math.sqrt(2 * (self.lags + 1)),
            tolerance=None,
        )

    def problem(self, values: Floats, generations: int) -> Problem:
        columns, targets = _lagged(values, self.lags)
        loss = AbsoluteLoss(columns, targets, weights=100 / len(targets) / np.abs(targets))
        space = Space(*(Real(f"theta{i}", -LIMIT, LIMIT) for i in range(self.lags + 1)))
        return Problem(space, loss, self.parents * (1 + PRESSURE * generations))


@dataclass(frozen=True)
class _Run:
    genes: Floats
    progress: Floats
    """The best training MAPE after each generation."""
    validation: float

    @property
    def selection(self) -> float:
        return float(self.progress[-1] + self.validation) / 2


def exact_optimum(values: Floats, lags: int) -> float:
    """The least training MAPE within the genes' range. Each error is split into a positive and a negative part."""
    columns, targets = _lagged(values, lags)
    rows, identity = len(targets), sparse.identity(len(targets))
    solution = linprog(
        np.append(np.zeros(lags + 1), np.full(2 * rows, 100 / rows)),
        A_eq=sparse.hstack([(columns / targets).T, identity, -identity]),
        b_eq=np.ones(rows),
        bounds=[(-LIMIT, LIMIT)] * (lags + 1) + [(0, None)] * (2 * rows),
    )
    return float(solution.fun) if solution.success else math.nan


def study(prices: pd.Series, settings: EvolutionSettings) -> Findings:
    require(prices, 3, nonzero=True)
    values, most = prices.to_numpy(), max(*settings.lags, len(PUBLISHED) - 1)
    training, validation, test = np.split(values, split_at(len(values), settings.split))
    if (shortest := min(len(training), len(validation), len(test))) <= most:
        raise Unsuited(
            f"leaves {shortest} values in its shortest part, too few for {most} lags. "
            "Give it a longer range, another split, or fewer lags (the setting lags, such as 2,3)."
        )
    runs = _run_grid(training, validation, settings)
    cell, winner = min(((cell, run) for cell in runs for run in runs[cell]), key=lambda pair: pair[1].selection)
    setting = {"lags": cell.lags, "parents": cell.parents, "first steps": _range(cell)}
    terms = ["constant", *(f"y[-{lag + 1}]" for lag in range(cell.lags))]
    scores = {"training": winner.progress[-1], "validation": winner.validation, "selection": winner.selection}
    tables = [
        Table("MAPE of each setting", pd.DataFrame([_summary(cell, runs[cell], training) for cell in runs])),
        Table("MAPE of the chosen run", pd.DataFrame([setting | scores])),
        Table("The chosen function", pd.DataFrame({"term": terms, "coefficient": winner.genes}), 6),
        Table("Percentage errors on the test part", _test_errors(values, len(test), winner.genes)),
    ]
    fits = {"actual": prices, "one step ahead": pd.Series(_predict(values, winner.genes), prices.index[cell.lags :])}
    progress = Plot("Convergence", "Generation", "Training MAPE", {"best": pd.Series(winner.progress)})
    return Findings(tables, [progress, Plot("Fit", "Date", "Value", fits)], FLAWS)


def _run_grid(training: Floats, validation: Floats, settings: EvolutionSettings) -> dict[Cell, list[_Run]]:
    grid = product(dict.fromkeys(settings.lags), dict.fromkeys(settings.parents_per_gene), FIRST_STEPS)
    cells = [Cell(lags, factor * (lags + 1), steps) for lags, factor, steps in grid]
    jobs = list(product(cells, range(settings.runs)))
    n_jobs = settings.n_jobs if len(jobs) * settings.generations >= _WORTH_PROCESSES else 1
    results = fan_out(partial(_evolve, training, validation, settings), jobs, n_jobs, processes=True)
    runs: dict[Cell, list[_Run]] = {}
    for (cell, number), run in zip(jobs, results, strict=True):
        runs.setdefault(cell, []).append(run)
        if number + 1 == settings.runs and len(runs) % 4 == 0:
            log.info("%d of %d settings done", len(runs), len(cells))
    return runs


def _evolve(training: Floats, validation: Floats, settings: EvolutionSettings, job: tuple[Cell, int]) -> _Run:
    cell, generations = job[0], settings.generations
    outcome = run_search(
        cell.problem(training, generations), cell.search(generations), seed=seed_for(settings.seed, *job)
    )
    progress = np.array([trial.best for trial in outcome.trials])
    return _Run(outcome.best, progress, mape(validation[cell.lags :], _predict(validation, outcome.best)))


def _summary(cell: Cell, runs: list[_Run], training: Floats) -> dict[str, object]:
    losses = [run.progress[-1] for run in runs]
    return {
        "lags": cell.lags,
        "parents": cell.parents,
        "first steps": _range(cell),
        "exact optimum": exact_optimum(training, cell.lags),
        "best training": min(losses),
        "median training": np.median(losses),
        "mean selection": np.mean([run.selection for run in runs]),
        "best selection": min(run.selection for run in runs),
    }


def _test_errors(values: Floats, count: int, genes: Floats) -> pd.DataFrame:
    """Each function on the steps that the paper would score and on all of them, with naive on the same steps."""
    rows = []
    for name, function in {"chosen": genes, "published, for inflation": PUBLISHED}.items():
        for steps in (count - len(function) + 1, count):
            truth = values[-steps:]
            errors = 100 * np.abs(1 - _predict(values, function)[-steps:] / truth)
            spread = {"least": errors.min(), "greatest": errors.max(), "deviation": pd.Series(errors).std()}
            naive = {"naive MAPE": mape(truth, values[-steps - 1 : -1])}
            rows.append({"function": name, "last steps": steps, "MAPE": errors.mean()} | spread | naive)
    return pd.DataFrame(rows)


def _lagged(values: Floats, lags: int) -> tuple[Floats, Floats]:
    """Rows of ones, y[-1], ..., y[-lags]; and the values that they precede."""
    past = sliding_window_view(values[:-1], lags).T[::-1]
    return np.ascontiguousarray(np.vstack([np.ones(past.shape[1]), past])), values[lags:].copy()


def _predict(values: Floats, genes: Floats) -> Floats:
    return genes @ _lagged(values, len(genes) - 1)[0]


def _range(cell: Cell) -> str:
    return "{} to {}".format(*cell.first_steps)


PRESET = Preset(
    'Rismala, "Prediksi Time Series Tingkat Inflasi Indonesia Menggunakan Evolution Strategies"',
    EvolutionSettings,
    study,
)
