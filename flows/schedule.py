"""A workspace's daily flow as a deployment that this process serves."""

import asyncio
import contextvars
import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, cast
from uuid import UUID

from staplecast.core.errors import InputError, StaplecastError
from staplecast.core.pipeline.delivery import failure_notified
from staplecast.core.settings import Settings, find_settings_file, load_settings
from staplecast.core.store.files import digest
from staplecast.core.store.workspace import WorkspaceBusyError, open_workspace
from staplecast.flows.daily_refresh import daily_refresh
from staplecast.flows.run_all import run_all

# isort: split
from prefect import State, get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.sorting import FlowRunSort
from prefect.exceptions import TerminationSignal
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.settings import temporary_settings
from prefect.states import Scheduled
from prefect.types.entrypoint import EntrypointType

log = logging.getLogger(__name__)
_AT_ONCE = 2  # one runs and one waits for the workspace, so that a run that hangs is reported by the next
_UNDER_WAY = ("PENDING", "RUNNING")
_ENDED = ("COMPLETED", "FAILED", "CRASHED", "CANCELLED")


class Schedule:
    """Made anywhere, and used within `lasting_server`."""

    def __init__(self, config: Path | None, overrides: dict[str, Any], poll_seconds: float | None = None) -> None:
        self._config, self._overrides = find_settings_file(config), overrides
        _crons(load_settings(self._config, overrides))
        self._runner = Runner(
            name="staplecast",
            limit=_AT_ONCE,
            query_seconds=poll_seconds,
            pause_on_shutdown=False,  # the schedule stays with the server, for the next start
        )
        self._deployment: UUID | None = None
        self._sample: UUID | None = None

    def register(self) -> None:
        """Tell the server the schedule, also after it has changed. With no source, runs start only on demand."""
        settings = load_settings(self._config, self._overrides)
        with temporary_settings({"deployments.clear_schedules_on_empty": True}):
            self._deployment = self._runner.add_flow(  # type: ignore[assignment]
                daily_refresh,
                name=f"serve-{digest(str(settings.workspace))[:8]}",
                description=f"Refreshes {settings.workspace}",
                schedules=_crons(settings),
                parameters={"config": self._config and str(self._config), "overrides": self._overrides},
                concurrency_limit=None,  # lifts an earlier version's limit, whose one slot a killed run would keep
                entrypoint_type=EntrypointType.MODULE_PATH,
            )

    def serve(self) -> None:
        """Start runs as they fall due, until Ctrl-C or SIGTERM."""
        self._prepare()
        with suppress(KeyboardInterrupt, TerminationSignal):
            self._poll()

    @contextmanager
    def in_background(self) -> Iterator[None]:
        """Start runs as they fall due, for as long as the block runs."""
        self._prepare()
        thread = threading.Thread(target=contextvars.copy_context().run, args=(self._poll,), daemon=True)
        thread.start()
        try:
            yield
        finally:
            while thread.is_alive() and not self._runner.started:
                thread.join(0.1)
            if thread.is_alive():
                self._runner.execute_in_background(self._runner.astop)
                thread.join()

    def start_run(self, files: Sequence[Path] = (), *, accept_units: bool = False) -> UUID:
        """Queue a refresh, which runs in a process of its own and waits its turn. Returns its flow run's id."""
        assert self._deployment, "the schedule is not being served"
        parameters = {"files": [str(file.absolute()) for file in files], "accept_units": accept_units}
        with get_client(sync_client=True) as client:
            return client.create_flow_run_from_deployment(self._deployment, parameters=parameters).id

    def start_sample(self) -> UUID:
        """Queue a whole run on the synthetic sample, whatever sources are set."""
        workspace = load_settings(self._config, self._overrides).workspace
        overrides: dict[str, Any] = self._overrides | {"sources": []}
        parameters = {"config": self._config and str(self._config), "overrides": overrides}
        name = f"sample-{digest(str(workspace))[:8]}"
        self._sample = cast(UUID, self._runner.add_flow(run_all, name=name, entrypoint_type=EntrypointType.MODULE_PATH))
        with get_client(sync_client=True) as client:
            return client.create_flow_run_from_deployment(self._sample, parameters=parameters).id

    def last_run(self) -> FlowRun | None:
        """The run that is under way, else the last that ended."""
        runs = self._runs(_UNDER_WAY, FlowRunSort.START_TIME_ASC) or self._runs(_ENDED, FlowRunSort.END_TIME_DESC)
        return runs[0] if runs else None

    def queued_runs(self) -> list[FlowRun]:
        """The soonest first."""
        return self._runs(("SCHEDULED",), FlowRunSort.EXPECTED_START_TIME_ASC)

    def _prepare(self) -> None:
        """Register, and queue again the runs that a kill cut short, which the server believes to be still running."""
        self.register()
        if not (abandoned := self._runs(_UNDER_WAY, FlowRunSort.START_TIME_ASC)):
            return
        workspace = load_settings(self._config, self._overrides).workspace
        with suppress(WorkspaceBusyError), open_workspace(workspace, create=True):  # if busy, they may be alive
            log.info("A run was cut short when the schedule last stopped. It starts again now.")
            with get_client(sync_client=True) as client:
                for run in abandoned:
                    again: State[Any] = Scheduled(scheduled_time=run.expected_start_time, message="It was cut short.")
                    client.set_flow_run_state(run.id, again, force=True)

    def _poll(self) -> None:
        with failure_notified(self._config, self._overrides):
            try:
                asyncio.run(self._runner.start())
            except Exception as error:
                raise StaplecastError(
                    "The schedule has stopped, most likely because Prefect's server no longer answers "
                    f"({type(error).__name__}). Start staplecast again."
                ) from error

    def _runs(self, states: Sequence[str], order: FlowRunSort) -> list[FlowRun]:
        deployments = [each for each in (self._deployment, self._sample) if each]
        wanted = {"deployment_id": {"any_": deployments}, "state": {"type": {"any_": states}}}
        with get_client(sync_client=True) as client:
            return client.read_flow_runs(flow_run_filter=FlowRunFilter.model_validate(wanted), sort=order)


def _crons(settings: Settings) -> list[Any]:
    cron = settings.refresh.cron
    try:
        schedule = Cron(cron, timezone=settings.refresh.timezone)
    except ValueError:
        raise InputError(f"refresh.cron = {cron!r} is not a schedule. Write one like '0 15 * * *'.") from None
    return [schedule] if settings.sources else []
