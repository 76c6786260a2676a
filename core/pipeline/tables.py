"""Where the stages leave their work for each other: in memory, or as Parquet files in a run's folder."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..arrays import Ints
from ..features.panel import Panel
from ..store.files import flush, read_table, table_writer
from ..store.panels import read_panel, save_panel

Write = Callable[[str, pd.DataFrame], None]
"""Adds rows to the table of that name."""
Earlier = Callable[[str, Collection[str] | None], pd.DataFrame | None]
"""A table of the tuned models that an update starts from, or some series' rows of it. None if there is none."""

PANELS = "lag_window"
_STAGE_FILES = {
    "prices": "ingest",
    "clean": "normalize",
    "shards": "lag_window",
    "searched": "optimize",
    "forecasts": "evaluate",
}


def run_file(folder: Path, table: str) -> Path:
    """A stage's main table is named for the stage; any other, for what it holds."""
    return folder / f"{_STAGE_FILES.get(table, table)}.parquet"


def nothing_earlier(name: str, series: Collection[str] | None) -> None:
    return None


class Tables(ABC):
    @abstractmethod
    def writing(self) -> AbstractContextManager[Write]:
        """The tables can be read once the block has ended."""

    @abstractmethod
    def read(self, name: str, series: Collection[str] | None = None) -> pd.DataFrame: ...

    @abstractmethod
    def put_panel(self, shard: int, panel: Panel) -> None: ...

    @abstractmethod
    def panel(self, shard: int, *, features: bool = True) -> Panel: ...


class MemoryTables(Tables):
    def __init__(self, tables: Mapping[str, pd.DataFrame] | None = None) -> None:
        self._tables = dict(tables or {})
        self._rows: dict[str, dict[str, Ints]] = {}
        self._panels: dict[int, Panel] = {}

    @contextmanager
    def writing(self) -> Iterator[Write]:
        parts: dict[str, list[pd.DataFrame]] = {}
        yield lambda name, rows: parts.setdefault(name, []).append(rows)
        self._tables |= {name: pd.concat(rows, ignore_index=True) for name, rows in parts.items()}

    def read(self, name: str, series: Collection[str] | None = None) -> pd.DataFrame:
        table = self._tables[name]
        if series is None:
            return table
        if name not in self._rows:
            self._rows[name] = table.groupby("unique_id", sort=False).indices
        rows = np.concatenate([np.arange(0), *(self._rows[name][each] for each in series if each in self._rows[name])])
        if len(rows) == len(table):
            return table
        return table[rows[0] : rows[-1] + 1] if len(rows) and (np.diff(rows) == 1).all() else table.take(rows)

    def put_panel(self, shard: int, panel: Panel) -> None:
        self._panels[shard] = panel

    def panel(self, shard: int, *, features: bool = True) -> Panel:
        return self._panels[shard] if features else replace(self._panels[shard], features={}, ahead={})


class ParquetTables(Tables):
    """A stage's main table takes its place last, so a stage whose file exists is finished."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @contextmanager
    def writing(self) -> Iterator[Write]:
        writers: dict[str, Callable[[pd.DataFrame], None]] = {}
        with ExitStack() as opened:

            def write(name: str, rows: pd.DataFrame) -> None:
                if name not in writers:
                    writers[name] = opened.enter_context(table_writer(self._partial(name)))
                writers[name](rows)

            yield write
        for name in sorted(writers, key=lambda name: name in _STAGE_FILES):
            flush(self._partial(name))
            self._partial(name).replace(run_file(self.folder, name))

    def read(self, name: str, series: Collection[str] | None = None) -> pd.DataFrame:
        return read_table(run_file(self.folder, name), series=series)

    def put_panel(self, shard: int, panel: Panel) -> None:
        save_panel(self._panel_file(shard), panel)

    def panel(self, shard: int, *, features: bool = True) -> Panel:
        return read_panel(self._panel_file(shard), features=features)

    def _partial(self, name: str) -> Path:
        return run_file(self.folder, name).with_suffix(".parquet.partial")

    def _panel_file(self, shard: int) -> Path:
        return self.folder / PANELS / f"{shard:04}.parquet"
