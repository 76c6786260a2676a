"""ARIMA's speed: one fit against statsmodels, and the order search against statsforecast and pmdarima.

    python benchmarks/arima.py DATA_FOLDER --peers PYTHON

DATA_FOLDER holds dinoyo_staples_daily.csv and jkse_daily.csv, at any depth. PYTHON is the interpreter of an
environment made from benchmarks/peers/requirements.txt. Times are CPU seconds on one thread, kernels cached.
"""

import argparse
import itertools
import json
import os
import subprocess
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tsa.arima.model import ARIMA
from threadpoolctl import threadpool_limits

from staplecast.core.arrays import Floats
from staplecast.core.models.arima.fit import ArimaFit, fit_arima
from staplecast.core.models.arima.model import ORDERS_TRIED
from staplecast.core.models.arima.order import Order
from staplecast.core.models.arima.selection import OrderSearch, differences
from staplecast.core.search.runner import run_search

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


def read(folder: Path, name: str) -> pd.DataFrame:
    return pd.read_csv(next(folder.rglob(name), folder / name))


def timed(work: Callable[..., Any], *arguments: object) -> tuple[Any, float]:
    started = time.process_time()
    return work(*arguments), time.process_time() - started


def by_statsmodels(y: Floats, order: Order) -> float:
    """Without the standard errors, which our fit does not give either."""
    with warnings.catch_warnings(action="ignore"):
        return float(ARIMA(y, order=order[:3]).fit(cov_type="none").aic)


def compare_fits(y: Floats) -> None:
    rows = []
    for p, q in itertools.product(range(8), repeat=2):
        fit, ours = timed(fit_arima, y, Order(p, 1, q))
        aic, theirs = timed(by_statsmodels, y, fit.order)
        rows.append((ours, theirs, fit.aic - aic))
    ours, theirs, excess = np.array(rows).T
    print(f"One fit, over the 64 orders up to (7,1,7), on {len(y)} log closes of the Jakarta index")
    print(f"  staplecast {1000 * ours.mean():.1f} ms, statsmodels {1000 * theirs.mean():.0f} ms")
    print(f"  {theirs.sum() / ours.sum():.0f} times faster in all, and {np.median(theirs / ours):.0f} at the median")
    print(f"  AIC less statsmodels': median {np.median(excess):.2f}, greatest {excess.max():.2f}")


def search_order(y: Floats) -> ArimaFit:
    """The pipeline's search, on the whole series."""
    base = differences(y, season=1)
    orders = OrderSearch(y, base)
    return orders.fit(run_search(orders.problem(ORDERS_TRIED), "firefly", seed=0).best)


def compare_searches(series: list[Floats], python: Path | None) -> None:
    fits, seconds = timed(lambda: [search_order(y) for y in series])
    ours = np.array([fit.aic for fit in fits])
    print(f"\nOrder search with no season, on the log prices of {len(series)} Dinoyo staples")
    print(f"  staplecast {seconds:.2f} s, median AIC {np.median(ours):.1f}")
    if python is None:
        return
    given = json.dumps([{"y": y.tolist(), "d": fit.order.d} for y, fit in zip(series, fits, strict=True)])
    command = [python, Path(__file__).parent / "peers" / "auto_arima.py"]
    reply = subprocess.run(
        command, input=given, stdout=subprocess.PIPE, text=True, check=True, env=os.environ | ONE_THREAD
    )
    for name, peer in json.loads(reply.stdout).items():
        excess = ours - peer["aic"]
        print(
            f"  {name} {peer['seconds']:.1f} s, {peer['seconds'] / seconds:.0f} times ours; "
            f"median AIC {np.median(peer['aic']):.1f}; ours less its own, by series: {np.round(excess, 1).tolist()}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--peers", type=Path, metavar="PYTHON")
    arguments = parser.parse_args()
    index = read(arguments.data, "jkse_daily.csv").query("ds >= '2013'")["y"].to_numpy()[:888]
    staples = read(arguments.data, "dinoyo_staples_daily.csv").groupby("unique_id")["y"]
    with threadpool_limits(1):
        search_order(np.log(index))  # loads the kernels
        compare_fits(np.log(index))
        compare_searches([np.log(prices.to_numpy(dtype=float)) for _, prices in staples], arguments.peers)


if __name__ == "__main__":
    main()
