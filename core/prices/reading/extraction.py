"""From one table's grid to its prices: the steps in order, and an account of every cell left out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...arrays import Bools, Floats, Ints
from ...settings.read import ReadSettings
from ...text import listed
from .columns import Columns, choose_columns
from .date_forms import GRAIN, Grain
from .findings import Findings, NoTable, counted
from .grid import Grid, Kind
from .layout import Layout, find_layout
from .limits import check_series
from .names import Label, Naming, column_keys, name_lines, numbered_twins, row_keys
from .table import Shape, Table, finished
from .timeline import Axis, Timeline, build_timeline, cite_date, column_axis, row_axis
from .values import Context, mend_thousands, read_values
from .vectors import any_along, group
from .words import FORECAST, SUMMARY, TOTAL, Role, plain_words


@dataclass(frozen=True)
class Request:
    settings: ReadSettings
    drivers: Sequence[str]
    hints: tuple[str, ...] = ()
    """The names of the sheet and the file, which may hold a year that the table lacks."""
    verbatim: bool = False


@dataclass(frozen=True)
class _Body:
    """The cells that may hold prices: every row of the body, in the columns of prices."""

    layout: Layout
    columns: Columns
    down: Axis
    across: Axis

    @cached_property
    def at(self) -> Ints:
        return np.array([column.at for column in self.columns.values])

    @cached_property
    def codes(self) -> Ints:
        return self.layout.body[:, self.at]

    @cached_property
    def kinds(self) -> Ints:
        return self.layout.grid.kinds[self.layout.start :, self.at]

    @cached_property
    def priced(self) -> Bools:
        return any_along(self.codes, 1)

    def spread(self, by_ids: NDArray[Any]) -> NDArray[Any]:
        """An array of the timeline, for each cell."""
        return by_ids[:, self.across.ids[self.at]].take(self.down.ids, axis=0)

    def cite(self, row: int, column: int) -> str:
        return self.layout.grid.cite(self.layout.start + row, self.at[column])

    def cite_date(self, row: int, column: int) -> str:
        return cite_date(self.layout, row, self.at[column])


def extract(grid: Grid, request: Request, findings: Findings) -> Table:
    settings, first_note = request.settings, len(findings.notes)
    layout = find_layout(grid, settings)
    down, across = row_axis(layout), column_axis(layout)
    dated_columns = across.stamps[across.ids, GRAIN] > 0
    body = _Body(layout, choose_columns(layout, dated_columns, settings, request.drivers, findings), down, across)

    used = np.zeros(len(down.first), bool)
    used[down.ids[body.priced]] = True
    timeline = build_timeline(layout, down, across, used, _hints(layout, request), settings.dayfirst, findings)
    dated = ~np.isnat(timeline.dates) | (~used & (down.stamps[:, GRAIN] >= Grain.MONTH))[:, None]
    wanted = _dated(body, body.spread(dated), findings) & ~_forecasts(body, findings)[:, None]
    context = Context.of(grid, request.verbatim)
    values = _values(body, wanted, settings.decimal, context, findings)
    wanted &= ~np.isnan(values)
    if not wanted.any():
        raise NoTable("It holds no price with a date. Name the columns with --date-column and --value-column.")

    by_row, by_column = _namings(body, wanted, request, findings)
    series, labels = _series(body, by_row, by_column, wanted)
    by_point = _picked(grid.cells.numerals.by_point.take(body.codes), wanted)
    prices = mend_thousands(_picked(values, wanted), by_point, series, settings.decimal, context, findings)
    drivers = {name: _driver(body, at, request, context, findings) for name, at in body.columns.drivers.items()}
    drivers = {name: _picked(driver, wanted) for name, driver in drivers.items()}
    shape = _shape(body, by_row, by_column, int(timeline.grains.max()))
    findings.notes.insert(first_note, _described(body, shape))
    dates = _picked(body.spread(timeline.dates), wanted)
    table = Table(labels, series, dates, prices, drivers, shape, tuple(layout.titles), request.verbatim)
    return _finished(table, body, timeline, wanted, settings, findings)


def _picked(cells: NDArray[Any], wanted: Bools) -> NDArray[Any]:
    """The wanted cells, column by column. An array that holds for every row or every column is repeated."""
    cells = np.broadcast_to(cells, wanted.shape).T
    return cells.ravel() if wanted.all() else cells[wanted.T]


def _finished(
    table: Table, body: _Body, timeline: Timeline, wanted: Bools, settings: ReadSettings, findings: Findings
) -> Table:
    kept = ~_summaries(table, _picked(body.spread(timeline.grains), wanted), settings, findings)

    def cite(number: int) -> str:
        column, row = np.argwhere(wanted.T)[kept][number]
        return body.cite_date(row, column)

    seconds = _picked(body.spread(timeline.seconds), wanted)[kept] if timeline.seconds.any() else None
    percent = body.layout.grid.cells.numerals.percent
    return finished(table.where(kept), seconds, bool(percent.any() and percent[body.codes].any()), cite, findings)


def _hints(layout: Layout, request: Request) -> list[str]:
    corner = layout.grid.codes[layout.tiers, :4].ravel()
    return [*reversed(layout.titles), *filter(None, layout.grid.cells.texts(corner)), *request.hints]


def _dated(body: _Body, dated: Bools, findings: Findings) -> Bools:
    """Accounts for numbers without a date: those of a row of totals, or those beside a date that cannot be read."""
    layout, numbers = body.layout, body.kinds == Kind.NUMBER
    bad = numbers & ~dated
    lost = np.flatnonzero(bad.any(axis=1))
    words = (plain_words(" ".join(layout.grid.cells.texts(layout.body[row, :20]))) for row in lost[:1000])
    summaries = [row for row, text in zip(lost, words, strict=False) if SUMMARY.search(text) and not dated[row].any()]
    if summaries:
        findings.notes.append(f"Left out: {counted(len(summaries), 'row')} of totals or notes, without a date")
    bad[summaries] = False
    if bad.any():
        axis = 1 if not layout.date_rows else 0 if not layout.date_columns else ()
        first = body.cite_date(*np.argwhere(bad)[0])
        remedy = "Write it as 2025-01-31, or name the column of dates with --date-column."
        findings.unreadable(
            int(bad.any(axis).sum()), int(numbers.any(axis).sum()), f"{first}, which is not a date", remedy
        )
    return dated


def _forecasts(body: _Body, findings: Findings) -> Bools:
    """Rows that their publisher flags as forecasts."""
    flagged = np.zeros(len(body.codes), bool)
    for column in body.columns.others:
        if column.role in (Role.FLAG, Role.UNIT, Role.REMARK, Role.UNKNOWN) and not body.layout.numeric[column.at]:
            ids, codes = pd.factorize(body.layout.body[:, column.at])
            texts = body.layout.grid.cells.texts(codes) if len(codes) <= 50 else [""] * len(codes)
            flagged |= np.array([bool(FORECAST.fullmatch(text.casefold())) for text in texts])[ids]
    if flagged.all():
        return ~flagged
    if flagged.any():
        findings.notes.append(f"Missing: {counted(int(flagged.sum()), 'row')} flagged as forecasts")
    return flagged


def _values(body: _Body, wanted: Bools, decimal: str | None, context: Context, findings: Findings) -> Floats:
    grid, codes = body.layout.grid, body.codes if wanted.all() else body.codes * wanted
    if body.layout.date_rows:  # a column is one date here, too few cells to decide by
        values = read_values(
            grid, codes.reshape(-1, 1), decimal, context, lambda n, _: body.cite(*divmod(n, len(body.at))), findings
        ).reshape(codes.shape)
    else:
        values = read_values(grid, codes, decimal, context, body.cite, findings)
    absent = np.isnan(values) & wanted
    if not absent.any():
        return values
    bad = absent & (body.kinds > Kind.MISSING)
    if bad.any():
        remedy = "Write a number or leave it empty; --decimal and --value-column say how and where to read prices."
        first = f"{body.cite(*np.argwhere(bad)[0])}, which is not a price"
        findings.unreadable(int(bad.sum()), int(np.count_nonzero(codes)), first, remedy)
    if (marks := codes[absent & ~bad]).size:
        spellings = [text or "empty" for text in grid.cells.texts(pd.unique(marks))]
        findings.notes.append(f"Missing: {counted(len(marks), 'cell')} ({listed(spellings)})")
    return values


def _driver(body: _Body, at: int, request: Request, context: Context, findings: Findings) -> Floats:
    """A driver's cells are read as the prices are, but zero is a value, and it need not be in rupiah."""
    alone = replace(body, columns=replace(body.columns, values=[replace(body.columns.values[0], at=at)]))
    dated = (body.down.stamps[body.down.ids, GRAIN] > 0)[:, None]
    context = replace(context, rupiah=False, standard=True)
    return _values(alone, dated, request.settings.decimal, context, Findings(warnings=findings.warnings))


def _namings(body: _Body, wanted: Bools, request: Request, findings: Findings) -> tuple[Naming, Naming]:
    layout, cells, tidy = body.layout, body.layout.grid.cells, not request.verbatim
    rows, columns = any_along(wanted, 1), any_along(wanted, 0)
    keys = row_keys(layout, body.columns, request.settings.key_columns, body.priced, tidy)
    by_column = name_lines(cells, column_keys(layout, body.columns), body.across.ids[body.at], columns, tidy, False)
    by_row = name_lines(cells, keys, body.down.ids, rows, tidy, promote=not any(by_column.labels[0].parts))
    if not layout.date_rows:
        by_column = numbered_twins(_with_headings(body, by_column, by_row, columns), body.codes.T, columns, findings)
    elif not layout.date_columns:
        by_row = numbered_twins(by_row, body.codes, rows, findings)
    return by_row, by_column


def _with_headings(body: _Body, by_column: Naming, by_row: Naming, live: Bools) -> Naming:
    """One column of prices beside keys needs no name. Any other that has none goes by its heading or number."""
    if len(body.at) == 1 and by_row.headings and not _is_wide(body, by_column):
        return replace(by_column, labels=[replace(by_column.labels[0], parts=())])
    labels = [by_column.labels[number] for number in by_column.ids]
    labels = [
        label if label.parts else replace(label, parts=(column.heading,))
        for label, column in zip(labels, body.columns.values, strict=True)
    ]
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels[at] for at in np.flatnonzero(live)))}
    return Naming(np.array([numbers.get(label, 0) for label in labels]), list(numbers), [])


def _is_wide(body: _Body, by_column: Naming) -> bool:
    """Whether the only column of prices is headed by a commodity, beside keys that are only places."""
    items = any(
        column.role in (Role.ITEM, Role.UNKNOWN) for column in body.columns.others if not body.layout.numeric[column.at]
    )
    return bool(by_column.labels[0].parts) and not items and bool(body.layout.tiers)


def _series(body: _Body, by_row: Naming, by_column: Naming, wanted: Bools) -> tuple[Ints, list[Label]]:
    rows, columns = _picked(by_row.ids[:, None], wanted), _picked(by_column.ids[None, :], wanted)
    series, first = group(rows, columns) if len(by_column.labels) > 1 else group(rows)
    check_series(len(first))
    labels = []
    items_first = body.layout.date_rows or any(other.role == Role.ITEM for other in body.columns.others)
    for row, column in zip(rows[first].tolist(), columns[first].tolist(), strict=True):
        left, top = by_row.labels[row], by_column.labels[column]
        parts = (left.parts + top.parts) if items_first else (top.parts + left.parts)
        labels.append(Label(parts or ("price",), left.units + top.units))
    return series, labels


def _summaries(table: Table, grains: Ints, settings: ReadSettings, findings: Findings) -> Bools:
    """Prices for a longer period than the rest of their series, such as a year among months, and rows of totals."""
    coarser = np.zeros(len(grains), bool)
    if grains.min() < grains.max():
        first_day = table.dates == table.dates.astype("datetime64[M]")
        apparent = np.where((grains == Grain.DAY) & first_day, Grain.MONTH, grains)
        counts = np.zeros((len(table.labels), len(Grain)), np.int64)
        np.add.at(counts, (table.series, apparent), 1)
        usual = len(Grain) - 1 - np.argmax(counts[:, ::-1] >= counts.max(axis=1, keepdims=True) / 3, axis=1)
        coarser = grains < np.minimum(usual, Grain.WEEK)[table.series]
    if coarser.any():
        findings.notes.append(f"Left out: {counted(int(coarser.sum()), 'value')} for a longer period, such as a year")
    totals = np.array([all(map(TOTAL.fullmatch, label.parts)) for label in table.labels])
    if totals.any() and not (totals.all() or table.verbatim or settings.series or settings.value_column):
        findings.notes.append("Left out: the row of totals (name it with --series to read it)")
        coarser |= totals[table.series]
    return coarser


def _shape(body: _Body, by_row: Naming, by_column: Naming, grain: int) -> Shape:
    layout = body.layout
    direction = (
        "down and across" if layout.date_columns and layout.date_rows else "across" if layout.date_rows else "down"
    )
    names = frozenset(" ".join(label.parts).casefold() for label in by_column.labels)
    return Shape(direction, min(grain, Grain.MONTH), tuple(by_row.headings), names)


def _described(body: _Body, shape: Shape) -> str:
    layout, grid = body.layout, body.layout.grid
    long = shape.direction == "down" and shape.keys
    places = [f"column {grid.columns[line.at]}" for line in sorted(layout.date_columns, key=lambda line: line.at)]
    places += [f"row {grid.rows[line.at]}" if grid.rows[line.at] > 0 else "the labels" for line in layout.date_rows]
    said = [f"{'long' if long else 'wide'}, dates {shape.direction} in {' and '.join(places)}"]
    said.append(f"data from row {grid.rows[layout.start]}" + ("" if layout.tiers else ", no header"))
    if shape.keys:
        said.append(f"series named by {listed(shape.keys)}")
    if not layout.date_rows:
        said.append(f"prices in {listed((column.heading for column in body.columns.values), most=3)}")
    return f"Layout: {'; '.join(said)}"
