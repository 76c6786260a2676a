"""`staplecast init`."""

from pathlib import Path
from typing import Annotated

import typer

from staplecast.core.errors import InputError
from staplecast.flows.cli.console import say


def init(folder: Annotated[Path, typer.Argument(help="Where to write it.")] = Path()) -> None:
    """Write a staplecast.toml that explains every setting."""
    from staplecast.core.settings import FILE_NAME, write_template

    target = folder / FILE_NAME
    if target.exists():
        raise InputError(f"{target} exists already. Edit it, or write a fresh one elsewhere: staplecast init FOLDER.")
    folder.mkdir(parents=True, exist_ok=True)
    write_template(target)
    say(f"Wrote {target}. Uncomment a source in it, then run `staplecast refresh`.")
