"""The stages between reading and publishing. The flows and `Forecaster` call these same functions."""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass, field, fields

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from ..backtest.ledger import naive_ledger, replay
from ..compute.cluster import on_cluster
from ..compute.jobs import run_jobs
from ..errors import InputError
from ..evaluation.assessment import Assessment
from ..features.drivers import join_drivers
from ..features.panel import PRICE_COLUMNS, panels_of
from ..features.windows import build_panels
from ..models.registry import model_specs, sole_model
from ..prices.cleaning import clean_prices
from ..prices.doubts import doubts_table
from ..prices.reading import read_prices
from ..prices.table import checked_prices
from ..results import Results, Tuned
from ..settings.forecast import ForecastSettings
from ..text import listed
from ..tuning.drift import drifted
from ..tuning.fits import fits_by_series, fits_to_frame
from ..tuning.searches import UNSEARCHED, plan_tuning, trial_table

MODELS_VERSION = 1
"""Raise it when stored parameters stop meaning what they did. Workspaces then tune afresh, and lose nothing else."""


@dataclass(frozen=True)
class Normalized:
    clean: pd.DataFrame
    """A row for each step of each series: unique_id, ds, y, status (ok, gap, slip, lifted), calendar, the drivers."""
    quality: pd.DataFrame
    """A row a series: unique_id, calendar, first_ds, last_ds, points, gaps, slips, zeros, repeats, closed,
    stray_dates, behind, left_out, note, forecast_note, calendar_since."""
    doubts: pd.DataFrame = field(default_factory=doubts_table)
    """A row for each `Doubt`."""

    def findings(self, most: int = 10) -> list[str]:
        """What cleaning found, a line a series."""
        noted = self.quality[self.quality["note"] != ""]
        lines = [f"{name}: {note}" for name, note in zip(noted["unique_id"], noted["note"], strict=True)]
        return lines[:most] + ([f"{len(lines) - most:,} more series have such notes."] if len(lines) > most else [])


@dataclass(frozen=True)
class Optimized:
    models: pd.DataFrame
    """As `Tuned.models`."""
    trials: pd.DataFrame
    """The searches just run: unique_id, model, search, label, generation, evaluations, loss, best, candidate (JSON)."""


@dataclass(frozen=True)
class Evaluated:
    tuned: Tuned
    results: Results


def normalize(prices: pd.DataFrame, settings: ForecastSettings, confirmed: pd.DataFrame | None = None) -> Normalized:
    """Put each series on its calendar, and mark its gaps and slips."""
    prices = checked_prices(prices, settings.drivers)
    if missing := [name for name in settings.drivers if name not in prices.columns]:
        raise InputError(f"The prices have no column {listed(missing)} to use as a driver. Check --drivers.")
    if settings.driver_files:
        prices = join_drivers(prices, read_prices(list(settings.driver_files)))
    return Normalized(*clean_prices(prices, settings.max_behind, confirmed))


def lag_window(clean: pd.DataFrame, settings: ForecastSettings) -> pd.DataFrame:
    """The scaled prices and the models' inputs at every step, and what is known of the steps ahead."""
    with threadpool_limits(1):
        return pd.concat([panel.to_frame() for panel in build_panels(clean, settings)], ignore_index=True)


def optimize(
    windows: pd.DataFrame,
    settings: ForecastSettings,
    previous: Tuned | None = None,
    retune: Collection[str] = (),
    search: bool = True,
) -> Optimized:
    """Tune the series that `previous` does not cover or that `retune` names. With `search` off, a new series gets
    only the models that need no search."""
    stored = fits_by_series(previous.models) if previous else {}
    fits, jobs, trials = [], [], [trial_table([])]
    for panel in panels_of(windows):
        if not panel.too_short:
            standing, planned = plan_tuning(panel, model_specs(settings), stored, retune, search, settings.seed)
            fits += standing
            jobs += planned
    with threadpool_limits(1), on_cluster(settings.cluster):
        for tuned, log in run_jobs(jobs, settings.n_jobs, "Search"):
            fits += tuned
            trials.append(log)
    present = set(windows["unique_id"].unique())
    fits += [fit for (_, name), absent in stored.items() if name not in present for fit in absent]  # they may return
    return Optimized(fits_to_frame(fits), pd.concat(trials, ignore_index=True))


def evaluate(
    windows: pd.DataFrame, models: pd.DataFrame, ledger: pd.DataFrame | None, settings: ForecastSettings
) -> Evaluated:
    """Replay the origins that the ledger lacks, then weigh the models, set the intervals and score it all."""
    waiting, may_drop = fits_by_series(models), sole_model(settings) is None
    fits, ledgers, results = [], [], []
    with threadpool_limits(1), on_cluster(settings.cluster):
        for panel in panels_of(windows):
            if panel.too_short:
                record = naive_ledger(panel)
            else:
                chosen, seed, n_jobs = model_specs(settings), settings.seed, settings.n_jobs
                record = replay(panel, chosen, waiting, ledger, may_drop=may_drop, seed=seed, n_jobs=n_jobs)
            fits += record.fits
            ledgers.append(record.to_frame())
            results.append(Assessment(record, settings).results())
    fits += [fit for absent in waiting.values() for fit in absent]
    tables = [pd.concat([getattr(result, part.name) for result in results]) for part in fields(Results)]
    by_name = [table.sort_values("unique_id", kind="stable", ignore_index=True) for table in tables]
    return Evaluated(Tuned(fits_to_frame(fits), pd.concat(ledgers, ignore_index=True)), Results(*by_name))


def due_for_search(windows: pd.DataFrame, tuned: Tuned, max_age_days: int) -> dict[str, str]:
    """The series to search again, each with the reason. New ones are searched anyway, and are not listed."""
    fits = fits_by_series(tuned.models)
    due: dict[str, str] = {}
    for panel in panels_of(windows[PRICE_COLUMNS]):
        own = [fits[panel.calendar.code, name] for name in panel.names]
        today = len(panel) - 1
        rows = np.array([min(f.searched_on for f in each) - panel.first_step if each else today for each in own])
        rows = np.clip(rows, panel.starts, today)
        ages = (panel.dates(np.array(today)) - panel.dates(rows)) // np.timedelta64(1, "D")
        reasons = {
            "tuned too long ago": ages > max_age_days,
            "doubled in length": today - panel.starts > 2 * (rows - panel.starts) + 1,
            "not tuned yet": [any(fit.failure == UNSEARCHED for fit in each) for each in own],
            "drifted": drifted(panel, rows),
        }
        for reason, found in reasons.items():
            due |= {panel.names[column]: reason for column in np.flatnonzero(found)}
    return due


def tuning_key(settings: ForecastSettings) -> str:
    """Stored models hold only for settings with the same key."""
    decisive = settings.model_dump_json(include={"horizon", "effort", "country", "holidays", "drivers", "seed"})
    names = [spec.name for spec in model_specs(settings)], [file.name for file in settings.driver_files]
    return hashlib.sha256(repr((MODELS_VERSION, decisive, names)).encode()).hexdigest()[:16]
