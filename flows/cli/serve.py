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
    from staplecast.core.pipeline.delivery import failure_notified
    from staplecast.core.pipeline.stages import tuning_key
    from staplecast.core.store.workspace import check_workspace

    with failure_notified(options.config, options.overrides):
        settings = options.load()
        if not settings.sources:
            raise InputError(
                "There is no source to refresh from. Add one to staplecast.toml; `staplecast init` writes it."
            )
        check_workspace(settings.workspace, create=True)
        tuning_key(settings.forecast)  # refuses an unknown model now, and not at the first run

        from staplecast.flows.schedule import Schedule
        from staplecast.flows.server import lasting_server

        schedule, refresh = Schedule(options.config, options.overrides), settings.refresh
        with lasting_server(port):
            say(
                f"Refreshing {settings.workspace} on the schedule '{refresh.cron}' ({refresh.timezone}). "
                "Stop with Ctrl-C."
            )
            schedule.serve()
