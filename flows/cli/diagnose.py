"""`staplecast diagnose`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from staplecast.core.errors import InputError
from staplecast.flows.cli.console import say
from staplecast.flows.cli.options import Options, with_options
from staplecast.flows.cli.read import Files, read_flags


@with_options(read_flags)
def diagnose(
    files: Files,
    options: Options,
    as_json: Annotated[bool, typer.Option("--json", help="Print a list with an object for each series.")] = False,
    log: Annotated[bool, typer.Option("--log", help="Analyse the logarithm of the prices.")] = False,
    seasonal: Annotated[
        bool | None,
        typer.Option(help="Look for a season. [default: in monthly and quarterly prices]", show_default=False),
    ] = None,
    period: Annotated[int | None, typer.Option(help="The season's length in steps. [default: the calendar's]")] = None,
    save: Annotated[Path | None, typer.Option(help="A folder for the tables, as CSV, and a page of charts.")] = None,
) -> None:
    """Box-Jenkins analysis: unit roots, correlations, candidate ARIMA orders and their tests."""
    from staplecast.core.papers import output
    from staplecast.core.papers.diagnose import all_findings, diagnose_each
    from staplecast.core.prices.reading import read_tables

    if seasonal is False and period is not None:
        raise InputError("--period gives a season, and --no-seasonal asks for none. Leave one of them out.")
    output.check_folder(save)
    found = diagnose_each(read_tables(files, options.load().read).prices, log, seasonal if period is None else period)
    if as_json:
        print(json.dumps([each.to_dict() for each in found.values()], indent=2, allow_nan=False))
    else:
        print("\n\n\n".join(map(repr, found.values())))
    if save:
        saved = output.save("Box-Jenkins analysis", all_findings(found), save)
        say(f"Saved {', '.join(path.name for path in saved)} in {save}")
