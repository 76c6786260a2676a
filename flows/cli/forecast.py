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
    import pandas as pd


@with_options(forecast_flags, read_flags)
def forecast(files: Files, options: Options) -> None:
    """Print forecasts with intervals, as CSV."""
    _result("forecasts", files, options).to_csv(sys.stdout, index=False, lineterminator="\n", float_format="%.10g")


@with_options(forecast_flags, read_flags)
def backtest(
    files: Files, options: Options, csv: Annotated[bool, typer.Option("--csv", help="Print it as CSV.")] = False
) -> None:
    """Replay the recent past, and rank the models on each series."""
    leaderboard = _result("leaderboard", files, options)
    if csv:
        leaderboard.to_csv(sys.stdout, index=False, lineterminator="\n", float_format="%.10g")
    else:
        print_leaderboard(leaderboard)


def _result(table: str, files: list[Path], options: Options) -> "pd.DataFrame":
    settings = options.load()

    from staplecast.core.pipeline import stages
    from staplecast.core.pipeline.in_memory import staged
    from staplecast.core.prices.reading import read_tables

    reading = read_tables(files, settings.read, settings.forecast.drivers)
    say(f"Tuning and backtesting {reading.prices['unique_id'].nunique():,} series.")
    with staged(reading.prices, settings.forecast, series=reading.series) as tables:
        for line in stages.findings(tables.read("quality")):
            say(line)
        return stages.in_order(tables.read(table))
