"""The [forecast] table: all that decides the numbers."""

import warnings
from datetime import date
from typing import Literal

from pydantic import Field, field_validator

from ..errors import StaplecastWarning
from ..text import meant_as_per_cent
from .section import AnchoredPath, Section

MAX_HORIZON = 1000
Effort = Literal["quick", "normal", "thorough"]
Holiday = Literal["idul_fitri", "idul_adha", "christmas", "new_year"]


class ForecastSettings(Section):
    horizon: int | None = None
    """Steps of each series' own calendar. By default 14 for daily data, 8 for weekly and 6 otherwise."""
    models: tuple[str, ...] | None = None
    """Each is `model` or `model:search`. By default, all that the effort allows."""
    levels: tuple[int, ...] = (80, 95)
    effort: Effort = "normal"
    country: str | None = "ID"
    """Whose holidays apply. None, or an empty text, means none."""
    holidays: dict[Holiday, tuple[date, ...]] = Field(default_factory=dict)
    """Dates that replace the country's own, each in its year."""
    drivers: tuple[str, ...] = ()
    """Further columns of the price table that may help to predict it."""
    driver_files: tuple[AnchoredPath, ...] = ()
    """Files whose every series is a driver for all prices."""
    spike_threshold: float = Field(default=0.10, gt=0, allow_inf_nan=False)
    max_behind: int = Field(default=30, ge=0)
    seed: int = Field(default=0, ge=0)
    n_jobs: int = -1
    cluster: str | None = None
    """The address of a dask scheduler."""

    @field_validator("horizon")
    @classmethod
    def _within_limit(cls, horizon: int | None) -> int | None:
        if horizon is not None and not 1 <= horizon <= MAX_HORIZON:
            raise ValueError(f"give a horizon from 1 step to the limit of {MAX_HORIZON:,}")
        return horizon

    @field_validator("models", "drivers", "levels", mode="before")
    @classmethod
    def _from_commas(cls, value: object) -> object:
        if isinstance(value, str):
            return [part.strip() for part in value.split(",") if part.strip()]
        return [value] if isinstance(value, int) else value

    @field_validator("levels")
    @classmethod
    def _per_cent(cls, levels: tuple[int, ...]) -> tuple[int, ...]:
        if not levels or not all(1 <= level <= 99 for level in levels):
            raise ValueError("give one or more whole percentages from 1 to 99, such as 80 and 95")
        return tuple(sorted(set(levels)))

    @field_validator("spike_threshold")
    @classmethod
    def _a_share(cls, threshold: float) -> float:
        if slip := meant_as_per_cent(threshold):
            warnings.warn(f"spike_threshold = {slip}", StaplecastWarning, stacklevel=1)
        return threshold

    @field_validator("n_jobs")
    @classmethod
    def _some_workers(cls, n_jobs: int) -> int:
        if n_jobs == 0:
            raise ValueError("give a number of workers, or -1 for every core")
        return n_jobs
