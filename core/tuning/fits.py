"""A tuned model's record, and the table that stores such records."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd
from pydantic_core import from_json, to_json

from ..arrays import Dates, Ints
from ..errors import InputError
from ..features.panel import Panel
from ..models.base import FitError, Params
from ..prices.calendars import Calendar
from ..search.problem import Outcome, Problem
from ..search.runner import run_search

POOL = ""
"""The unique_id of a model that is pooled over its calendar."""
_STEPS = ("searched_on", "tested_from", "since", "fitted_until", "previous_until")


@dataclass(frozen=True)
class Fit:
    """A row of `Tuned.models`, with steps in place of dates."""

    unique_id: str
    calendar: str
    model: str
    search: str
    basis: str
    searched_on: int
    tested_from: int
    since: int
    fitted_until: int
    params: str = ""
    failure: str = ""
    refit_failure: str = ""
    first_params: str = ""
    """As they were at `since`. These and the previous ones are what a revised price can send the model back to."""
    previous_params: str = ""
    previous_until: int = 0

    def moved_on(self, until: int, **changes: Any) -> "Fit":
        """The record after a refit, or after a failure, at that step."""
        if self.fitted_until == self.since:
            return replace(self, first_params=self.params, fitted_until=until, **changes)
        return replace(
            self, previous_params=self.params, previous_until=self.fitted_until, fitted_until=until, **changes
        )

    def before(self, step: int) -> "Fit":
        """The latest state that has seen no price from `step` on, or else the earliest that was kept."""
        if self.fitted_until < step or not (self.first_params or self.previous_params):
            return self
        back = replace(self, failure="", refit_failure="", previous_params="", previous_until=self.since)
        if self.previous_params and (self.previous_until < step or not self.first_params):
            return replace(back, params=self.previous_params, fitted_until=self.previous_until)
        return replace(back, params=self.first_params, fitted_until=self.since, first_params="")


_FIELDS = [field.name for field in fields(Fit)]


def basis_of(panel: Panel, column: int) -> str:
    """What a series' scaled values rest on. Coefficients hold only while it stays the same."""
    start = panel.starts[column]
    return (
        f"{'log' if panel.prices[start, column] > 0 else 'level'} from {panel.calendar.dates(panel.first_step + start)}"
    )


def dumped(params: Params) -> str:
    """pydantic's writer and parser are several times quicker than `json` on long lists of numbers."""
    return to_json(params).decode()


def loaded(params: str) -> Params:
    return cast(Params, from_json(params))


def reason_for(error: Exception) -> str:
    """Why a model failed on a series. Bad usage is no such failure: it would fail on all."""
    if isinstance(error, InputError):
        raise error
    return str(error) if isinstance(error, FitError) else f"{type(error).__name__}: {error}"


class Searcher:
    """The `Tuner` that a model is handed. It keeps the outcomes for the log."""

    def __init__(self, search: str, seed: int, n_jobs: int) -> None:
        self._run = partial(run_search, search=search, n_jobs=n_jobs)
        self._search, self._seed = search, seed
        self.done: list[tuple[Problem, Outcome]] = []

    def __call__(self, problem: Problem) -> Outcome:
        if not self._search:
            raise FitError("it asks for a search, so its class needs a `default_search`")
        outcome = self._run(problem, seed=self._seed + len(self.done))
        self.done.append((problem, outcome))
        if not math.isfinite(outcome.loss):
            raise FitError(f"every candidate failed: {outcome.failure or 'no loss was finite'}")
        return outcome


def fits_to_frame(fits: Iterable[Fit]) -> pd.DataFrame:
    ordered = sorted(fits, key=lambda fit: (fit.unique_id, fit.calendar, fit.model, fit.since))
    codes, columns = np.array([fit.calendar for fit in ordered]), {}
    for name in _FIELDS:
        values = [getattr(fit, name) for fit in ordered]
        columns[name] = _dates(codes, np.array(values, dtype=int)) if name in _STEPS else pd.array(values, dtype="str")
    return pd.DataFrame(columns)


def _dates(codes: np.ndarray, steps: Ints) -> Dates:
    dates = np.empty(len(steps), dtype="datetime64[us]")
    for code in np.unique(codes):
        dates[codes == code] = Calendar.parse(code).dates(steps[codes == code])
    return dates


def fits_by_series(frame: pd.DataFrame | None, calendar: Calendar) -> defaultdict[str, list[Fit]]:
    """Those on one calendar, oldest first. A table of format version 1 lacks the last fields."""
    fits = defaultdict[str, list[Fit]](list)
    if frame is not None:
        rows = frame[frame["calendar"] == calendar.code]
        columns = [
            (calendar.steps(rows[name].to_numpy().astype("datetime64[D]")) if name in _STEPS else rows[name]).tolist()
            for name in _FIELDS
            if name in rows
        ]
        for fit in sorted(map(Fit, *columns), key=lambda fit: fit.since):
            fits[fit.unique_id].append(fit)
    return fits
