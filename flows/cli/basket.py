"""`staplecast basket`: a basket's weekly index, with no server and no workspace."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from staplecast.core.errors import InputError
from staplecast.flows.cli.console import say
from staplecast.flows.cli.options import Options, forecast_flags, with_options
from staplecast.flows.cli.read import Files, read_flags

_COLUMNS = ["place", "month", "week", "commodity", "change", "contribution", "fluctuation", "lo_80", "hi_80", "status"]


@with_options(forecast_flags, read_flags)
def basket(
    files: Files,
    options: Options,
    weights: Annotated[Path, typer.Option(help="A table: commodity, weight (per cent) or quantity, and maybe place.")],
    weights_month: Annotated[str | None, typer.Option(help="The month of the weights, such as 2026-03.")] = None,
    first_day: Annotated[
        list[str] | None, typer.Option(help="A month's first day, such as 2026-01-05. May be repeated.")
    ] = None,
) -> None:
    """Print a basket's weekly index and each good's contribution, observed and forecast, as CSV.

    The formula is inferred from the IPH that one city has published. The figure is not official.
    """
    settings = options.load()

    from staplecast.core.baskets.contents import contents_of
    from staplecast.core.baskets.tables import basket_tables
    from staplecast.core.pipeline import stages
    from staplecast.core.pipeline.in_memory import staged
    from staplecast.core.prices.lookup import Lookup
    from staplecast.core.prices.reading import read_tables
    from staplecast.core.settings.briefing import Basket

    given = {"name": weights.stem, "file": weights, "month": weights_month, "first_days": first_day or ()}
    chosen = Basket.checked(given, "Options")
    reading = read_tables(files, settings.read, settings.forecast.drivers)
    places = contents_of(chosen, Lookup(reading.series, settings.zones))
    say(f"Tuning and backtesting {len(reading.series):,} series.")
    with staged(reading.prices, settings.forecast, series=reading.series) as tables:
        for line in stages.findings(tables.read("quality")):
            say(line)
        weeks, scores = basket_tables(places, tables.read, settings.forecast.seed)
    if weeks.empty:
        raise InputError("No week can be compared with the month before it. Give prices that reach further back.")
    columns = [*_COLUMNS, "cost"] if places[0].shopping else _COLUMNS
    weeks[columns].to_csv(sys.stdout, index=False, lineterminator="\n", float_format="%.10g")
    say("The index follows an inferred formula, and is not an official figure.")
    if scores.empty:
        say("Its forecasts are not tested: there are too few past weeks.")
    for ahead, rows in scores.groupby("ahead"):
        say(
            f"Week {ahead} ahead: off by {rows['mae'].mean():.3f} points on average, against "
            f"{rows['naive_mae'].mean():.3f} for no more change. "
            + (f"{rows['verdict'].iloc[0].capitalize()}." if len(places) == 1 else "")
        )
