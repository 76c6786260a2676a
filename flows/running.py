"""What both flows do around their stages."""

import logging
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any, ParamSpec

from prefect import Flow, get_run_logger
from prefect.client.schemas.objects import FlowRun, State
from prefect.context import FlowRunContext

from staplecast.core.errors import StaplecastWarning
from staplecast.core.features.holidays import say_feasts
from staplecast.core.pipeline.delivery import failure_notified, notify_failure
from staplecast.core.pipeline.run import Run
from staplecast.core.pipeline.turns import PATIENCE, in_turn, is_needless
from staplecast.core.privacy import without_secrets
from staplecast.core.settings import load_settings
from staplecast.core.settings.salvage import salvaged_refresh
from staplecast.core.text import printable

Parameters = ParamSpec("Parameters")


@contextmanager
def started(
    files: list[Path] | None,
    config: Path | None,
    overrides: dict[str, Any] | None,
    *,
    refresh: bool,
    accept_units: bool,
) -> Iterator[Run]:
    """A run that holds its workspace, logs to the flow run, and sends word if it fails.

    A deployment's run waits for a busy workspace. Any other has someone to tell at once.
    """

    def make_run() -> Run:
        return Run(load_settings(config, overrides), files or (), refresh=refresh, accept_units=accept_units)

    patience = PATIENCE if _deployed() else timedelta(0)
    with _relayed(), failure_notified(config, overrides), in_turn(make_run, patience) as run:
        say_feasts(run.settings.forecast)
        yield run


def overtaken(run: Run) -> bool:
    """Whether this is a deployment's run whose work was done while it was late or waiting."""
    due = (flow_run := _deployed()) and flow_run.expected_start_time
    if needless := bool(due and is_needless(run, due)):
        get_run_logger().info("A refresh has succeeded since this run was due, so there is nothing to do.")
    return needless


def notify_crash(flow: Flow[..., Any], flow_run: FlowRun, state: State[Any]) -> None:
    """Prefect calls this from outside a run whose process has died, as when memory runs out."""
    config = flow_run.parameters.get("config")
    settings = salvaged_refresh(Path(config) if config else None, flow_run.parameters.get("overrides"))
    notify_failure(settings, f"A run was stopped before its end. {state.message}")


def keeping_secrets(flow: Flow[Parameters, Path]) -> Flow[Parameters, Path]:
    """Prefect stores and shows the arguments of a call, and `overrides` may hold addresses."""
    flow.serialize_parameters = partial(_stored_parameters, flow)  # type: ignore[method-assign]
    return flow


def _stored_parameters(flow: Flow[..., Path], parameters: Mapping[str, Any]) -> dict[str, Any]:
    return Flow.serialize_parameters(flow, without_secrets(parameters))


def _deployed() -> FlowRun | None:
    context = FlowRunContext.get()
    return context.flow_run if context and context.flow_run and context.flow_run.deployment_id else None


class _Relay(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.run_log = get_run_logger()

    def emit(self, record: logging.LogRecord) -> None:
        self.run_log.log(record.levelno, "%s", printable(record.getMessage()))


@contextmanager
def _relayed() -> Iterator[None]:
    log, relay = logging.getLogger("staplecast"), _Relay()
    level, propagate = log.level, log.propagate
    log.addHandler(relay)
    log.setLevel(logging.INFO)
    log.propagate = False
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", StaplecastWarning)
            warnings.showwarning = lambda message, *_, **__: log.warning("%s", message)
            yield
    finally:
        log.removeHandler(relay)
        log.setLevel(level)
        log.propagate = propagate
