"""The six stages. A stage reuses its own finished file, which outlasts any server, so Prefect's cache is off."""

from pathlib import Path

from prefect import task
from prefect.cache_policies import NO_CACHE

from ..core.pipeline import checkpoints
from ..core.pipeline import publish as publishing
from ..core.pipeline.run import Run
from ..core.pipeline.tables import run_file
from .artifacts import show_results


@task(cache_policy=NO_CACHE)
def ingest(run: Run) -> Path:
    """Merge new prices into the history. Each request has its own retries, so the task needs none."""
    return checkpoints.ingest(run)


@task(cache_policy=NO_CACHE)
def normalize(run: Run, prices: Path) -> Path:
    """Put each series on its calendar, and mark gaps and slips."""
    return checkpoints.normalize(run, prices)


@task(name="lag-window", cache_policy=NO_CACHE)
def lag_window(run: Run, clean: Path) -> Path:
    """Scale the series and build their features."""
    return checkpoints.lag_window(run, clean)


@task(cache_policy=NO_CACHE)
def optimize(run: Run, windows: Path) -> Path:
    """Search for the models' parameters; in a refresh, only for the series that need it."""
    return checkpoints.optimize(run, windows)


@task(cache_policy=NO_CACHE)
def evaluate(run: Run, models: Path) -> Path:
    """Replay past forecasts, weigh the models, and forecast."""
    return checkpoints.evaluate(run, models)


@task(cache_policy=NO_CACHE)
def publish(run: Run, forecasts: Path) -> Path:
    """Score earlier forecasts, replace the workspace's results, and raise the alerts."""
    alerts = publishing.publish(run, forecasts)
    show_results(run_file(forecasts.parent, "leaderboard"), alerts, synthetic=run.sample)
    return alerts
