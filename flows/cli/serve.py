"""`staplecast serve`."""

from typing import Annotated

import typer

from staplecast.core.errors import InputError
from staplecast.flows.cli.console import say
from staplecast.flows.cli.options import Options, forecast_flags, with_options, workspace_flags
from staplecast.flows.cli.report import report_flags


@with_options(workspace_flags, forecast_flags, report_flags)
def serve(
    options: Options,
    port: Annotated[int, typer.Option(min=1, max=65535, help="Of the local Prefect server, if none is set.")] = 4200,
) -> None:
    """Refresh on a schedule, daily at 15:00 in Jakarta unless set otherwise, until stopped."""
    from staplecast.core.settings import find_settings_file
    from staplecast.core.store.workspace import check_workspace

    settings, config = options.load(), find_settings_file(options.config)
    if not settings.sources:
        raise InputError("There is no source to refresh from. Add one to staplecast.toml; `staplecast init` writes it.")
    check_workspace(settings.workspace, create=True)

    from prefect.schedules import Cron
    from prefect.types.entrypoint import EntrypointType

    from staplecast.core.pipeline.stages import tuning_key
    from staplecast.core.store.files import digest
    from staplecast.flows.daily_refresh import daily_refresh
    from staplecast.flows.server import lasting_server

    tuning_key(settings.forecast)  # refuses an unknown model now, and not at the first run
    cron, timezone = settings.refresh.cron, settings.refresh.timezone
    try:
        schedule = Cron(cron, timezone=timezone)
    except ValueError:
        raise InputError(f"refresh.cron = {cron!r} is not a schedule. Write one like '0 15 * * *'.") from None
    with lasting_server(port):
        say(f"Refreshing {settings.workspace} on the schedule '{cron}' ({timezone}). Stop with Ctrl-C.")
        daily_refresh.serve(
            name=f"serve-{digest(str(settings.workspace))[:8]}",
            description=f"Refreshes {settings.workspace}",
            schedule=schedule,
            parameters={"config": str(config), "overrides": options.overrides},
            global_limit=1,
            limit=1,
            pause_on_shutdown=False,  # Ctrl-C stops the local server too, which could then not be told
            entrypoint_type=EntrypointType.MODULE_PATH,
            print_starting_message=False,
        )
