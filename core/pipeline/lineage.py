"""What a run is made from: the key under which its stages are kept, and what it inherits from the last publication."""

import functools
from collections.abc import Collection
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from ..feeds.files import files_at
from ..settings.forecast import ForecastSettings
from ..store.confirmations import confirmed_prices
from ..store.files import date_span, digest, file_digest
from ..store.history import cells_file, read_journal, renames, standing
from ..store.published import Record, table_file
from .run import Run
from .stages import tuning_key

_REWRITTEN = 30  # prices added or revised before a series' search, beyond which it was a search on other data


def deciding(settings: ForecastSettings) -> dict[str, Any]:
    """The settings that decide the numbers."""
    return settings.model_dump(mode="json", exclude={"n_jobs", "cluster"})


def inputs_key(run: Run, prices: Path) -> str:
    settings = run.settings.forecast
    paths = [path for path in settings.driver_files if path.exists() or "*" in path.name]  # the reader reports others
    drivers = [file_digest(file) for path in paths for file in sorted(files_at(path))]
    return digest(file_digest(prices), confirmed_prices(run.workspace), drivers, deciding(settings), _program())


def run_name(run: Run, prices: Path) -> str:
    """Runs with one name give the same numbers, so each reuses the stages that another has finished."""
    key, record = inputs_key(run, prices), Record.load(run.workspace)
    if run.refresh and record and record.inputs == key:
        return record.run
    if parent := parent_of(run):
        key = digest(key, parent.run, run.settings.refresh.retune_after_days)
    return f"{date_span(prices)[1].date()}-{key}"


def parent_of(run: Run) -> Record | None:
    """The publication whose models a refresh carries forward, if they still hold."""
    record = Record.load(run.workspace)
    if not run.refresh or record is None or record.tuning != tuning_key(run.settings.forecast):
        return None
    journal = read_journal(run.workspace)
    undone = [change.undoes for change in journal[record.change :] if change.undoes]
    learnt_from_undone = any(number <= record.change and journal[number - 1].kind == "import" for number in undone)
    return None if learnt_from_undone else record


def inherited(run: Run, parent: Record, table: str, series: Collection[str]) -> pd.DataFrame:
    """A published table of the tuned models, under today's names, for the series that remain and the pooled models."""
    rows = run.workspace.table(table_file(table))
    for number, change in renames(read_journal(run.workspace)).items():
        names = rows["unique_id"]
        if number > parent.change and not (names == change.new_name).any():
            rows["unique_id"] = names.mask(names == change.series, change.new_name)
    return rows[rows["unique_id"].isin([*series, ""])].reset_index(drop=True)


def rewritten(run: Run, parent: Record, models: pd.DataFrame) -> list[str]:
    """The series whose past has been filled in or replaced since their search."""
    changes = standing(read_journal(run.workspace))
    numbers = [number for number, change in changes.items() if number > parent.change and change.kind == "import"]
    if not numbers:
        return []
    cells = pd.concat([run.workspace.table(cells_file(number)) for number in numbers], ignore_index=True)
    searched_on = models.groupby("unique_id")["searched_on"].max().reindex(cells["unique_id"]).to_numpy()
    counts = cells.loc[(cells["ds"] <= searched_on) & (cells["column"] == "y"), "unique_id"].value_counts()
    return sorted(counts.index[counts > _REWRITTEN])


@functools.cache
def _program() -> str:
    """The version, and the code too, since an install from git can change without a new number."""
    return digest(
        version("staplecast"), [file_digest(file) for file in sorted(Path(__file__).parents[1].rglob("*.py"))]
    )
