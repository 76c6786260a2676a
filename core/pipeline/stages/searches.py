"""The optimize stage."""

from collections.abc import Callable, Collection

import numpy as np

from ...backtest.schedule import Schedule
from ...compute.jobs import Waves
from ...features.panel import Panel
from ...models.registry import model_specs
from ...prices.calendars import Calendar
from ...settings.forecast import ForecastSettings
from ...tuning.drift import drifted
from ...tuning.fits import POOL, Fit, fits_by_series, fits_to_frame
from ...tuning.searches import UNSEARCHED, TuningJob, plan_pooled, plan_tuning, trial_table
from ..shards import by_calendar, shards_of
from ..tables import Earlier, Tables

Retune = Callable[[Panel, dict[str, list[Fit]]], Collection[str]]
"""Picks the series of a shard to search again, given their fits."""


def optimize(tables: Tables, settings: ForecastSettings, earlier: Earlier, retune: Retune | None) -> None:
    """Tune the series that `earlier` does not cover or that `retune` picks, into the tables "searched" and "trials".

    With no `retune` nothing is searched, and a new series gets only the models that need no search.
    """
    specs = model_specs(settings)
    with tables.writing() as write:
        write("trials", trial_table([]))
        write("searched", fits_to_frame([]))
        for shards in by_calendar([shard for shard in shards_of(tables.read("shards")) if not shard.short]):
            calendar, first_origins = Calendar.parse(shards[0].calendar), list[int]()
            for wave in (waves := Waves("Search", shards, settings.n_jobs)):
                stored = fits_by_series(earlier("models", [name for shard in wave for name in shard.names]), calendar)
                fits, jobs, trials = list[Fit](), list[TuningJob](), []
                for shard in wave:
                    panel = tables.panel(shard.number, features=False)
                    schedule, due = Schedule.of(panel), retune(panel, stored) if retune else ()
                    plan = plan_tuning(panel, specs, stored, schedule.first_origin, due, search=retune is not None)
                    fits += plan.standing
                    first_origins += plan.first_origins
                    jobs += plan.jobs(tables.panel(shard.number), settings.seed) if plan.due else ()
                for tuned, logged in waves.run(jobs):
                    fits += tuned
                    trials += logged
                write("searched", fits_to_frame(fits))
                write("trials", trial_table(trials))
            pooled = fits_by_series(earlier("models", [POOL]), calendar)[POOL]
            count = sum(len(shard.names) for shard in shards)
            write(
                "searched",
                fits_to_frame(plan_pooled(calendar.code, specs, pooled, first_origins, count, schedule.last)),
            )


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
