"""Runs without Prefect, on small synthetic markets."""

from datetime import date

import numpy as np
import pandas as pd

from staplecast.core.pipeline import checkpoints
from staplecast.core.pipeline.intake import take_in
from staplecast.core.pipeline.publish import publish
from staplecast.core.pipeline.run import Run
from staplecast.core.settings import Settings

CHEAP = {"models": ["naive", "theta"], "horizon": 3, "effort": "quick", "country": "", "n_jobs": 1}


def market(days=160, names=("Eggs", "Rice", "Sugar")):
    """Random walks from 1 January 2025. A longer market begins with the shorter one."""
    steps = np.random.default_rng(3).normal(0, 0.004, (days, len(names)))
    prices = pd.DataFrame((15_000 * np.exp(steps.cumsum(axis=0))).round(), columns=list(names))
    prices["ds"] = pd.date_range("2025-01-01", periods=days, unit="us")
    return prices.melt("ds", var_name="unique_id", value_name="y")[["unique_id", "ds", "y"]]


def run_in(folder, prices=None, *, afresh=False, today=None, accept_units=False, **settings):
    """A run on the workspace `folder / "ws"`. With `prices`, it takes them as a file, on the day of the last."""
    files = []
    if prices is not None:
        files, today = [folder / "given.parquet"], today or prices["ds"].max().date()
        prices.to_parquet(files[0], index=False)
    settings = Settings.checked({"workspace": "ws", "forecast": CHEAP} | settings, folder=folder)
    return Run(settings, files, refresh=not afresh, today=today or date(2025, 3, 12), accept_units=accept_units)


def imported(folder, prices=None, **options):
    """The history after the intake alone."""
    run = run_in(folder, prices, **options)
    with run.running():
        return pd.read_parquet(take_in(run))


def published(folder, prices=None, **options):
    """The workspace after every step."""
    run = run_in(folder, prices, **options)
    with run.running():
        path = checkpoints.ingest(run)
        for step in (
            checkpoints.normalize,
            checkpoints.lag_window,
            checkpoints.optimize,
            checkpoints.evaluate,
            publish,
        ):
            path = step(run, path)
    return run.workspace


def fingerprint(root):
    """When each stored file was last written."""
    files = [file for file in root.rglob("*") if file.is_file() and file.relative_to(root).parts[0] != "runs"]
    return {file: (file.stat().st_mtime_ns, file.stat().st_ino) for file in files if file.name != ".lock"}
