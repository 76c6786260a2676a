"""`staplecast correct`, `rename`, `drop` and `undo`: edits to a workspace's history."""

from collections.abc import Callable
from datetime import datetime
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
    date: Annotated[datetime, typer.Argument(formats=["%Y-%m-%d"], metavar="DATE", help="Such as 2025-01-31.")],
    price: Annotated[float | None, typer.Argument(help="With no mark for thousands, such as 12500.")] = None,
    remove: Annotated[bool, typer.Option("--remove", help="Remove the date's price instead.")] = False,
) -> None:
    """Set or remove one stored price. Later imports leave it alone."""
    from staplecast.core.store import edits

    if remove != (price is None):
        raise InputError("Give either the right price or --remove.")
    _edit(options, lambda workspace: edits.correct(workspace, series, date.date(), price))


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
