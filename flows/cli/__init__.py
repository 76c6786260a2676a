"""The `staplecast` command.

Each command is the function of that name in its module. Modules import what is heavy inside the
function, so that `--help` stays quick.
"""

from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from staplecast.flows.cli.console import explained_failures

COMMANDS: dict[str, str] = {
    "app": "app",
    "read": "read",
    "forecast": "forecast",
    "backtest": "forecast",
    "basket": "basket",
    "init": "init",
    "run": "run",
    "refresh": "run",
    "serve": "serve",
    "report": "report",
    "correct": "history",
    "confirm": "history",
    "retract": "history",
    "rename": "history",
    "drop": "history",
    "undo": "history",
    "diagnose": "diagnose",
    "paper": "paper",
}


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"staplecast {version('staplecast')}")
        raise typer.Exit


def _general_flags(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    pass


def build_app() -> typer.Typer:
    cli = typer.Typer(
        help="Forecast food and commodity prices from the tables that you already have.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    cli.callback()(_general_flags)
    for name, module in COMMANDS.items():
        cli.command(name)(getattr(import_module(f"{__name__}.{module}"), name))
    return cli


def main(arguments: Sequence[str] | None = None) -> None:
    with explained_failures():
        build_app()(args=arguments, prog_name="staplecast")
