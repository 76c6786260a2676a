"""Time and peak memory on large tables, beside an earlier release in the same run. Use a quiet machine.

    python benchmarks/scale.py DATA_FOLDER [india] [nation] [day] [update] [--earlier PYTHON]

DATA_FOLDER holds india_retail.parquet and pihps_all_340.parquet, at any depth. PYTHON is the interpreter of an
environment with the earlier release.
"""

import argparse
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from speed import Cost, cost_of

from staplecast.core.store.files import write_batches

GOODS, PLACES, DAYS = 40, 510, 1461
UPDATES = """
import statistics, sys, time, warnings
import pandas as pd
from staplecast.core import Forecaster

warnings.simplefilter("ignore")
prices = pd.read_parquet(sys.argv[1])
days = prices["ds"].drop_duplicates().nlargest(5).sort_values()
model, seconds = Forecaster(effort="quick").fit(prices[prices["ds"] < days.min()]), []
for rows in (prices[prices["ds"] == day] for day in days):
    started = time.perf_counter()
    model.update(rows).predict()
    seconds.append(time.perf_counter() - started)
print(statistics.median(seconds))
"""
Releases = dict[str, Path]


def command(python: Path, *arguments: object) -> Cost:
    return cost_of(python, "-c", "from staplecast.flows.cli import main; main()", *arguments)


def compared(what: str, seconds: dict[str, float]) -> None:
    ratio = f"; {seconds['earlier'] / seconds['now']:.2f} times as fast" if "earlier" in seconds else ""
    print(f"{what}: {', '.join(f'{name} {value:.2f} s' for name, value in seconds.items())}{ratio}", flush=True)


def india(data: Path, scratch: Path, releases: Releases) -> None:
    file, seconds = next(data.rglob("india_retail.parquet")), {}
    for name, python in releases.items():
        seconds[name] = (cost := command(python, "forecast", file, "--effort", "quick")).seconds
        print(f"forecast, India's retail prices, {name}: {cost}", flush=True)
    compared("India", seconds)


def synthetic_good(good: int, places: int) -> pd.DataFrame:
    """A national move, a yearly season and each place's own walk, in prices that often stay put."""
    rng, days = np.random.default_rng(good), np.arange(DAYS)
    size = rng.uniform(0.002, 0.02)
    shared = rng.normal(0, size, DAYS).cumsum() + 5 * size * np.sin(2 * np.pi * (days / 365.25 + rng.random()))
    logs = shared + rng.normal(0, size / 2, (places, DAYS)).cumsum(axis=1)
    latest = np.maximum.accumulate(np.where(rng.random(logs.shape) < 0.5, days, 0), axis=1)
    prices = (rng.uniform(1e4, 1e5) * np.exp(np.take_along_axis(logs, latest, axis=1))).round(-1)
    names = pd.array([f"Synthetic good {good:02} | Place {place:03}" for place in range(places)], dtype="str")
    dates = pd.date_range(end=pd.Timestamp.today().normalize() - pd.Timedelta(days=1), periods=DAYS, unit="us")
    return pd.DataFrame({"unique_id": names.repeat(DAYS), "ds": np.tile(dates, places), "y": prices.ravel()})


def nation(data: Path, scratch: Path, releases: Releases) -> None:
    """Only this release: the earlier one does not fit in memory."""
    costs = []
    for goods in (GOODS // 10, GOODS):
        write_batches(file := scratch / "nation.parquet", (synthetic_good(good, PLACES) for good in range(goods)))
        costs.append(cost := command(releases["now"], "run", file, "--effort", "quick", "--workspace", scratch / "ws"))
        disk = sum({f.stat().st_ino: f.stat().st_size for f in (scratch / "ws").rglob("*")}.values()) / 1e9
        print(f"run, {goods * PLACES:,} synthetic series: {cost}; stages {cost.stages:.0f} s; {disk:.1f} GB on disk")
        shutil.rmtree(scratch / "ws")
    print(f"Ten times the series take {costs[1].seconds / costs[0].seconds:.1f} times as long", flush=True)


def day(data: Path, scratch: Path, releases: Releases) -> None:
    """The stages of a refresh at normal effort: the median of three days."""
    prices, seconds = pd.read_parquet(next(data.rglob("pihps_all_340.parquet"))), {}
    days = prices["ds"].drop_duplicates().nlargest(3).sort_values()
    prices[prices["ds"] < days.min()].to_parquet(scratch / "past.parquet")
    for name, python in releases.items():
        workspace, stages = ("--workspace", scratch / name), []
        print(f"run, 340 series, {name}: {command(python, 'run', scratch / 'past.parquet', *workspace)}", flush=True)
        for date in days:
            prices[prices["ds"] == date].to_parquet(scratch / "day.parquet")
            stages.append((cost := command(python, "refresh", scratch / "day.parquet", *workspace)).stages)
            print(f"refresh, {name}: {cost}; stages {cost.stages:.1f} s", flush=True)
        seconds[name] = statistics.median(stages)
    compared("One more day, the refresh's stages", seconds)


def update(data: Path, scratch: Path, releases: Releases) -> None:
    file = next(data.rglob("pihps_all_340.parquet"))
    seconds = {name: float(subprocess.check_output([python, "-c", UPDATES, file])) for name, python in releases.items()}
    compared("One more day, update and predict", seconds)


def main() -> None:
    parts = {part.__name__: part for part in (india, nation, day, update)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--earlier", type=Path)
    arguments = parser.parse_args()
    releases = {"now": Path(sys.executable)} | ({"earlier": arguments.earlier} if arguments.earlier else {})
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.parts or parts:
            parts[name](arguments.data, Path(scratch), releases)


if __name__ == "__main__":
    main()
