"""The searches. A new series is tuned only on what precedes its first backtest origin."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import pandas as pd

from ..backtest.schedule import Schedule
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
        return sum(0.06 * spec.effort for spec, _ in self.plans if spec.search)

    def run(self, n_jobs: int) -> tuple[list[Fit], pd.DataFrame]:
        fits: list[Fit] = []
        trials: list[tuple[object, ...]] = []
        for spec, plan in self.plans:
            searcher = Searcher(spec.search, seed_for(self.seed, plan.unique_id, plan.model), n_jobs)
            try:
                fits.append(self._tuned(spec, plan, searcher))
            except Exception as error:
                fits.append(replace(plan, params="", failure=reason_for(error)))
            trials += _logged(plan, searcher)
        return fits, trial_table(trials)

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
        for trial in outcome.trials:
            candidate = ",".join(f'"{n}":{v:.5g}' for n, v in zip(problem.space.names, trial.candidate, strict=True))
            progress = (generations + trial.generation, evaluations + trial.evaluations, trial.loss, trial.best)
            yield (fit.unique_id, fit.model, fit.search, problem.label, *progress, f"{{{candidate}}}")
        last = outcome.trials[-1].generation + 1 if outcome.trials else 0
        spent[problem.label] = (generations + last, evaluations + outcome.evaluations)


def trial_table(rows: list[tuple[object, ...]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(TRIAL_COLUMNS)).astype(TRIAL_COLUMNS)


def plan_tuning(
    panel: Panel,
    specs: list[ModelSpec],
    stored: dict[tuple[str, str], list[Fit]],
    retune: Collection[str],
    search: bool,
    seed: int,
) -> tuple[list[Fit], list[TuningJob]]:
    """The fits that stand as they are, and the jobs that make the rest. Takes the panel's fits out of `stored`."""
    schedule, code = Schedule.of(panel), panel.calendar.code
    standing: list[Fit] = []
    jobs, first_origins = [], []
    for column, name in enumerate(panel.names):
        start, basis = panel.first_step + int(panel.starts[column]), basis_of(panel, column)
        old = {fit.model: fit for fit in stored.pop((code, name), [])}
        valid = bool(old) and all(fit.basis == basis and fit.fitted_until <= schedule.last for fit in old.values())
        if valid:
            standing += old.values()
            if not (search and name in retune):
                continue
            tested_from, since = min(fit.tested_from for fit in old.values()), schedule.last
        else:
            tested_from = since = schedule.first_origin(start)
            first_origins.append(since)
        plans = []
        for spec in (spec for spec in specs if not spec.pooled):
            plan = Fit(name, code, spec.name, spec.search, basis, schedule.last, tested_from, since, since)
            if not search and spec.search:
                plan = _inherited(plan, old.get(spec.name), schedule.last)
            if plan.failure:
                standing.append(plan)
            else:
                plans.append((spec, plan))
        jobs.append(TuningJob(panel.series(column), start, panel.horizon, plans, seed))

    pooled = stored.pop((code, POOL), [])
    if not pooled or 2 * len(first_origins) > len(panel.names) or any(f.fitted_until > schedule.last for f in pooled):
        since = min(first_origins, default=schedule.last)
        pooled = [Fit(POOL, code, e.name, "", "", schedule.last, since, since, since) for e in specs if e.pooled]
    return [*standing, *pooled], jobs


def _inherited(plan: Fit, old: Fit | None, last: int) -> Fit:
    """Without a search, a series whose basis changed keeps its settings, from the date that they were found."""
    if old is None or not old.params:
        return replace(plan, failure=UNSEARCHED)
    since = min(max(plan.since, old.since), last)
    return replace(plan, searched_on=old.searched_on, since=since, fitted_until=since, params=old.params)
