"""The runs of the served schedule, as Prefect's server knows them."""

import contextvars
import logging
import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import TypeVar
from uuid import UUID

import httpx
from prefect import get_client
from prefect.client.schemas.filters import FlowRunFilter, LogFilter
from prefect.client.schemas.objects import FlowRun
from prefect.exceptions import ObjectNotFound

from staplecast.core.errors import InputError, StaplecastError
from staplecast.flows.app.runs import STAGES, RunView, State
from staplecast.flows.schedule import Schedule

T = TypeVar("T")
_STATES: dict[str, State] = {"SCHEDULED": "waiting", "PENDING": "waiting", "RUNNING": "running", "COMPLETED": "done"}
_PREAMBLE = re.compile(r"^Flow run encountered an exception: ((Input|Staplecast|PartialFailure|Settings)Error: )?")


class PrefectRuns:
    """Made within `lasting_server`, whose address and login the threads of requests would not otherwise see."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._context = schedule, contextvars.copy_context()

    def start(self, files: Sequence[Path] = (), *, accept_units: bool = False, sample: bool = False) -> UUID:
        if sample:
            return self._ask(self._schedule.start_sample)
        return self._ask(lambda: self._schedule.start_run(files, accept_units=accept_units))

    def status(self, run: UUID | None = None) -> tuple[RunView | None, datetime | None]:
        return self._ask(lambda: self._status(run))

    def reschedule(self) -> None:
        self._ask(self._schedule.register)

    def _ask(self, question: Callable[[], T]) -> T:
        try:
            return self._context.copy().run(question)
        except ObjectNotFound:
            raise InputError("That run is no longer on record. Go to the first page.") from None
        except httpx.HTTPError as error:
            raise StaplecastError("Prefect's server does not answer. Stop the app and start it again.") from error

    def _status(self, wanted: UUID | None) -> tuple[RunView | None, datetime | None]:
        queued, now = self._schedule.queued_runs(), datetime.now(UTC)  # first, or a run that starts now is missed
        due = [run for run in queued if not run.auto_scheduled or (run.expected_start_time or now) <= now]
        coming = next((run.expected_start_time for run in queued if run not in due), None)
        if wanted:
            with get_client(sync_client=True) as client:
                return _view(client.read_flow_run(wanted)), coming
        run = self._schedule.last_run()
        if due and not (run and run.state and not run.state.is_final()):
            run = due[0]
        return _view(run) if run else None, coming


def _view(run: FlowRun) -> RunView:
    assert run.state
    state, own = _STATES.get(run.state.type.value, "failed"), {"any_": [run.id]}
    with get_client(sync_client=True) as client:
        tasks = client.read_task_runs(flow_run_filter=FlowRunFilter.model_validate({"id": own}))
        logs = client.read_logs(LogFilter.model_validate({"flow_run_id": own, "level": {"ge_": logging.WARNING}}))
    finished = sum(bool(task.state and task.state.is_completed()) for task in tasks)
    return RunView(
        state,
        run.end_time or run.expected_start_time or run.state.timestamp,
        len(STAGES) if state == "done" else finished,
        _PREAMBLE.sub("", run.state.message or run.state.name or "") if state == "failed" else "",
        list(dict.fromkeys(line.message for line in logs if line.level == logging.WARNING)),
    )
