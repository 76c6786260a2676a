"""The figures of the two ARIMA papers, for benchmarks/papers.py."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from staplecast.core.evaluation.metrics import rmse
from staplecast.core.models.arima.fit import fit_arima
from staplecast.core.models.arima.order import Order
from staplecast.core.papers import arima_lstm as thesis
from staplecast.core.papers import firefly_arima as fireflies
from staplecast.core.papers.output import as_text
from staplecast.core.search.runner import run_search
from staplecast.core.search.space import Integer, Log, Space

SEEDS = range(20)


def prices_of(folder: Path, name: str, first: str, count: int | None = None) -> pd.Series:
    table = pd.read_csv(folder / f"{name}.csv", parse_dates=["ds"])
    return table.set_index("ds")["y"].astype(float).loc[first:].iloc[:count]


def show(title: str, frame: pd.DataFrame, decimals: int = 2) -> None:
    print(f"\n{title}\n{frame.to_string(float_format=f'%.{decimals}f')}", flush=True)


def firefly_arima(folder: Path) -> None:
    prices = prices_of(folder, "jkse_daily", "2013", 888)
    y, settings = np.log(prices.to_numpy()), fireflies.FireflySettings(n_jobs=-1)
    fits = {str(order): fit_arima(y, order) for order in (Order(2, 1, 1), Order(0, 1, 7), Order(0, 1, 0))}
    scores = {
        name: {"AIC": fit.aic, "RMSE": rmse(prices.to_numpy(), fireflies.fitted_prices(fit, y, log=True))}
        for name, fit in fits.items()
    }
    show("firefly-arima: the published orders and naive, on the Jakarta index", pd.DataFrame(scores).T)

    problem, rows = fireflies.problem(y, settings), []
    for seed in SEEDS:
        started = time.perf_counter()
        found = fireflies.study(prices, settings.model_copy(update={"seed": seed}))
        seconds = time.perf_counter() - started
        chosen = found.table(fireflies.COMPARISON).set_index("model").loc["firefly"]
        fitted = len(found.plots[0].lines["least so far"])
        random = run_search(replace(problem, budget=fitted), "random", seed=seed, n_jobs=-1).loss
        rows.append((chosen["AIC"], chosen["RMSE"], seconds, fitted, random))
    runs = pd.DataFrame(rows, columns=["AIC", "RMSE", "seconds", "orders fitted", "random search's AIC"])
    show("firefly-arima over 20 seeds; random search fits as many orders", runs.agg(["median", "min", "max"]))
    print(_tally("Fireflies", runs["AIC"], runs["random search's AIC"]))

    for name, series in {
        "index": prices,
        "tourist": prices_of(folder, "indonesia_tourist_arrivals_monthly", "2000"),
    }.items():
        for split in (None, (0.8, 0.2)):
            found = fireflies.study(series, settings.model_copy(update={"split": split}))
            show(f"firefly-arima, seed 0: the {name} series, split {split}", found.table(fireflies.COMPARISON))


def arima_lstm(folder: Path) -> None:
    prices, settings = prices_of(folder, "palm_oil_monthly", "2003", 244), thesis.ArimaLstmSettings(n_jobs=-1)
    print("\n" + as_text("arima-lstm, seed 0", replace(thesis.study(prices, settings), flaws=[])))
    errors, rows = [], []
    for seed in SEEDS:
        seeded = settings.model_copy(update={"seed": seed})
        errors.append(thesis.study(prices, seeded).table(thesis.ERRORS))
        problem = thesis.Experiment(prices.to_numpy(), 168, seeded).problem()
        started = time.perf_counter()
        grid = run_search(problem, "grid", seed=seed, n_jobs=-1)
        seconds = time.perf_counter() - started
        random = run_search(replace(problem, space=_box(settings)), "random", seed=seed, n_jobs=-1)
        rows.append((grid.loss, random.loss, seconds))
    by_model = pd.concat(errors).groupby("model", sort=False)[["test RMSE", "test MAPE"]]
    show("arima-lstm over 20 seeds", by_model.agg(["median", "min", "max"]))
    runs = pd.DataFrame(rows, columns=["grid's loss", "random search's loss", "grid's seconds"])
    show("The 8 x 10 grid, and 8 random points of the same ranges", runs.agg(["median", "min", "max"]), 5)
    print(_tally("The grid", runs["grid's loss"], runs["random search's loss"]))


def _box(settings: thesis.ArimaLstmSettings) -> Space:
    """The ranges between the grid's corners. Random draws from the corners alone would only repeat the grid."""
    return Space(Integer("batch", *settings.batches), Integer("epochs", *settings.epochs), Log("rate", *settings.rates))


def _tally(name: str, ours: pd.Series, random: pd.Series) -> str:
    return f"{name} beat random search in {(ours < random).sum()} seeds, and lost in {(ours > random).sum()}."
