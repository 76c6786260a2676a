"""The latest publication: all that the report is made from, and all that the next refresh starts from."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, fields
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError
from ..features.holidays import holiday_dates
from ..prices.moves import COLUMNS, believed, moves_of, near_feasts, no_run_ups, run_ups_of
from ..prices.series import series_table
from ..results import Results, Tuned
from ..settings.forecast import ForecastSettings
from .files import BATCH_ROWS, built, read_batches, read_table, row_count
from .workspace import FORECASTS, MODELS, RESULTS, Workspace

RECORD = f"{RESULTS}/run.json"
RESULT_TABLES = tuple(table.name for table in fields(Results))


def table_file(table: str) -> str:
    """Where a published table lies in the workspace."""
    if table == "forecasts":
        return FORECASTS
    return f"{MODELS if table in ('models', 'ledger', 'trials', 'shards', 'digests') else RESULTS}/{table}.parquet"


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
    """The tables of a row a series are held. The others are read when asked for, so the workspace must stay open."""

    root: Path
    summary: pd.DataFrame
    quality: pd.DataFrame
    series: pd.DataFrame
    """unique_id, commodity, place, unit, rate."""
    alerts: pd.DataFrame
    settings: ForecastSettings
    synthetic: bool
    today: date
    """The day of the publication."""

    def file(self, name: str) -> Path:
        return self.root / table_file(name)

    def table(
        self, name: str, columns: Sequence[str] | None = None, series: Collection[str] | None = None
    ) -> pd.DataFrame:
        return read_table(self.file(name), columns, series)

    def optional(self, name: str) -> pd.DataFrame | None:
        """A table that only some settings, or only later releases, publish."""
        return self.table(name) if self.file(name).exists() else None

    def batches(self, name: str, columns: Sequence[str] | None = None) -> Iterator[pd.DataFrame]:
        return read_batches(self.file(name), columns)

    def prices(self) -> Iterator[pd.DataFrame]:
        """The believed prices, in batches of whole series. Those that fit one batch are read only once."""
        small = row_count(self.file("clean")) <= BATCH_ROWS
        return iter([self._all_prices]) if small else map(believed, self.batches("clean", COLUMNS))

    @cached_property
    def _all_prices(self) -> pd.DataFrame:
        return believed(read_table(self.file("clean"), COLUMNS, categories=["unique_id", "status"]))

    @cached_property
    def moves(self) -> pd.DataFrame:
        """As `moves_of` gives them."""
        return self._from_prices("moves", moves_of)

    @cached_property
    def run_ups(self) -> pd.DataFrame:
        """As `run_ups_of` gives them, for the feasts that are near."""
        first, latest = self.quality["first_ds"].min(), self.summary["last_ds"].max()
        feasts = holiday_dates(self.settings.country, self.settings.holidays, first.year, latest.year + 1)
        near = near_feasts(feasts, latest.date())
        return self._from_prices("run_ups", lambda prices: run_ups_of(prices, near)) if near else no_run_ups()

    def _from_prices(self, name: str, work: Callable[[pd.DataFrame], pd.DataFrame]) -> pd.DataFrame:
        """The stored table. While it is being published, or if an earlier release published, it is worked out."""
        stored = self.optional(name)
        return pd.concat(map(work, self.prices()), ignore_index=True) if stored is None else stored


def load_published(workspace: Workspace) -> Published:
    record = Record.load(workspace)
    if record is None:
        raise InputError(f"{workspace.root} holds no forecasts yet. Make them with `staplecast run`.")
    summary, quality, alerts = (workspace.table(table_file(name)) for name in ("summary", "quality", "alerts"))
    series = table_file("series")  # not in a publication of format 1
    return Published(
        root=workspace.root,
        summary=summary,
        quality=quality,
        series=series_table(quality["unique_id"], workspace.table(series) if workspace.has(series) else None),
        alerts=alerts,
        settings=ForecastSettings.checked(record.settings, RECORD),
        synthetic=record.synthetic,
        today=date.fromisoformat(record.today),
    )


def load_tuned(workspace: Workspace) -> Tuned:
    return Tuned(workspace.table(table_file("models")), workspace.table(table_file("ledger")))
