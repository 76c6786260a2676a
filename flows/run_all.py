"""The whole pipeline, with a fresh search. As a script, this file is `staplecast run`."""

import sys
from pathlib import Path
from typing import Any

from staplecast.flows.cli import main

# isort: split
from prefect import flow

from staplecast.flows.running import started
from staplecast.tasks.stages import evaluate, ingest, lag_window, normalize, optimize, publish


@flow
def run_all(
    files: list[Path] | None = None,
    config: Path | None = None,
    overrides: dict[str, Any] | None = None,
    accept_units: bool = False,
) -> Path:
    """Take in the files, else the configured sources, else the synthetic sample; search, backtest and publish.

    `overrides` is shaped like the settings file `config`. Returns the workspace's folder.
    """
    with started(files, config, overrides, refresh=False, accept_units=accept_units) as job:
        prices = ingest(job)
        clean = normalize(job, prices)
        windows = lag_window(job, clean)
        models = optimize(job, windows)
        forecasts = evaluate(job, models)
        publish(job, forecasts)
    return job.workspace.root


if __name__ == "__main__":
    main(["run", *sys.argv[1:]])
