"""What every model forecast from every origin of a shard: the record that weights and intervals learn from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..features.panel import Panel
from ..tuning.fits import Fit
from .replay import Forecasts
from .schedule import Schedule


@dataclass(frozen=True)
class Ledger:
    panel: Panel
    origins: Ints
    """Rows of the panel. The last is today's."""
    changes: Forecasts
    """Origins x series x horizon. `boosted/low` and the like are quantiles, not models."""
    fits: list[Fit]
    """Of its series, and of the pooled models."""

    @cached_property
    def truth(self) -> Floats:
        """NaN also at the origins before a series' replay begins."""
        return np.where(np.isnan(self.changes["naive"]), np.nan, self.panel.later_changes(self.origins))

    @property
    def models(self) -> list[str]:
        return [name for name in self.changes if "/" not in name]

    def to_frame(self, steps: int) -> pd.DataFrame:
        """As `Tuned.ledger`, with that many columns of steps. Naive's forecasts are left out, as they are all zero."""
        models = [model for model in self.changes if model != "naive"]
        made = np.stack([self.changes[model] for model in models or ["naive"]]).transpose(2, 0, 1, 3)
        columns, kinds, rows = np.nonzero(~np.isnan(made[:, : len(models), :, 0]))
        keys = {
            "unique_id": pd.array(self.panel.names, dtype="str").take(columns),
            "calendar": pd.array([self.panel.calendar.code], dtype="str").repeat(len(rows)),
            "model": pd.array(models, dtype="str").take(kinds),
            "origin": self.panel.dates(self.origins)[rows],
        }
        values = np.full((steps, len(rows)), np.nan, dtype=np.float32)
        values[: self.panel.horizon] = made[columns, kinds, rows].T
        return pd.concat([pd.DataFrame(keys), pd.DataFrame(values.T, columns=_step_columns(steps), copy=False)], axis=1)


def naive_ledger(panel: Panel) -> Ledger:
    """For series that are too short to tune or to test."""
    return Ledger(panel, np.array([len(panel) - 1]), {"naive": np.zeros((1, len(panel.names), panel.horizon))}, [])


def recalled(panel: Panel, fits: list[Fit], models: list[str], stored: pd.DataFrame | None) -> Ledger:
    """The ledger of the panel's present origins, with those of the stored forecasts that belong in it."""
    own = {fit.unique_id: fit.tested_from for fit in fits if fit.model == "naive"}
    tested_from = np.array([own[name] for name in panel.names])
    origins = Schedule.of(panel).origins(int(tested_from.min()))
    shape = (len(origins), len(panel.names), panel.horizon)
    changes = {model: np.full(shape, np.nan, dtype=np.float32) for model in models}
    changes["naive"][origins[:, None] >= tested_from] = 0
    if stored is not None and len(stored):
        at = _places(stored["origin"], pd.Index(panel.dates(origins - panel.first_step)))
        columns = _places(stored["unique_id"], pd.Index(panel.names))
        kept = (at >= 0) & (columns >= 0) & (stored["calendar"] == panel.calendar.code).to_numpy()
        kinds, names = pd.factorize(stored["model"])
        values = stored[_step_columns(panel.horizon)].to_numpy()
        for kind, model in enumerate(names):
            if model.partition("/")[0] not in models:
                continue
            if model not in changes:
                changes[model] = np.full(shape, np.nan, dtype=np.float32)
            rows = np.flatnonzero(kept & (kinds == kind))
            changes[model][at[rows], columns[rows]] = values[rows]
    return Ledger(panel, origins - panel.first_step, changes, fits)


def _places(column: pd.Series, among: pd.Index) -> Ints:
    codes, distinct = pd.factorize(column)
    return np.asarray(among.get_indexer(distinct)[codes])


def _step_columns(steps: int) -> list[str]:
    return [f"step_{step}" for step in range(1, steps + 1)]
