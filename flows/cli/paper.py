"""`staplecast paper`."""

from pathlib import Path
from typing import Annotated

import typer

from staplecast.core.errors import InputError
from staplecast.core.papers.registry import PAPERS, preset_named
from staplecast.flows.cli.console import say
from staplecast.flows.cli.options import Options, Overrides, given, with_options
from staplecast.flows.cli.read import Files, read_flags


def _search_flags(
    seed: Annotated[int | None, typer.Option(help="Seed of the searches. [default: 0]")] = None,
    n_jobs: Annotated[int | None, typer.Option(help="Workers. [default: every core]")] = None,
) -> Overrides:
    return {"forecast": given(seed=seed, n_jobs=n_jobs)}


@with_options(_search_flags, read_flags)
def paper(
    name: Annotated[str, typer.Argument(metavar="NAME", help=f"One of {', '.join(PAPERS)}.", show_default=False)],
    files: Files,
    options: Options,
    split: Annotated[
        str | None, typer.Option(help="The shares of the parts, as 80,20 or 60,20,20. [default: the paper's]")
    ] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change a published setting. May be repeated."),
    ] = None,
    save: Annotated[Path | None, typer.Option(help="A folder for the tables, as CSV, and a page of plots.")] = None,
) -> None:
    """Run one paper's procedure as published, beside the naive forecast."""
    from staplecast.core.papers import output
    from staplecast.core.papers.settings import as_flag
    from staplecast.core.prices.reading import read_tables

    preset, settings = preset_named(name), options.load()
    common = given(seed=settings.forecast.seed, n_jobs=settings.forecast.n_jobs, split=split)
    published = preset.checked(common | dict(map(_key_and_value, changes or [])), as_flag)
    output.check_folder(save)
    findings = preset.run(read_tables(files, settings.read).prices, published)
    print(output.as_text(preset.source, findings))
    if save:
        say(f"Saved {', '.join(path.name for path in output.save(preset.source, findings, save))} in {save}")


def _key_and_value(change: str) -> tuple[str, str]:
    key, equals, value = change.partition("=")
    if not equals:
        raise InputError(f"--set takes KEY=VALUE, such as --set generations=20, and got {change!r}.")
    return key.strip().replace("-", "_"), value.strip()
