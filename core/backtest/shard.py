"""One shard's replay: the jobs that bring its stored ledger up to date, and the ledger that they make."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ..features.panel import Panel
from ..models.registry import ModelSpec
from ..tuning.fits import Fit
from .ledger import Ledger, recalled
from .pooled import PooledReplay
from .replay import Forecasts, SeriesReplay
from .schedule import Schedule


class ShardReplay:
    def __init__(
        self,
        panel: Panel,
        specs: list[ModelSpec],
        fits: dict[str, list[Fit]],
        pooled: dict[str, tuple[int, list[Fit]]],
        stored: pd.DataFrame | None,
        *,
        changed: int,
        may_drop: bool,
        seed: int,
    ) -> None:
        """`changed` is the first step at which the shard's inputs differ from those of the stored ledger. `pooled` has
        each pooled model's fits, after the first step from which they differ from the earlier ones."""
        own = [fits[name] for name in panel.names]
        latest = [[fit for fit in each if fit.model == "naive"][-1] for each in own]
        self._ledger = recalled(panel, latest, [spec.name for spec in specs], stored)
        schedule, origins = Schedule.of(panel), self._ledger.origins + panel.first_step
        local = [spec for spec in specs if not spec.pooled and spec.name != "naive"]
        self._pooled = [
            PooledReplay(
                panel, origins[origins >= min(changed, pooled[spec.name][0], schedule.last)], spec, pooled[spec.name][1]
            )
            for spec in specs
            if spec.name in pooled
        ]
        self._series = [
            SeriesReplay(
                series=panel.series(column),
                start=panel.first_step + int(panel.starts[column]),
                horizon=panel.horizon,
                schedule=schedule,
                origins=origins,
                fits=[(spec, [fit for fit in own[column] if fit.model == spec.name]) for spec in local],
                stored={spec.name: self._ledger.changes[spec.name][:, column] for spec in local},
                changed=changed,
                may_drop=may_drop,
                seed=seed,
            )
            for column in range(len(panel.names) if local else 0)
        ]
        self.jobs: list[PooledReplay | SeriesReplay] = [*self._pooled, *self._series]

    def ledger(self, outcomes: Iterator[tuple[list[Fit], Forecasts]]) -> Ledger:
        """Takes one outcome for each of `jobs`."""
        panel, changes, fits = self._ledger.panel, self._ledger.changes, list(self._ledger.fits)
        for job, (failures, forecasts) in zip(self._pooled, outcomes, strict=False):
            fits += failures
            for name in sorted({*forecasts, *(name for name in changes if name.partition("/")[0] == job.spec.name)}):
                made = changes.setdefault(name, np.full_like(changes["naive"], np.nan))
                made[-len(job.origins) :] = forecasts.get(name, np.nan)
        for column, (advanced, forecasts) in zip(range(len(self._series)), outcomes, strict=False):
            fits += advanced
            for name, made in forecasts.items():
                changes[name][:, column] = made
        untested, unmoved = np.isnan(changes["naive"][..., 0]), ~panel.has_moved[self._ledger.origins]
        for made in changes.values():
            made[~np.isfinite(np.einsum("ijk->ij", made)) | untested] = np.nan
            made[unmoved] *= 0  # a price that has never changed is forecast to stay
        pooled = [job.fits[-1] for job in self._pooled]
        return Ledger(replace(panel, features={}, ahead={}), self._ledger.origins, changes, fits + pooled)
