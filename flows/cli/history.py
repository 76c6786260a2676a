"""`staplecast correct`, `confirm`, `retract`, `rename`, `drop` and `undo`: edits to a workspace's history."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

from staplecast.core.errors import InputError
from staplecast.flows.cli.console import say
from staplecast.flows.cli.options import Options, with_options, workspace_flags

if TYPE_CHECKING:
    from staplecast.core.store.workspace import Workspace

Series = Annotated[str, typer.Argument(help="The series' whole name.", show_default=False)]


@with_options(workspace_flags)
def correct(
    options: Options,
    series: Series,
    date: Annotated[str, typer.Argument(help="Such as 2025-01-31, or as your files write it.", show_default=False)],
    price: Annotated[str | None, typer.Argument(help="Such as 12500, or as your files write it.")] = None,
    remove: Annotated[bool, typer.Option("--remove", help="Remove the date's price instead.")] = False,
    lift: Annotated[bool, typer.Option("--lift", help="Let imports set a corrected date again.")] = False,
) -> None:
    """Set or remove one stored price. Later imports leave it alone."""
    from staplecast.core.store import edits, typed

    if (price is not None) + remove + lift != 1:
        raise InputError("Give one of the right price, --remove and --lift.")

    def edit(workspace: "Workspace") -> str:
        day = typed.read_day(workspace, series, date, options.load().read.dayfirst)
        if lift:
            return edits.lift(workspace, series, day)
        value = None if price is None else typed.read_price(workspace, series, day, price)
        return edits.correct(workspace, series, day, value)

    _edit(options, edit)


@with_options(workspace_flags)
def confirm(
    options: Options,
    series: Series,
    date: Annotated[str | None, typer.Argument(help="The price's date. By default, all that is still open.")] = None,
) -> None:
    """Say that a doubted or held-back price is right, so that forecasts follow it."""
    from staplecast.core.store import confirmations, typed

    def edit(workspace: "Workspace") -> str:
        day = None if date is None else typed.read_day(workspace, series, date, options.load().read.dayfirst)
        return confirmations.confirm(workspace, series, day)

    _edit(options, edit)


@with_options(workspace_flags)
def retract(
    options: Options,
    file: Annotated[str, typer.Argument(help="The name of the file that was mended.", show_default=False)],
    keep: Annotated[bool, typer.Option("--keep", help="Keep them all instead, and end their alerts.")] = False,
) -> None:
    """Take back the prices that only a file's earlier version gave."""
    from staplecast.core.store import edits

    _edit(options, lambda workspace: edits.retract(workspace, file, keep=keep))


@with_options(workspace_flags)
def rename(options: Options, series: Series, new_name: Annotated[str, typer.Argument(show_default=False)]) -> None:
    """Rename a series, or join it to another. Sources may keep the old name."""
    from staplecast.core.store import edits

    _edit(options, lambda workspace: edits.rename(workspace, series, new_name))


@with_options(workspace_flags)
def drop(options: Options, series: Series) -> None:
    """Take a series out of the history, and stop importing it from the sources."""
    from staplecast.core.store import edits

    _edit(options, lambda workspace: edits.drop(workspace, series))


@with_options(workspace_flags)
def undo(options: Options) -> None:
    """Take back the last import or edit. Repeat it to go further back."""
    from staplecast.core.store import edits

    _edit(options, edits.undo)


def _edit(options: Options, edit: Callable[["Workspace"], str]) -> None:
    from staplecast.core.store.workspace import open_workspace

    with open_workspace(options.load().workspace) as workspace:
        done = edit(workspace)
    print(f"{done[0].upper()}{done[1:]}.")
    say("The forecasts follow at the next `staplecast refresh`.")
