"""`staplecast forecast` and `staplecast backtest`: the pipeline with no server and no workspace."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from staplecast.flows.cli.console import say
from staplecast.flows.cli.options import Options, forecast_flags, with_options
from staplecast.flows.cli.read import Files, read_flags
from staplecast.flows.cli.tables import print_leaderboard

if TYPE_CHECKING:
    from staplecast.core.results import Results


@with_options(forecast_flags, read_flags)
def forecast(files: Files, options: Options) -> None:
    """Print forecasts with intervals, as CSV."""
    _results(files, options).forecasts.to_csv(sys.stdout, index=False, lineterminator="\n", float_format="%.10g")


@with_options(forecast_flags, read_flags)
def backtest(
    files: Files, options: Options, csv: Annotated[bool, typer.Option("--csv", help="Print it as CSV.")] = False
) -> None:
    """Replay the recent past, and rank the models on each series."""
    leaderboard = _results(files, options).leaderboard
    if csv:
        leaderboard.to_csv(sys.stdout, index=False, lineterminator="\n", float_format="%.10g")
    else:
        print_leaderboard(leaderboard)


def _results(files: list[Path], options: Options) -> "Results":
    settings = options.load()

    from staplecast.core.forecaster import run_stages
    from staplecast.core.prices.reading import read_tables

    prices = read_tables(files, settings.read, settings.forecast.drivers).prices
    say(f"Tuning and backtesting {prices['unique_id'].nunique():,} series.")
    fitted = run_stages(prices, settings.forecast)
    for line in fitted.normalized.findings():
        say(line)
    return fitted.results
