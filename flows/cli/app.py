"""`staplecast app`."""

from pathlib import Path
from typing import Annotated

import typer

from staplecast.flows.cli.console import say
from staplecast.flows.cli.options import Options, with_options, workspace_flags


@with_options(workspace_flags)
def app(
    options: Options,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="[default: any that is free]")] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Do it all in the browser: drop files, run, settle doubts and change settings."""
    from staplecast.core.settings import FILE_NAME, find_settings_file, write_template
    from staplecast.core.store.workspace import check_workspace

    check_workspace(options.load().workspace, create=True)
    if (config := find_settings_file(options.config)) is None:
        write_template(config := Path(FILE_NAME).resolve())
        say(f"Wrote {config}, where the app keeps its settings.")

    from staplecast.flows.app.serving import serve

    serve(config, options.overrides, port, browser=not no_browser)
