"""`staplecast init`."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from staplecast.core.errors import InputError
from staplecast.flows.cli.console import say


def init(folder: Annotated[Path, typer.Argument(help="Where to write it.")] = Path()) -> None:
    """Write a staplecast.toml that explains every setting."""
    target = folder / "staplecast.toml"
    if target.exists():
        raise InputError(f"{target} exists already. Edit it, or write a fresh one elsewhere: staplecast init FOLDER.")
    folder.mkdir(parents=True, exist_ok=True)
    target.write_bytes((files("staplecast.core.settings") / "template.toml").read_bytes())
    say(f"Wrote {target}. Uncomment a source in it, then run `staplecast refresh`.")
