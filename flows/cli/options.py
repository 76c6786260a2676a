"""Groups of flags that several commands share. A group turns its flags into overrides of the settings."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from staplecast.core.errors import InputError
from staplecast.core.text import meant_as_per_cent

if TYPE_CHECKING:
    from staplecast.core.settings import Settings

Overrides = dict[str, Any]
Command = Callable[..., None]


@dataclass(frozen=True)
class Options:
    """Where a command's settings come from."""

    config: Path | None
    overrides: Overrides

    def load(self) -> "Settings":
        from staplecast.core.settings import load_settings

        return load_settings(self.config, self.overrides)


def given(**values: object) -> Overrides:
    """Only the flags that the user gave."""
    return {key: value for key, value in values.items() if value is not None and value != []}


def with_options(*groups: Callable[..., Overrides]) -> Callable[[Command], Command]:
    """Add `--config` and each group's flags to a command, which receives them as its `options` argument."""
    config_flag = Annotated[Path | None, typer.Option(help="Settings file. [default: ./staplecast.toml]")]
    keyword = inspect.Parameter.KEYWORD_ONLY

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_flags(config: Path | None, **flags: Any) -> None:
            overrides: Overrides = {}
            for group in groups:
                overrides |= group(**{name: flags.pop(name) for name in inspect.signature(group).parameters})
            command(options=_with_dates_read(Options(config, overrides)), **flags)

        parameters = [
            parameter.replace(kind=keyword)
            for function in (command, *groups)
            for parameter in inspect.signature(function).parameters.values()
            if parameter.name != "options"
        ]
        parameters.append(inspect.Parameter("config", keyword, default=None, annotation=config_flag))
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return with_flags

    return decorate


def _with_dates_read(options: Options) -> Options:
    """--start and --end may be written as a file's dates are, in the order of --dayfirst or the workspace."""
    others = dict(options.overrides.get("read", {}))
    if not (typed := {key: others.pop(key) for key in ("start", "end") if key in others}):
        return options
    from staplecast.core.store.typed import read_bounds

    settings = Options(options.config, options.overrides | {"read": others}).load()
    bounds = read_bounds(settings.workspace, typed, settings.read.dayfirst)
    return Options(options.config, options.overrides | {"read": others | bounds})


def workspace_flags(
    workspace: Annotated[Path | None, typer.Option(help="Folder of history and results. [default: workspace]")] = None,
) -> Overrides:
    return given(workspace=workspace and str(workspace.absolute()))


def forecast_flags(
    horizon: Annotated[int | None, typer.Option(help="Steps ahead. [default: 14 daily, 8 weekly, else 6]")] = None,
    models: Annotated[str | None, typer.Option(help="Such as svr,arima:ants. [default: by effort]")] = None,
    levels: Annotated[str | None, typer.Option(help="Intervals, in per cent. [default: 80,95]")] = None,
    effort: Annotated[str | None, typer.Option(help="quick, normal or thorough. [default: normal]")] = None,
    country: Annotated[str | None, typer.Option(help="Whose holidays apply; '' for none. [default: ID]")] = None,
    drivers: Annotated[str | None, typer.Option(help="Further columns that may help, such as rain,fuel.")] = None,
    driver_file: Annotated[list[Path] | None, typer.Option(help="A file of drivers. May be repeated.")] = None,
    spike_threshold: Annotated[float | None, typer.Option(help="The rise that is a spike. [default: 0.1]")] = None,
    max_behind: Annotated[int | None, typer.Option(help="Leave out series more steps behind. [default: 30]")] = None,
    seed: Annotated[int | None, typer.Option(help="Seed of the searches. [default: 0]")] = None,
    n_jobs: Annotated[int | None, typer.Option(help="Workers. [default: every core]")] = None,
    cluster: Annotated[str | None, typer.Option(help="A dask scheduler, such as tcp://host:8786.")] = None,
) -> Overrides:
    if slip := meant_as_per_cent(spike_threshold or 0):
        raise InputError(f"--spike-threshold {slip}")
    values = given(
        horizon=horizon,
        models=models,
        levels=levels,
        effort=effort,
        country=country,
        drivers=drivers,
        driver_files=[str(path.absolute()) for path in driver_file or []],
        spike_threshold=spike_threshold,
        max_behind=max_behind,
        seed=seed,
        n_jobs=n_jobs,
        cluster=cluster,
    )
    return {"forecast": values}
