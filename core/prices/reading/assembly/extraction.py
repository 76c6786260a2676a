"""From one table's grid to its prices: the steps in order, and an account of every cell left out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ....arrays import Bools, Floats, Ints
from ....settings.read import ReadSettings
from ....text import listed
from ..cells.date_forms import GRAIN, Grain
from ..cells.grid import Kind
from ..cells.values import Context, mend_thousands, read_values
from ..dates.timeline import Timeline, build_timeline, column_axis, row_axis
from ..findings import Findings, NoTable, counted
from ..roles.body import Body, picked
from ..roles.ceilings import ceilings_of
from ..roles.columns import note_unused
from ..roles.names import Naming
from ..roles.prices import choose_columns
from ..roles.series import name_axes, number_series
from ..tables.layout import Layout
from ..vectors import any_along, taken
from ..words import FORECAST, SUMMARY, TOTAL, Role, plain_words
from .table import CEILINGS, Shape, Table, finished


@dataclass(frozen=True)
class Request:
    settings: ReadSettings
    drivers: Sequence[str]
    hints: tuple[str, ...] = ()
    """The names of the sheet and the file, which may hold a year that the table lacks."""
    verbatim: bool = False
    usual_dayfirst: bool | None = None
    """The order of day and month in earlier files, for one that cannot tell its own."""


def extract(layout: Layout, request: Request, findings: Findings) -> Table:
    settings, grid = request.settings, layout.grid
    down, across = row_axis(layout), column_axis(layout)
    dated_columns = across.stamps[across.ids, GRAIN] > 0
    used = np.zeros(len(down.first), bool)
    filled = layout.body[:, dated_columns if layout.date_rows else layout.numeric]
    used[down.ids[any_along(filled, 1) if filled.size else slice(None)]] = True
    timeline = build_timeline(layout, down, across, used, _hints(layout, request), settings.dayfirst, findings)
    row_dates = partial(taken, timeline.dates[:, 0], down.ids)
    columns = choose_columns(layout, dated_columns, row_dates, settings, request.drivers, findings)
    body = Body(layout, columns, down, across)
    dated = ~np.isnat(timeline.dates) | (~used & (down.stamps[:, GRAIN] >= Grain.MONTH))[:, None]
    wanted = _dated(body, body.spread(dated), findings) & ~_forecasts(body, findings)[:, None]
    context = Context.of(grid, request.verbatim)
    values = _values(body, wanted, settings.decimal, context, findings)
    wanted &= ~np.isnan(values)
    if not wanted.any():
        raise NoTable("It holds no price with a date. Name the columns with --date-column and --value-column.")

    by_row, by_column = name_axes(body, values, wanted, settings.key_columns, not request.verbatim, findings)
    note_unused(layout, body.columns, by_row.headings, findings)
    series, labels = number_series(body, by_row, by_column, wanted)
    labels = [replace(label, facts=()) for label in labels] if request.verbatim else labels
    by_point = picked(taken(grid.cells.numerals.by_point, body.codes), wanted)
    prices = mend_thousands(picked(values, wanted), by_point, series, settings.decimal, context, findings)
    drivers = {name: _driver(body, at, request, context, findings) for name, at in body.columns.drivers.items()}
    drivers = {name: picked(driver, wanted) for name, driver in drivers.items()}
    if columns.ceilings:
        drivers[CEILINGS] = ceilings_of(body, wanted, prices, findings)
    shape = _shape(body, by_row, by_column, int(timeline.grains.max()))
    findings.notes.insert(0, _described(body, shape))
    dates = picked(body.spread(timeline.dates), wanted)
    table = Table(labels, series, dates, prices, drivers, shape, tuple(layout.titles), request.verbatim)
    return _finished(table, body, timeline, wanted, settings, findings)


def _finished(
    table: Table, body: Body, timeline: Timeline, wanted: Bools, settings: ReadSettings, findings: Findings
) -> Table:
    kept = ~_summaries(table, picked(body.spread(timeline.grains), wanted), settings, findings)

    def cite(number: int) -> str:
        column, row = np.argwhere(wanted.T)[kept][number]
        return body.cite_date(row, column)

    seconds = picked(body.spread(timeline.seconds), wanted)[kept] if timeline.seconds.any() else None
    percent = body.layout.grid.cells.numerals.percent
    return finished(table.where(kept), seconds, bool(percent.any() and percent[body.codes].any()), cite, findings)


def _hints(layout: Layout, request: Request) -> list[str]:
    corner = layout.grid.codes[layout.tiers, :4].ravel()
    return [*reversed(layout.titles), *filter(None, layout.grid.cells.texts(corner)), *request.hints]


def _dated(body: Body, dated: Bools, findings: Findings) -> Bools:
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


def _forecasts(body: Body, findings: Findings) -> Bools:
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


def _values(body: Body, wanted: Bools, decimal: str | None, context: Context, findings: Findings) -> Floats:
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


def _driver(body: Body, at: int, request: Request, context: Context, findings: Findings) -> Floats:
    """A driver's cells are read as the prices are, but zero is a value, and it need not be in rupiah."""
    alone = replace(body, columns=replace(body.columns, values=[replace(body.columns.values[0], at=at)]))
    dated = (body.down.stamps[body.down.ids, GRAIN] > 0)[:, None]
    context = replace(context, rupiah=False, standard=True)
    return _values(alone, dated, request.settings.decimal, context, Findings(warnings=findings.warnings))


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


def _shape(body: Body, by_row: Naming, by_column: Naming, grain: int) -> Shape:
    layout = body.layout
    direction = (
        "down and across" if layout.date_columns and layout.date_rows else "across" if layout.date_rows else "down"
    )
    names = frozenset(" ".join(label.parts).casefold() for label in by_column.labels)
    return Shape(direction, min(grain, Grain.MONTH), tuple(by_row.headings), names)


def _described(body: Body, shape: Shape) -> str:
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
