"""`staplecast run` and `staplecast refresh`: the two flows, once."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from staplecast.flows.cli.console import say
from staplecast.flows.cli.options import Options, forecast_flags, with_options, workspace_flags
from staplecast.flows.cli.read import read_flags
from staplecast.flows.cli.report import report_flags

if TYPE_CHECKING:
    from staplecast.core.pipeline.run import Run

OptionalFiles = Annotated[
    list[Path] | None,
    typer.Argument(metavar="[FILE...]", help="Files, folders or patterns. [default: the configured sources]"),
]
AcceptUnits = Annotated[bool, typer.Option("--accept-units", help="Import prices that look like another unit.")]
_SMALL_FILES = 2_000_000  # bytes


@with_options(workspace_flags, forecast_flags, read_flags, report_flags)
def run(options: Options, files: OptionalFiles = None, accept_units: AcceptUnits = False) -> None:
    """Add prices to a workspace, search, backtest and publish. With no file or source, use the synthetic sample."""
    _start(options, files or [], refresh=False, accept_units=accept_units)


@with_options(workspace_flags, forecast_flags, read_flags, report_flags)
def refresh(options: Options, files: OptionalFiles = None, accept_units: AcceptUnits = False) -> None:
    """Fetch what is new, update the stored models and publish: the daily flow, once."""
    _start(options, files or [], refresh=True, accept_units=accept_units)


def _start(options: Options, files: list[Path], *, refresh: bool, accept_units: bool) -> None:
    from staplecast.core.pipeline.delivery import failure_notified
    from staplecast.core.pipeline.run import PartialFailureError, Run

    try:
        with failure_notified(options.config, options.overrides):
            run = Run(options.load(), files, refresh=refresh)
            _fail_early(run)

            from staplecast.flows.daily_refresh import daily_refresh
            from staplecast.flows.run_all import run_all
            from staplecast.flows.server import any_server

            with any_server():
                (daily_refresh if refresh else run_all)(files, options.config, options.overrides, accept_units)
    except PartialFailureError:
        _show(run)
        raise
    _show(run)


def _fail_early(run: "Run") -> None:
    """Find the common mistakes before the wait for Prefect's server."""
    from staplecast.core.pipeline.stages import tuning_key
    from staplecast.core.prices.reading import read_tables
    from staplecast.core.prices.reading.formats.sources import find_inputs
    from staplecast.core.store.workspace import MARKER, open_workspace

    if run.workspace.has(MARKER):
        with open_workspace(run.workspace.root):
            pass
    if run.files:
        find_inputs(run.files)
    sizes = [file.stat().st_size for file in run.files if file.is_file()]
    if run.files and sum(sizes) < _SMALL_FILES and not any(file.is_dir() or "*" in str(file) for file in run.files):
        with warnings.catch_warnings(action="ignore"):  # the run gives them
            read_tables(run.files, run.settings.read, run.settings.forecast.drivers)
    tuning_key(run.settings.forecast)


def _show(run: "Run") -> None:
    from staplecast.core.pipeline.alerts import in_brief
    from staplecast.core.report import PAGE
    from staplecast.core.store.published import table_file
    from staplecast.core.store.workspace import BRIEFS
    from staplecast.flows.cli.tables import print_summary

    print_summary(run.workspace.table(table_file("summary")))
    for line in in_brief(run.workspace.table(table_file("alerts")).query("kind != 'source'")):
        say(f"Alert: {line}")
    say(f"The {'synthetic sample' if run.sample else 'history'} and its forecasts are in {run.workspace.root}")
    say(f"The brief: {' and '.join(str(run.workspace.root / name) for name in BRIEFS)}")
    say(f"Open the report: {run.workspace.root / PAGE}")
