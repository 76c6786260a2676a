"""A tuned model's record, and the table that stores such records."""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import partial
from typing import cast

import numpy as np
import pandas as pd
from pydantic_core import from_json

from ..errors import InputError
from ..features.panel import Panel
from ..models.base import FitError, Params
from ..prices.calendars import Calendar
from ..search.problem import Outcome, Problem
from ..search.runner import run_search

POOL = ""
"""The unique_id of a model that is pooled over its calendar."""
_STEPS = ("searched_on", "tested_from", "since", "fitted_until")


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

    def first_to_forecast(self, settled: int) -> int:
        """The first origin that a replay must do, where the ledger holds all those before `settled`."""
        return self.since if self.fitted_until == self.since else max(self.fitted_until, settled)


def basis_of(panel: Panel, column: int) -> str:
    """What a series' scaled values rest on. Coefficients hold only while it stays the same."""
    first = panel.calendar.dates(panel.first_step + panel.starts[column])
    return f"{'log' if panel.scalers[column].log else 'level'} from {first}"


def dumped(params: Params) -> str:
    return json.dumps(params, separators=(",", ":"))


def loaded(params: str) -> Params:
    """pydantic's parser is several times quicker than `json` on long lists of numbers."""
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
        self._seed = seed
        self.done: list[tuple[Problem, Outcome]] = []

    def __call__(self, problem: Problem) -> Outcome:
        outcome = self._run(problem, seed=self._seed + len(self.done))
        self.done.append((problem, outcome))
        return outcome


def fits_to_frame(fits: Iterable[Fit]) -> pd.DataFrame:
    frame = pd.DataFrame(map(vars, fits), columns=[field.name for field in fields(Fit)])
    for column in _STEPS:
        dates = np.empty(len(frame), dtype="datetime64[us]")
        for code, rows in frame.groupby("calendar").indices.items():
            dates[rows] = Calendar.parse(code).dates(frame[column].to_numpy()[rows])
        frame[column] = dates
    frame = frame.astype(dict.fromkeys(frame.columns.difference(_STEPS), "str"))
    return frame.sort_values(["unique_id", "calendar", "model", "since"], kind="stable", ignore_index=True)


def fits_by_series(frame: pd.DataFrame) -> defaultdict[tuple[str, str], list[Fit]]:
    """By calendar and unique_id, oldest first."""
    fits = defaultdict(list)
    for code, rows in frame.sort_values("since", kind="stable").groupby("calendar"):
        steps = {name: Calendar.parse(code).steps(rows[name].to_numpy().astype("datetime64[D]")) for name in _STEPS}
        columns = [(steps[f.name] if f.name in steps else rows[f.name]).tolist() for f in fields(Fit)]
        for values in zip(*columns, strict=True):
            fit = Fit(*values)
            fits[code, fit.unique_id].append(fit)
    return fits
