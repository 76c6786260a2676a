"""The six stages. A stage reuses its own finished file, which outlasts any server, so Prefect's cache is off."""

from pathlib import Path

from prefect import task
from prefect.cache_policies import NO_CACHE

from ..core.pipeline import publish as publishing
from ..core.pipeline import steps
from ..core.pipeline.job import Job
from .artifacts import show_results


@task(cache_policy=NO_CACHE)
def ingest(job: Job) -> Path:
    """Merge new prices into the history. Each request has its own retries, so the task needs none."""
    return steps.ingest(job)


@task(cache_policy=NO_CACHE)
def normalize(job: Job, prices: Path) -> Path:
    """Put each series on its calendar, and mark gaps and slips."""
    return steps.normalize(job, prices)


@task(name="lag-window", cache_policy=NO_CACHE)
def lag_window(job: Job, clean: Path) -> Path:
    """Scale the series and build their features."""
    return steps.lag_window(job, clean)


@task(cache_policy=NO_CACHE)
def optimize(job: Job, windows: Path) -> Path:
    """Search for the models' parameters; in a refresh, only for the series that need it."""
    return steps.optimize(job, windows)


@task(cache_policy=NO_CACHE)
def evaluate(job: Job, models: Path) -> Path:
    """Replay past forecasts, weigh the models, and forecast."""
    return steps.evaluate(job, models)


@task(cache_policy=NO_CACHE)
def publish(job: Job, forecasts: Path) -> Path:
    """Score earlier forecasts, replace the workspace's results, and raise the alerts."""
    alerts = publishing.publish(job, forecasts)
    show_results(steps.run_file(forecasts.parent, "leaderboard"), alerts, synthetic=job.sample)
    return alerts
