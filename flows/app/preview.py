"""How dropped files are read, and what importing them would do. Nothing here writes to the workspace."""

import json
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from staplecast.core.errors import InputError
from staplecast.core.feeds.batch import Batch
from staplecast.core.feeds.uploads import as_given
from staplecast.core.pipeline.intake import Import
from staplecast.core.pipeline.run import Run, has_real_prices
from staplecast.core.prices.reading import Ambiguous, Download, Reading, Rival, read_tables
from staplecast.core.report.outlook import Row, records
from staplecast.core.settings import Settings
from staplecast.core.settings.read import ReadSettings
from staplecast.core.store.history import History
from staplecast.core.store.progress import Progress
from staplecast.core.store.rows import Packed, Rows
from staplecast.core.store.workspace import Workspace, open_workspace

_LISTED, _CHARTS, _REVISIONS = 200, 6, 20  # the most of each that a page shows
_WIDTH, _HEIGHT = 300, 80  # of a chart
Choices = dict[str, dict[str, Any]]
"""Keys of [read], by layout."""


@dataclass
class Question:
    file: str
    layout: str
    setting: str
    open: bool
    """The reader has no guess of its own."""
    options: dict[str, str] = field(default_factory=dict)
    """Descriptions, by the JSON of the settings that select them."""


@dataclass(frozen=True)
class Preview:
    reading: Reading
    series: list[Row]
    charts: list[tuple[Row, str]]
    added: int
    revised: int
    revisions: list[Row]
    new: int
    """Series."""
    held: int
    blocked: int
    other_unit: list[str]


class Dropped:
    """Files under the reading that the run will use, once `choices` are remembered."""

    def __init__(self, settings: Settings, files: Sequence[Path], choices: Choices) -> None:
        self._settings, self._files, self._sources = settings, files, list(map(as_given, files))
        remembered = {key: each.model_dump(exclude_defaults=True) for key, each in settings.read.layouts.items()}
        self.choices = json.loads(json.dumps(remembered)) | choices
        self._asked: dict[tuple[str, str], Question] = {}

    @property
    def questions(self) -> list[Question]:
        return list(self._asked.values())

    def preview(self) -> Preview:
        """It fills `questions`, even if it fails."""
        with self._workspace() as workspace:
            reading = self._read(Progress.load(workspace).usual_dayfirst())
            settings = self._settings.model_copy(update={"workspace": workspace.root})
            run, columns = (
                Run(settings, self._files, refresh=True, accept_units=True),
                ["y", *settings.forecast.drivers],
            )
            packed = Packed(reading.prices, columns)
            return _preview(
                reading, packed, Import(run, History(workspace), [(Batch("", reading.prices), packed)], columns)
            )

    @contextmanager
    def _workspace(self) -> Iterator[Workspace]:
        """The sample gives way to real prices, so they are set against an empty history."""
        with TemporaryDirectory() as empty:
            root = self._settings.workspace if has_real_prices(self._settings.workspace) else Path(empty)
            with open_workspace(root, create=True) as workspace:
                yield workspace

    def _read(self, usual_dayfirst: bool | None) -> Reading:
        """A question that a choice has answered is no longer raised, so each file is first read with none."""
        for source in self._sources:
            with suppress(InputError), warnings.catch_warnings(action="ignore"):  # the last reading gives them
                for layout in self._asking([source], {}, None).layout_keys:
                    self._ask(source.name, layout, self._chosen(layout), open=False)
        return self._asking(self._sources, self.choices, usual_dayfirst)

    def _chosen(self, layout: str) -> list[Rival]:
        """A choice may not suit a later file, which leaves no doubt. It must then be possible to take it back."""
        asked = {key for own, key in self._asked if own == layout}
        return [Rival("", {key: value}) for key, value in self.choices.get(layout, {}).items() if key not in asked]

    def _asking(self, sources: Sequence[Path | Download], choices: Choices, usual_dayfirst: bool | None) -> Reading:
        layouts = ReadSettings.checked({"layouts": choices}).layouts
        settings = self._settings.read.model_copy(update={"layouts": layouts})
        try:
            reading = read_tables(sources, settings, self._settings.forecast.drivers, usual_dayfirst)
        except Ambiguous as error:
            file = next((each.name for each in sources if str(error).startswith(f"{each.name}: ")), "")
            self._ask(file, error.layout_key, error.rivals, open=True)
            raise
        for choice in reading.choices:
            self._ask(choice.file, choice.layout_key, choice.rivals, open=False)
        return reading

    def _ask(self, file: str, layout: str, rivals: Sequence[Rival], *, open: bool) -> None:
        for rival in rivals:
            setting = next(iter(rival.settings))
            question = self._asked.setdefault((layout, setting), Question(file, layout, setting, open))
            question.options.setdefault(json.dumps(rival.settings), rival.description)


def answered(choices: Choices, question: Question, option: str) -> Choices:
    """With that option in place of the question's others. "{}" leaves it to the reader."""
    asked = {key for each in question.options for key in json.loads(each)}
    kept = {key: value for key, value in choices.get(question.layout, {}).items() if key not in asked}
    return choices | {question.layout: kept | json.loads(option)}


def is_taken(choices: Choices, question: Question, option: str) -> bool:
    return answered(choices, question, option)[question.layout] == choices.get(question.layout, {})


def _preview(reading: Reading, packed: Packed, work: Import) -> Preview:
    units = dict(zip(reading.series["unique_id"], reading.series["unit"], strict=True))
    listed = [(_described(name, rows, units.get(name, "")), rows) for name, rows in islice(packed, _LISTED)]
    added, revised, revisions = 0, 0, list[Row]()
    for cells in work.draft.cells():
        prices = cells[cells["column"] == "y"]
        changed = prices.dropna(subset="old")
        added, revised = added + len(prices) - len(changed), revised + len(changed)
        revisions += records(changed.head(_REVISIONS - len(revisions)))
    return Preview(
        reading,
        series=[row for row, _ in listed],
        charts=[(row, _line(rows)) for row, rows in listed[:: max(len(listed) // _CHARTS, 1)][:_CHARTS]],
        added=added,
        revised=revised,
        revisions=revisions,
        new=len(work.draft.series.keys() - work.draft.stored.keys()),
        held=work.notices.raised("held"),
        blocked=work.notices.raised("blocked"),
        other_unit=sorted({step.unique_id for step in work.unit_changes}),
    )


def _described(name: str, rows: Rows, unit: str) -> Row:
    dates = {"first": rows.dates[0].item(), "last": rows.dates[-1].item()}
    return {
        "name": name,
        "unit": unit,
        "count": len(rows),
        "y": rows.y[-1],
        "low": rows.y.min(),
        "high": rows.y.max(),
    } | dates


def _line(rows: Rows) -> str:
    """An SVG path through the least and the most at each pixel across, so that a single slip shows."""
    days = (rows.dates - rows.dates[0]).astype(int)
    across, starts = np.unique(days * _WIDTH // max(days[-1], 1), return_index=True)
    down = (rows.y.max() - rows.y) / span * _HEIGHT if (span := np.ptp(rows.y)) else np.full(len(rows), _HEIGHT / 2)
    ends = zip(across, np.minimum.reduceat(down, starts), np.maximum.reduceat(down, starts), strict=True)
    return "M" + " ".join(f"{x} {high:.0f} {x} {low:.0f}" for x, high, low in ends)
