"""The optimize stage."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from itertools import chain

import numpy as np

from ...backtest.schedule import Schedule
from ...compute.jobs import Waves
from ...features.panel import Panel
from ...models.registry import model_specs
from ...prices.calendars import Calendar
from ...settings.forecast import ForecastSettings
from ...tuning.drift import drifted
from ...tuning.fits import POOL, Fit, fits_by_series, fits_to_frame
from ...tuning.searches import UNSEARCHED, Plan, TuningJob, plan_pooled, plan_tuning, trial_table
from ..shards import Shard, by_calendar, shards_of
from ..tables import Earlier, Tables

Retune = Callable[[Panel, dict[str, list[Fit]]], Collection[str]]
"""Picks the series of a shard to search again, given their fits."""


def optimize(tables: Tables, settings: ForecastSettings, earlier: Earlier, retune: Retune | None) -> None:
    """Tune the series that `earlier` does not cover or that `retune` picks, into the tables "searched" and "trials".

    With no `retune` nothing is searched, and a new series gets only the models that need no search.
    """
    with tables.writing() as write:
        write("trials", trial_table([]))
        write("searched", fits_to_frame([]))
        for shards in by_calendar([shard for shard in shards_of(tables.read("shards")) if not shard.short]):
            first_origins = []
            waves = Waves("Search", shards, settings.n_jobs)
            for plans, outcomes in waves.run(partial(_planned, tables, settings, earlier, retune)):
                fits = [plan.standing for plan in plans] + [tuned for tuned, _ in outcomes]
                write("searched", fits_to_frame(chain(*fits)))
                write("trials", trial_table([trial for _, trials in outcomes for trial in trials]))
                first_origins += [origin for plan in plans for origin in plan.first_origins]
            panel, count = tables.panel(shards[0].number, features=False), sum(len(shard.names) for shard in shards)
            stored = fits_by_series(earlier("models", [POOL]), panel.calendar)[POOL]
            write("searched", fits_to_frame(plan_pooled(panel, model_specs(settings), stored, first_origins, count)))


def _planned(
    tables: Tables, settings: ForecastSettings, earlier: Earlier, retune: Retune | None, shards: Sequence[Shard]
) -> tuple[list[Plan], list[TuningJob]]:
    rows = earlier("models", [name for shard in shards for name in shard.names])
    stored, specs = fits_by_series(rows, Calendar.parse(shards[0].calendar)), model_specs(settings)
    plans, jobs = [], list[TuningJob]()
    for shard in shards:
        panel = tables.panel(shard.number, features=False)
        due = retune(panel, stored) if retune else ()
        plans.append(plan_tuning(panel, specs, stored, Schedule.of(panel).first_origin, due, search=bool(retune)))
        jobs += plans[-1].jobs(tables.panel(shard.number), settings.seed) if plans[-1].due else ()
    return plans, jobs


def due_for_search(panel: Panel, fits: dict[str, list[Fit]], max_age_days: int) -> dict[str, str]:
    """The series to search again, each with the reason. New ones are searched anyway, and are not listed."""
    own, today = [fits.get(name, []) for name in panel.names], len(panel) - 1
    rows = np.array([min(f.searched_on for f in each) - panel.first_step if each else today for each in own])
    rows = np.clip(rows, panel.starts, today)
    ages = (panel.dates(np.array(today)) - panel.dates(rows)) // np.timedelta64(1, "D")
    reasons = {
        "tuned too long ago": ages > max_age_days,
        "doubled in length": today - panel.starts > 2 * (rows - panel.starts) + 1,
        "not tuned yet": [any(fit.failure == UNSEARCHED for fit in each) for each in own],
        "drifted": drifted(panel, rows),
    }
    return {panel.names[column]: reason for reason, found in reasons.items() for column in np.flatnonzero(found)}
