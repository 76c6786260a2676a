"""`staplecast read`, and the file argument and reading flags that the other commands share."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from staplecast.core.text import printable
from staplecast.flows.cli.console import say
from staplecast.flows.cli.options import Options, Overrides, given, with_options

Files = Annotated[
    list[Path],
    typer.Argument(metavar="FILE...", help="Files, folders or patterns such as 'prices/*.xlsx'.", show_default=False),
]


def read_flags(
    sheet: Annotated[str | None, typer.Option(help="The sheet to read, by name or number.")] = None,
    encoding: Annotated[str | None, typer.Option(help="Of a text file, such as cp1252.")] = None,
    layout: Annotated[str | None, typer.Option(help="The way that the dates run: down or across.")] = None,
    date_column: Annotated[str | None, typer.Option(help="The column of dates, by heading or number.")] = None,
    value_column: Annotated[list[str] | None, typer.Option(help="A column of prices. May be repeated.")] = None,
    key_columns: Annotated[
        list[str] | None, typer.Option(help="The columns that name a series, such as item,market.")
    ] = None,
    dayfirst: Annotated[
        bool | None, typer.Option("--dayfirst/--monthfirst", help="Whether 01/02/2025 is 1 February or January 2.")
    ] = None,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark: '.' or ','.")] = None,
    series: Annotated[
        list[str] | None, typer.Option(help="Only this series; * is a wildcard. May be repeated.")
    ] = None,
    start: Annotated[str | None, typer.Option(help="Only prices from this day, month or year.")] = None,
    end: Annotated[str | None, typer.Option(help="Only prices up to this day, month or year.")] = None,
) -> Overrides:
    values = given(
        sheet=sheet,
        encoding=encoding,
        layout=layout,
        date_column=date_column,
        value_column=value_column,
        key_columns=key_columns,
        dayfirst=dayfirst,
        decimal=decimal,
        series=series,
        start=start,
        end=end,
    )
    return {"read": values}


@with_options(read_flags)
def read(files: Files, options: Options) -> None:
    """Print the prices as one long table, and say how each file was understood."""
    from staplecast.core.prices.reading import read_tables

    settings = options.load()
    reading = read_tables(files, settings.read, settings.forecast.drivers)
    for note in reading.notes:
        say(note)
    prices = reading.prices
    if sys.stdout.isatty():
        prices = prices.assign(unique_id=prices["unique_id"].map(printable))
    prices.to_csv(sys.stdout, index=False, lineterminator="\n")
