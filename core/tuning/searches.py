"""The searches. A new series is tuned only on what precedes its first backtest origin."""

import json
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd

from ..compute.parallel import seed_for
from ..features.panel import Panel
from ..features.series import Series
from ..models.base import FitError, Model
from ..models.registry import ModelSpec
from .fits import POOL, Fit, Searcher, basis_of, dumped, loaded, reason_for

TRIAL_COLUMNS = {
    "unique_id": "str",
    "model": "str",
    "search": "str",
    "label": "str",
    "generation": "int64",
    "evaluations": "int64",
    "loss": "float64",
    "best": "float64",
    "candidate": "str",
}
_SEARCH_SECONDS = 0.025
UNSEARCHED = "not tuned yet: the series came after the last search"


@dataclass(frozen=True)
class TuningJob:
    """All the models of one series."""

    series: Series
    start: int
    """The step of the series' first price."""
    horizon: int
    plans: list[tuple[ModelSpec, Fit]]
    """Each fit is still to be made. One that already has `params` keeps its settings, and is only estimated."""
    seed: int

    @property
    def cost(self) -> float:
        return sum(_SEARCH_SECONDS * spec.effort for spec, _ in self.plans if spec.search)

    def run(self, n_jobs: int) -> tuple[list[Fit], list[tuple[object, ...]]]:
        fits: list[Fit] = []
        trials: list[tuple[object, ...]] = []
        for spec, plan in self.plans:
            searcher = Searcher(spec.search, seed_for(self.seed, plan.unique_id, plan.model), n_jobs)
            try:
                fits.append(self._tuned(spec, plan, searcher))
            except Exception as error:
                fits.append(replace(plan, params="", failure=reason_for(error)))
            trials += _logged(plan, searcher)
        return fits, trials

    def _tuned(self, spec: ModelSpec, plan: Fit, searcher: Searcher) -> Fit:
        model = spec.build(self.horizon)
        assert isinstance(model, Model)
        if len(self.series) < model.min_steps:
            raise FitError(f"too short: it needs {model.min_steps} steps, and has {len(self.series)}")
        since = max(plan.since, self.start + model.min_steps - 1)
        past = self.series.first(since - self.start + 1)
        params = model.fit(past, loaded(plan.params) if plan.params else model.tune(past, searcher), searcher)
        return replace(plan, since=since, fitted_until=since, params=dumped(params))


def _logged(fit: Fit, searcher: Searcher) -> Iterator[tuple[object, ...]]:
    """A model's successive searches under one label read as one."""
    spent: dict[str, tuple[int, int]] = {}
    for problem, outcome in searcher.done:
        generations, evaluations = spent.get(problem.label, (0, 0))
        as_json = "{" + ",".join(json.dumps(name).replace("%", "%%") + ":%.5g" for name in problem.space.names) + "}"
        for trial in outcome.trials:
            progress = (generations + trial.generation, evaluations + trial.evaluations, trial.loss, trial.best)
            yield (
                fit.unique_id,
                fit.model,
                fit.search,
                problem.label,
                *progress,
                as_json % trial.candidate,
            )
        last = outcome.trials[-1].generation + 1 if outcome.trials else 0
        spent[problem.label] = (generations + last, evaluations + outcome.evaluations)


def trial_table(rows: list[tuple[object, ...]]) -> pd.DataFrame:
    columns = zip(*rows, strict=True) if rows else [()] * len(TRIAL_COLUMNS)
    typed = zip(TRIAL_COLUMNS.items(), columns, strict=True)
    return pd.DataFrame({name: pd.Series(list(values), dtype=kind) for (name, kind), values in typed})


class Plan(NamedTuple):
    standing: list[Fit]
    """The fits that stay as they are."""
    due: dict[int, list[tuple[ModelSpec, Fit]]]
    """Those still to be made, by the panel's column."""
    first_origins: list[int]
    """Of the series that start afresh."""

    def jobs(self, panel: Panel, seed: int) -> list[TuningJob]:
        starts = (panel.first_step + panel.starts).tolist()
        return [
            TuningJob(panel.series(column), starts[column], panel.horizon, due, seed)
            for column, due in self.due.items()
        ]


def plan_tuning(
    panel: Panel,
    specs: list[ModelSpec],
    stored: Mapping[str, list[Fit]],
    first_origin: Callable[[int], int],
    retune: Collection[str],
    *,
    search: bool,
) -> Plan:
    """For the models of one series. `first_origin` takes the step at which a series starts."""
    plan, last = Plan([], {}, []), panel.first_step + len(panel) - 1
    local = {spec.name: spec for spec in specs if not spec.pooled}
    for column, name in enumerate(panel.names):
        start, basis = panel.first_step + int(panel.starts[column]), basis_of(panel, column)
        old = {fit.model: fit for fit in stored.get(name, ()) if fit.model in local}
        if old and all(fit.basis == basis and fit.before(last + 1).fitted_until <= last for fit in old.values()):
            plan.standing.extend(old.values())
            if name not in retune:
                continue
            tested_from, since = min(fit.tested_from for fit in old.values()), last
        else:
            tested_from = since = first_origin(start)
            plan.first_origins.append(since)
        due = plan.due[column] = []
        for spec in local.values():
            fit = Fit(name, panel.calendar.code, spec.name, spec.search, basis, last, tested_from, since, since)
            if not search and spec.search:
                fit = _inherited(fit, old.get(spec.name), last)
            if fit.failure:
                plan.standing.append(fit)
            else:
                due.append((spec, fit))
    return plan


def plan_pooled(
    panel: Panel, specs: list[ModelSpec], stored: list[Fit], first_origins: list[int], series: int
) -> list[Fit]:
    """The pooled models of the panel's calendar have no search. They start afresh when most of its `series` do."""
    code, last = panel.calendar.code, panel.first_step + len(panel) - 1
    stand = 2 * len(first_origins) <= series and all(fit.since <= last for fit in stored)
    kept = {fit.model: fit for fit in stored if stand}
    since = min([fit.since for fit in kept.values()] or first_origins, default=last)
    return [kept.get(s.name) or Fit(POOL, code, s.name, "", "", last, since, since, since) for s in specs if s.pooled]


def _inherited(plan: Fit, old: Fit | None, last: int) -> Fit:
    """Without a search, a series whose basis changed keeps its settings, from the date that they were found."""
    if old is None or not old.params:
        return replace(plan, failure=UNSEARCHED)
    since = min(max(plan.since, old.since), last)
    return replace(plan, searched_on=old.searched_on, since=since, fitted_until=since, params=old.params)
