"""The daily flow: new prices in, and forecasts out of the stored models."""

from pathlib import Path
from typing import Any

from prefect import flow

from staplecast.core.pipeline.turns import note_refresh
from staplecast.flows.running import keeping_secrets, notify_crash, overtaken, started
from staplecast.tasks.stages import evaluate, ingest, lag_window, normalize, optimize, publish


@keeping_secrets
@flow(on_crashed=[notify_crash])
def daily_refresh(
    files: list[Path] | None = None,
    config: Path | None = None,
    overrides: dict[str, Any] | None = None,
    accept_units: bool = False,
) -> Path:
    """Take in what is new, update the models, search again only where it is due, and publish.

    `overrides` is shaped like the settings file `config`. Returns the workspace's folder.
    """
    with started(files, config, overrides, refresh=True, accept_units=accept_units) as run:
        if not overtaken(run):
            windows = lag_window(run, normalize(run, ingest(run)))
            publish(run, evaluate(run, optimize(run, windows)))
            note_refresh(run)
    return run.workspace.root
