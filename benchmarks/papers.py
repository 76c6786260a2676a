"""Reproduce the five papers, and set each one's search against random search at an equal budget.

    python benchmarks/papers.py DATA_FOLDER [--only NAME]

docs/papers.md says which files the folder needs, and where to get them.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import papers_arima

from staplecast.core.compute.parallel import fan_out
from staplecast.core.evaluation.metrics import mape
from staplecast.core.features.scaling import plain_series
from staplecast.core.models.svr import Svr
from staplecast.core.papers import ants_smoothing, crow_svr, evolution_linear
from staplecast.core.papers.output import as_text
from staplecast.core.search.optimizer import Search
from staplecast.core.search.problem import Problem
from staplecast.core.search.runner import run_search

SEEDS = range(20)
STAPLES, INFLATION = "dinoyo_staples_daily.csv", "indonesia_inflation_monthly.csv"


def read(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, parse_dates=["ds"])


def show_preset(module, prices: pd.DataFrame, settings) -> None:
    start = time.perf_counter()
    findings = module.PRESET.run(prices, settings)
    print(as_text(module.PRESET.source, replace(findings, flaws=[])))
    print(f"\nThe preset took {time.perf_counter() - start:.1f} s.")


def against_random(label: str, problem: Problem, search: Search) -> None:
    """Random search gets as many evaluations as the paper's search spent under the same seed."""

    def duel(seed: int) -> tuple[float, float, int]:
        ours = run_search(problem, search, seed=seed)
        random = run_search(replace(problem, budget=ours.evaluations), "random", seed=seed)
        return ours.loss, random.loss, ours.evaluations

    ours, random, evaluations = np.array(list(fan_out(duel, SEEDS, -1))).T
    print(
        f"{label}, {len(SEEDS)} seeds, {np.median(evaluations):,.0f} evaluations: median {np.median(ours):.3f} against "
        f"random search's {np.median(random):.3f}; better in {(ours < random).sum()}, worse in {(ours > random).sum()}."
    )


def pipeline_svr(prices: np.ndarray) -> dict[str, float]:
    """One step ahead over the last fifth: tuned once before it, and refitted at the start of each quarter of it."""
    series, model, tuner = plain_series(prices), Svr(horizon=1), partial(run_search, search="crow", seed=0)
    origins = np.arange(round(0.8 * len(prices)) - 1, len(prices) - 1)
    params, changes = model.tune(series.first(origins[0] + 1), tuner), []
    for block in np.array_split(origins, 4):
        params = model.fit(series.first(block[0] + 1), params, tuner)
        changes.extend(model.forecast(series, params, block)[:, 0])
    truth, naive = prices[origins + 1], prices[origins]
    return {"svr": mape(truth, naive * np.exp(changes)), "naive": mape(truth, naive)}


def crow(folder: Path) -> None:
    prices, settings = read(folder / STAPLES), crow_svr.CrowSettings(n_jobs=-1)
    show_preset(crow_svr, prices, settings)
    by_name = {name: rows["y"].to_numpy(float) for name, rows in prices.groupby("unique_id")}
    errors = pd.DataFrame({name: pipeline_svr(values) for name, values in by_name.items()}).T
    errors.loc["Mean"] = errors.mean()
    print(f"\nMAPE of the pipeline's svr\n{errors.assign(ratio=errors['svr'] / errors['naive']).round(3)}\n")

    name = prices["unique_id"].iloc[0]
    problem = crow_svr.problem(crow_svr.Windows(by_name[name], settings), settings)
    search = crow_svr.published_search(settings)
    against_random(f"Validation MAPE on {name}", problem, search)


def evolution(folder: Path) -> None:
    prices, settings = read(folder / INFLATION), evolution_linear.EvolutionSettings(n_jobs=-1)
    prices = prices[prices["ds"].dt.year.between(2003, 2008)]
    show_preset(evolution_linear, prices, settings)
    for lags in (2, 7):
        cell = evolution_linear.Cell(lags, 10 * (lags + 1), evolution_linear.FIRST_STEPS[0])
        problem = cell.problem(prices["y"].to_numpy()[:48], settings.generations)
        against_random(f"Training MAPE with {lags} lags", problem, cell.search(settings.generations))


def ants(folder: Path) -> None:
    """The paper's pesticide data is not public, so this uses the staples."""
    prices, settings = read(folder / STAPLES), ants_smoothing.AntsSettings()
    show_preset(ants_smoothing, prices, settings)
    colonies = [settings.model_copy(update={"seed": seed}) for seed in range(100)]
    rows = []
    for name, series in prices.groupby("unique_id"):
        for error in ants_smoothing.ERRORS:
            problem = ants_smoothing.problem(series["y"].to_numpy(float), error, settings)
            best = run_search(problem, "grid", seed=0).best[0]
            ends = [ants_smoothing.release_colony(problem, each) for each in colonies]
            hits = sum(end.agreed and end.weight == best for end in ends)
            rows.append((name, error, best, hits, np.median([len(end.variances) for end in ends])))
    columns = ["series", "error", "best weight", "seeds of 100 that agree on it", "iterations"]
    print(f"\n{pd.DataFrame(rows, columns=columns).to_string(index=False)}\n")
    against_random(f"Corrected SSE on {name}", problem, ants_smoothing.published_search(settings))


BENCHMARKS: dict[str, Callable[[Path], None]] = {
    "crow-svr": crow,
    "firefly-arima": papers_arima.firefly_arima,
    "evolution-linear": evolution,
    "ants-smoothing": ants,
    "arima-lstm": papers_arima.arima_lstm,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="DATA_FOLDER")
    parser.add_argument("--only", choices=BENCHMARKS)
    arguments = parser.parse_args()
    if not arguments.folder.is_dir():
        parser.error(f"there is no folder at {arguments.folder}")
    for name in [arguments.only] if arguments.only else BENCHMARKS:
        print(f"\n===== {name} =====\n", flush=True)
        BENCHMARKS[name](arguments.folder)


if __name__ == "__main__":
    main()
