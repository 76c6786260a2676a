"""The latest publication: all that the report is made from, and all that the next refresh starts from."""

from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any

import pandas as pd

from ..errors import InputError
from ..prices.series import series_table
from ..results import Results, Tuned
from ..settings.forecast import ForecastSettings
from .files import built
from .workspace import FORECASTS, MODELS, RESULTS, Workspace

RECORD = f"{RESULTS}/run.json"
RESULT_TABLES = tuple(table.name for table in fields(Results))


def table_file(table: str) -> str:
    """Where a published table lies in the workspace."""
    if table == "forecasts":
        return FORECASTS
    return f"{MODELS if table in ('models', 'ledger', 'trials') else RESULTS}/{table}.parquet"


@dataclass(frozen=True)
class Record:
    """What a publication was made from."""

    run: str
    inputs: str
    """A digest of the prices, the drivers, the settings and the program."""
    tuning: str
    """The tuned models serve only while the settings give this key."""
    change: int
    """The length of the history's journal."""
    version: str
    settings: dict[str, Any]
    lang: str
    synthetic: bool
    today: str = field(compare=False)

    @classmethod
    def load(cls, workspace: Workspace) -> "Record | None":
        return built(cls, workspace.json(RECORD, {}), workspace.root / RECORD) if workspace.has(RECORD) else None


@dataclass(frozen=True)
class Published:
    results: Results
    clean: pd.DataFrame
    quality: pd.DataFrame
    models: pd.DataFrame
    """As `Tuned.models`."""
    trials: pd.DataFrame
    """The latest search of each series and model."""
    alerts: pd.DataFrame
    """kind ("source", "stale" or "spike"), unique_id, ds, value, message."""
    track_record: pd.DataFrame
    """Issued forecasts against later prices: unique_id, step, points, mae, naive_mae, skill, cover_{level}."""
    settings: ForecastSettings
    synthetic: bool
    today: date
    """The day of the publication."""
    series: pd.DataFrame = field(default_factory=lambda: series_table([]))
    """unique_id, commodity, place, unit, rate: a row for each series of the summary."""


def load_published(workspace: Workspace) -> Published:
    def table(name: str) -> pd.DataFrame:
        return workspace.table(table_file(name))

    record = Record.load(workspace)
    if record is None:
        raise InputError(f"{workspace.root} holds no forecasts yet. Make them with `staplecast run`.")
    results = Results(**{name: table(name) for name in RESULT_TABLES})
    described = workspace.has(table_file("series"))  # not in a publication of format 1
    return Published(
        results=results,
        series=series_table(results.summary["unique_id"], table("series") if described else None),
        **{name: table(name) for name in ("clean", "quality", "models", "trials", "alerts", "track_record")},
        settings=ForecastSettings.checked(record.settings, RECORD),
        synthetic=record.synthetic,
        today=date.fromisoformat(record.today),
    )


def load_tuned(workspace: Workspace) -> Tuned:
    return Tuned(workspace.table(table_file("models")), workspace.table(table_file("ledger")))
