"""Runs without Prefect, on small synthetic markets."""

from datetime import date

import numpy as np
import pandas as pd

from staplecast.core.pipeline import steps
from staplecast.core.pipeline.intake import take_in
from staplecast.core.pipeline.job import Job
from staplecast.core.pipeline.publish import publish
from staplecast.core.settings import Settings

CHEAP = {"models": ["naive", "theta"], "horizon": 3, "effort": "quick", "country": "", "n_jobs": 1}


def market(days=160, names=("Eggs", "Rice", "Sugar")):
    """Random walks from 1 January 2025. A longer market begins with the shorter one."""
    steps = np.random.default_rng(3).normal(0, 0.004, (days, len(names)))
    prices = pd.DataFrame((15_000 * np.exp(steps.cumsum(axis=0))).round(), columns=list(names))
    prices["ds"] = pd.date_range("2025-01-01", periods=days, unit="us")
    return prices.melt("ds", var_name="unique_id", value_name="y")[["unique_id", "ds", "y"]]


def job_in(folder, prices=None, *, afresh=False, today=None, accept_units=False, **settings):
    """A job on the workspace `folder / "ws"`. With `prices`, it takes them as a file, on the day of the last."""
    files = []
    if prices is not None:
        files, today = [folder / "given.parquet"], today or prices["ds"].max().date()
        prices.to_parquet(files[0], index=False)
    settings = Settings.checked({"workspace": "ws", "forecast": CHEAP} | settings, folder=folder)
    return Job(settings, files, refresh=not afresh, today=today or date(2025, 3, 12), accept_units=accept_units)


def imported(folder, prices=None, **options):
    """The history after the intake alone."""
    job = job_in(folder, prices, **options)
    with job.running():
        return take_in(job)


def published(folder, prices=None, **options):
    """The workspace after every step."""
    job = job_in(folder, prices, **options)
    with job.running():
        path = steps.ingest(job)
        for step in (steps.normalize, steps.lag_window, steps.optimize, steps.evaluate, publish):
            path = step(job, path)
    return job.workspace


def fingerprint(root):
    """When each stored file was last written."""
    files = [file for file in root.rglob("*") if file.is_file() and file.relative_to(root).parts[0] != "runs"]
    return {file: (file.stat().st_mtime_ns, file.stat().st_ino) for file in files if file.name != ".lock"}
