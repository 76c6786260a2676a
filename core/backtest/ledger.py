"""What every model forecast from every origin of a panel: the record that weights and intervals learn from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..compute.jobs import run_jobs
from ..features.panel import Panel
from ..models.registry import ModelSpec
from ..tuning.fits import POOL, Fit
from .replay import Forecasts, PoolReplay, SeriesReplay
from .schedule import Schedule

KEY = ["unique_id", "calendar", "model", "origin"]
_REDONE_STEPS = 7  # the last days' prices often come late or are revised, so forecasts from them are made again


@dataclass(frozen=True)
class Ledger:
    panel: Panel
    origins: Ints
    """Rows of the panel. The last is today's."""
    changes: Forecasts
    """Origins x series x horizon. `boosted/low` and the like are quantiles, not models."""
    fits: list[Fit]

    @cached_property
    def truth(self) -> Floats:
        """NaN also at the origins before a series' replay begins."""
        return np.where(np.isnan(self.changes["naive"]), np.nan, self.panel.later_changes(self.origins))

    @property
    def models(self) -> list[str]:
        return [name for name in self.changes if "/" not in name]

    def to_frame(self) -> pd.DataFrame:
        """Today's forecast is left out, as is naive's: both are made again at no cost."""
        names, frames = pd.array(self.panel.names, dtype="str"), []
        steps = [f"step_{step}" for step in range(1, self.panel.horizon + 1)]
        for model, changes in self.changes.items():
            rows, columns = np.nonzero(~np.isnan(changes[:-1, :, 0]) & (model != "naive"))
            keys = (names.take(columns), self.panel.calendar.code, model, self.panel.dates(self.origins[rows]))
            frames.append(pd.DataFrame(dict(zip(KEY + steps, (*keys, *changes[rows, columns].T), strict=True))))
        return pd.concat(frames, ignore_index=True)


def naive_ledger(panel: Panel) -> Ledger:
    """For series that are too short to tune or to test."""
    return Ledger(panel, np.array([len(panel) - 1]), {"naive": np.zeros((1, len(panel.names), panel.horizon))}, [])


def replay(
    panel: Panel,
    specs: list[ModelSpec],
    fits: dict[tuple[str, str], list[Fit]],
    stored: pd.DataFrame | None,
    *,
    may_drop: bool,
    seed: int,
    n_jobs: int,
) -> Ledger:
    """Bring the stored ledger up to the panel's last step. Takes the panel's fits out of `fits`."""
    schedule, code = Schedule.of(panel), panel.calendar.code
    own = [fits.pop((code, name)) for name in panel.names]
    tested_from = np.array([series_fits[-1].tested_from for series_fits in own])
    origins = schedule.origins(int(tested_from.min()))
    changes = _recalled(stored, panel, origins - panel.first_step, [spec.name for spec in specs])

    local, by_name = [e for e in specs if not e.pooled and e.name != "naive"], {e.name: e for e in specs}
    recorded = ~np.all([np.isnan(made[..., 0]) for made in changes.values()], axis=0)
    settled = np.where(recorded, origins[:, None] - _REDONE_STEPS, origins[0]).max(axis=0)
    pools = [
        PoolReplay(panel, schedule, origins, by_name[fit.model], fit, fit.first_to_forecast(settled.min()), seed)
        for fit in fits.pop((code, POOL), [])
    ]
    series = [
        SeriesReplay(
            series=panel.series(column),
            start=panel.first_step + int(panel.starts[column]),
            horizon=panel.horizon,
            schedule=schedule,
            origins=origins,
            fits=[(spec, [fit for fit in own[column] if fit.model == spec.name]) for spec in local],
            stored={spec.name: changes[spec.name][:, column] for spec in local},
            settled=int(settled[column]),
            may_drop=may_drop,
            seed=seed,
        )
        for column in range(len(panel.names) if local else 0)
    ]
    latest = [[fit for fit in series_fits if fit.model == "naive"][-1] for series_fits in own]
    jobs: list[PoolReplay | SeriesReplay] = [*pools, *series]
    for i, (advanced, forecasts) in enumerate(run_jobs(jobs, n_jobs, "Backtest")):
        latest += advanced
        for model, made in forecasts.items():
            if i < len(pools):
                redone = origins >= pools[i].first
                changes.setdefault(model, np.full_like(made, np.nan))[redone] = made[redone]
            else:
                changes[model][:, i - len(pools)] = made

    changes["naive"][:] = 0
    for made in changes.values():
        made[~np.isfinite(made).all(axis=-1) | (origins[:, None] < tested_from)] = np.nan
        made[~panel.has_moved[origins - panel.first_step]] *= 0  # a price that has never changed is forecast to stay
    return Ledger(panel, origins - panel.first_step, changes, latest)


def _recalled(stored: pd.DataFrame | None, panel: Panel, origins: Ints, models: list[str]) -> Forecasts:
    shape = (len(origins), len(panel.names), panel.horizon)
    changes = {model: np.full(shape, np.nan, dtype=np.float32) for model in models}
    if stored is None:
        return changes
    for model, rows in stored[stored["calendar"] == panel.calendar.code].groupby("model"):
        at = pd.Index(origins).get_indexer(panel.rows(rows["origin"]))
        columns = pd.Index(panel.names).get_indexer(rows["unique_id"])
        kept = (at >= 0) & (columns >= 0)
        values = rows[[f"step_{step}" for step in range(1, panel.horizon + 1)]].to_numpy()
        changes.setdefault(model, np.full(shape, np.nan, dtype=np.float32))[at[kept], columns[kept]] = values[kept]
    return changes
