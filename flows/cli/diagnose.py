"""`staplecast diagnose`."""

import json
from typing import Annotated

import typer

from staplecast.flows.cli.options import Options, with_options
from staplecast.flows.cli.read import Files, read_flags


@with_options(read_flags)
def diagnose(
    files: Files,
    options: Options,
    as_json: Annotated[bool, typer.Option("--json", help="Print a list with an object for each series.")] = False,
    log: Annotated[bool, typer.Option("--log", help="Analyse the logarithm of the prices.")] = False,
) -> None:
    """Box-Jenkins analysis: unit roots, correlations, candidate ARIMA orders and their tests."""
    from staplecast.core.papers.diagnose import diagnose_each
    from staplecast.core.prices.reading import read_tables

    reports = diagnose_each(read_tables(files, options.load().read).prices, log=log)
    if as_json:
        print(json.dumps([report.as_plain_data() for report in reports], indent=2, allow_nan=False))
    else:
        print("\n\n\n".join(report.as_text() for report in reports))
