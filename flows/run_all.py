"""The whole pipeline, with a fresh search. As a script, this file is `staplecast run`."""

import sys
from pathlib import Path
from typing import Any

from staplecast.flows.cli import main

# isort: split
from prefect import flow

from staplecast.core.pipeline.turns import note_refresh
from staplecast.flows.running import keeping_secrets, notify_crash, started
from staplecast.tasks.stages import evaluate, ingest, lag_window, normalize, optimize, publish


@keeping_secrets
@flow(on_crashed=[notify_crash])
def run_all(
    files: list[Path] | None = None,
    config: Path | None = None,
    overrides: dict[str, Any] | None = None,
    accept_units: bool = False,
) -> Path:
    """Take in the files, else the configured sources, else the synthetic sample; search, backtest and publish.

    `overrides` is shaped like the settings file `config`. Returns the workspace's folder.
    """
    with started(files, config, overrides, refresh=False, accept_units=accept_units) as run:
        prices = ingest(run)
        clean = normalize(run, prices)
        windows = lag_window(run, clean)
        models = optimize(run, windows)
        forecasts = evaluate(run, models)
        publish(run, forecasts)
        note_refresh(run)
    return run.workspace.root


if __name__ == "__main__":
    main(["run", *sys.argv[1:]])
