"""The first half of the evaluate stage: every model's forecasts, from the origins that the stored ledger lacks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from ...backtest.ledger import Ledger
from ...backtest.pooled import PooledReplay, Refit, examples_for, refits_due, refitted
from ...backtest.replay import SeriesReplay
from ...backtest.revisions import NEVER, first_changes
from ...backtest.shard import ShardReplay
from ...compute.jobs import Waves
from ...models.base import Examples
from ...models.registry import model_specs, sole_model
from ...prices.calendars import Calendar
from ...settings.forecast import ForecastSettings
from ...tuning.fits import POOL, Fit, fits_by_series
from ..shards import Shard
from ..tables import Earlier, Tables


def backtest(tables: Tables, shards: list[Shard], settings: ForecastSettings, earlier: Earlier) -> Iterator[Ledger]:
    """The ledger of each of one calendar's shards."""
    calendar = Calendar.parse(shards[0].calendar)
    digests, before = (_on(calendar, table) for table in (tables.read("digests"), earlier("digests", None)))
    changed = first_changes(digests, before)
    pooled = _pooled_fits(tables, shards, digests, min(changed.values(), default=NEVER), settings)

    def plan(wave: Sequence[Shard]) -> tuple[list[ShardReplay], list[PooledReplay | SeriesReplay]]:
        fits = fits_by_series(tables.read("searched", [name for shard in wave for name in shard.names]), calendar)
        replays = [
            ShardReplay(
                tables.panel(shard.number),
                model_specs(settings),
                fits,
                pooled,
                earlier("ledger", shard.names),
                changed=changed.get(shard.group, NEVER),
                may_drop=sole_model(settings) is None,
                seed=settings.seed,
            )
            for shard in wave
        ]
        return replays, [job for replay in replays for job in replay.jobs]

    for replays, outcomes in Waves("Backtest", shards, settings.n_jobs).run(plan):
        in_turn = iter(outcomes)
        while replays:
            yield replays.pop(0).ledger(in_turn)


def _on(calendar: Calendar, digests: pd.DataFrame | None) -> pd.DataFrame | None:
    return None if digests is None or digests.empty else digests[digests["calendar"] == calendar.code]


def _pooled_fits(
    tables: Tables, shards: list[Shard], digests: pd.DataFrame, changed: int, settings: ForecastSettings
) -> dict[str, tuple[int, list[Fit]]]:
    """For each pooled model: the first step from which its forecasts change, and its fits in order."""
    stored = fits_by_series(tables.read("searched", [POOL]), Calendar.parse(shards[0].calendar))[POOL]
    specs, panel = {spec.name: spec for spec in model_specs(settings)}, tables.panel(shards[0].number)
    fits, due = {}, list[Refit]()
    for fit in stored:
        start, refits = refits_due(fit, specs[fit.model], panel, digests, changed, settings.seed)
        fits[fit.model] = [start]
        due += refits

    parts: list[list[Examples]] = [[] for _ in due]
    if any(refit.rate for refit in due):
        sampling = Waves("Sampling", shards, settings.n_jobs, each=8)
        for shares in sampling.map(partial(examples_for, due), lambda shard: tables.panel(shard.number)):
            for gathered, share in zip(parts, shares, strict=True):
                gathered += [share] if share else []
    jobs = [replace(refit, parts=gathered) for refit, gathered in zip(due, parts, strict=True)]
    ((_, outcomes),) = Waves("Pooled models", [jobs], settings.n_jobs).run(lambda _: (None, jobs))
    for refit, outcome in zip(due, outcomes, strict=True):
        fits[refit.name].append(refitted(fits[refit.name][-1], refit.until, *outcome))
    renewed = {
        name: [fit.fitted_until for fit in each[1:] if fit.fitted_until >= changed] for name, each in fits.items()
    }
    return {name: (min(renewed[name], default=NEVER), each) for name, each in fits.items()}
