"""What a run is made from: the key under which its stages are kept, and what it inherits from the last publication."""

import functools
from collections import Counter
from collections.abc import Collection
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from ..feeds.files import files_at
from ..settings.forecast import ForecastSettings
from ..store.confirmations import confirmed_prices
from ..store.files import date_span, digest, file_digest, read_pieces, read_table, series_in
from ..store.history import cells_file, read_journal, renamed, standing
from ..store.published import Record, table_file
from .run import Run
from .stages import tuning_key
from .tables import Earlier, nothing_earlier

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


def inheritance(run: Run) -> Earlier:
    """The tuned models that the run carries forward, under today's names."""
    if (parent := parent_of(run)) is None:
        return nothing_earlier
    moved = _renamed_since(run, parent)
    formerly = {now: then for then, now in moved.items()}

    def read(table: str, series: Collection[str] | None) -> pd.DataFrame | None:
        if not run.workspace.has(table_file(table)):
            return None
        stored = (
            None
            if series is None
            else [formerly.get(name, name) for name in series if name not in moved or name in formerly]
        )
        rows = read_table(run.workspace.root / table_file(table), series=stored)
        return rows.replace({"unique_id": moved}) if moved and "unique_id" in rows else rows

    return read


def _renamed_since(run: Run, parent: Record) -> dict[str, str]:
    """The names of the publication that have changed. A series that was joined to another leaves it its own models."""
    moved = renamed(read_journal(run.workspace), parent.change)
    published = series_in(run.workspace.root / table_file("quality")) if moved else set()
    heirs = {now: then for then, now in moved.items() if then in published and (now not in published or now in moved)}
    return {then: now for now, then in heirs.items() if now != then}


def rewritten(run: Run, parent: Record) -> set[str]:
    """The series whose past has been filled in or replaced since their search."""
    changes = standing(read_journal(run.workspace))
    numbers = [number for number, change in changes.items() if number > parent.change and change.kind == "import"]
    if not numbers:
        return set()
    models = read_table(run.workspace.root / table_file("models"), ["unique_id", "searched_on"])
    models = models.replace({"unique_id": _renamed_since(run, parent)})
    searched_on, counts = models.groupby("unique_id")["searched_on"].max(), Counter[str]()
    for cells in (piece for number in numbers for piece in read_pieces(run.workspace.root / cells_file(number))):
        earlier = cells["ds"] <= searched_on.reindex(cells["unique_id"]).to_numpy()
        counts.update(cells.loc[earlier & (cells["column"] == "y"), "unique_id"].value_counts().to_dict())
    return {name for name, count in counts.items() if count > _REWRITTEN}


@functools.cache
def _program() -> str:
    """The version, and the code too, since an install from git can change without a new number."""
    return digest(
        version("staplecast"), [file_digest(file) for file in sorted(Path(__file__).parents[1].rglob("*.py"))]
    )
