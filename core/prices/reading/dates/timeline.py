"""The date of every cell in a table's body, put together from its row, its column and the titles."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from ....arrays import Bools, Dates, Floats, Ints
from ....errors import InputError
from ..cells.date_forms import BUDDHIST_ERA, DAY, GRAIN, MONTH, WEEK, YEAR, Grain, Stamp
from ..cells.grid import Cells, Kind
from ..findings import Findings, NoTable
from ..tables.date_lines import Line, stamps_of
from ..tables.layout import Layout
from ..vectors import carried, group
from ..words import MONTHS, Role, plain_words
from .order import Cite, dates_of, mend_swapped, mondays, settle_crop_years, settle_day_or_year, settle_order


@dataclass(frozen=True)
class Axis:
    """The rows of the body, or its columns. Those with the same date cells share an id."""

    ids: Ints
    first: Ints
    stamps: Ints
    """By id. A grain of -1 marks a cell that is not a date."""
    seconds: Floats


@dataclass(frozen=True)
class Timeline:
    """Arrays by the id of a row and the id of a column."""

    dates: Dates
    grains: Ints
    seconds: Floats


def row_axis(layout: Layout) -> Axis:
    lines = []
    for line in layout.date_columns:
        codes = layout.body[:, line.at]
        finest = line is layout.date_columns[0]
        lines.append((carried(codes) if not finest or _is_merged(layout, codes) else codes, line))
    return _axis(layout.grid.cells, lines, len(layout.body))


def _is_merged(layout: Layout, codes: Ints) -> bool:
    """Whether a date is written once for the rows of several series."""
    if codes.all():
        return False
    blank = (codes == 0) & (layout.grid.kinds[layout.start :] == Kind.NUMBER).any(axis=1)
    repeated = (codes[1:] == codes[:-1]) & (codes[1:] != 0)
    named = (layout.grid.kinds[layout.start :][blank] == Kind.TEXT).any(axis=1)
    return bool(blank.sum() >= max(2, np.count_nonzero(codes) / 2) and not repeated.any() and named.mean() > 0.5)


def column_axis(layout: Layout) -> Axis:
    grid, lines = layout.grid, []
    for line in reversed(layout.date_rows):
        codes = grid.codes[line.at].copy()
        codes[[column.at for column in layout.date_columns]] = 0
        codes[: np.argmax(stamps_of(grid.cells, codes, line.role)[0][:, GRAIN] > 0)] = 0
        subheaded = grid.codes[line.at + 1 : layout.start].any(axis=0)
        lines.append((carried(codes, (codes != 0) | ~subheaded), line))
    return _axis(grid.cells, lines, len(grid.columns))


def _axis(cells: Cells, lines: list[tuple[Ints, Line]], length: int) -> Axis:
    inherited = [codes for line in lines for codes in _inherited(cells, *line)]
    ids, first = group(*(codes for codes, _ in lines), *inherited) if lines else group(np.zeros(length, np.int64))
    stamps: Ints = np.zeros((len(first), len(Stamp._fields)), np.int16)
    seconds, bad = np.zeros(len(first)), np.zeros(len(first), bool)
    for codes, line in lines:
        found, times = stamps_of(cells, codes[first], line.role)
        bad |= (found[:, GRAIN] == 0) & (codes[first] != 0)
        stamps, seconds = _merged(stamps, found), seconds + times
    for codes in inherited:
        found = stamps_of(cells, codes[first], Role.YEAR)[0]
        stamps[:, YEAR] = np.where(stamps[:, YEAR] > 0, stamps[:, YEAR], found[:, YEAR])
        stamps[:, MONTH] += found[:, MONTH] * ((stamps[:, MONTH] == 0) & (stamps[:, GRAIN] > Grain.MONTH))
    stamps[bad, GRAIN] = -1
    return Axis(ids, first, stamps, seconds)


def _inherited(cells: Cells, codes: Ints, line: Line) -> list[Ints]:
    """In a line such as 2021, Jan, Feb, a cell without a year has that of the last cell with one."""
    if line.role == Role.YEAR or {YEAR, DAY} <= line.parts:
        return []
    ids, first = group(codes)
    stamps = stamps_of(cells, codes[first], line.role)[0]
    has_year, partial = stamps[:, YEAR] > 0, (stamps[:, YEAR] == 0) & (stamps[:, GRAIN] > 0)
    if not (has_year.any() and partial.any()):
        return []
    return [carried(codes, has_year[ids])]


def _merged(stamps: Ints, other: Ints) -> Ints:
    merged = np.where(stamps != 0, stamps, other)
    merged[..., GRAIN] = np.maximum(stamps[..., GRAIN], other[..., GRAIN])
    return merged


def build_timeline(
    layout: Layout,
    rows: Axis,
    columns: Axis,
    used: Bools,
    hints: Sequence[str],
    dayfirst: bool | None,
    findings: Findings,
) -> Timeline:
    """`used` marks the ids of the rows that hold prices. `hints` may give a year that the table lacks."""
    shape = len(rows.first), len(columns.first)
    stamps = _merged(rows.stamps[:, None], columns.stamps[None, :])
    for axis, lines, along in (
        (rows, layout.date_columns, np.s_[:, None]),
        (columns, layout.date_rows, np.s_[None, :]),
    ):
        if lines:
            stamps[np.broadcast_to((axis.stamps[:, GRAIN] <= 0)[along], shape)] = 0
    stamps = stamps.reshape(-1, stamps.shape[-1])
    at = np.flatnonzero((stamps[:, GRAIN] > 0) & np.repeat(used, shape[1]))

    def cite(number: int) -> str:
        row, column = divmod(int(at[number]), shape[1])
        return cite_date(layout, rows.first[row], columns.first[column])

    dates, grains = np.full(len(stamps), np.datetime64("NaT", "D")), np.zeros(len(stamps), np.int8)
    if len(at):
        known = stamps[at]
        dates[at], grains[at] = _resolved(known, hints, dayfirst, cite, findings), known[:, GRAIN]
    return Timeline(dates.reshape(shape), grains.reshape(shape), rows.seconds[:, None] + columns.seconds[None, :])


def cite_date(layout: Layout, row: int, column: int) -> str:
    """The cells that date a cell of the body."""
    cited = [layout.grid.cite(layout.start + row, line.at) for line in layout.date_columns]
    cited += [layout.grid.cite(line.at, column) for line in layout.date_rows if layout.grid.codes[line.at, column]]
    return " and ".join(cited)


def _resolved(stamps: Ints, hints: Sequence[str], dayfirst: bool | None, cite: Cite, findings: Findings) -> Dates:
    settle_day_or_year(stamps)
    settle_crop_years(stamps, cite, findings)
    if stamps[:, YEAR].min() >= 2500 and stamps[:, YEAR].max() <= date.today().year + BUDDHIST_ERA + 1:
        stamps[:, YEAR] -= BUDDHIST_ERA
        findings.notes.append(f"The years are Buddhist, so {BUDDHIST_ERA} is taken off")
    borrowed = _complete_from(hints, stamps, cite, findings)
    settle_order(stamps, dayfirst, cite, findings)
    if dayfirst is None:
        mend_swapped(stamps, cite, findings)
    if borrowed:
        _check_one_year(stamps, cite)
    month = np.where(stamps[:, GRAIN] == Grain.YEAR, 1, stamps[:, MONTH])
    dates = dates_of(stamps[:, YEAR], month, np.where(stamps[:, GRAIN] == Grain.DAY, stamps[:, DAY], 1))
    weeks = np.flatnonzero((stamps[:, GRAIN] == Grain.WEEK) & (stamps[:, YEAR] > 0) & (stamps[:, WEEK] > 0))
    if len(weeks):
        dates[weeks] = mondays(stamps[weeks], lambda number: cite(weeks[number]), findings)
    return dates


def _complete_from(hints: Sequence[str], stamps: Ints, cite: Cite, findings: Findings) -> bool:
    """Take the year, and the month if it is lacking too, from the first hint that names exactly one."""
    lacking = [YEAR] if not stamps[:, YEAR].any() else []
    in_month = stamps[:, GRAIN].max() == Grain.DAY or 0 < stamps[:, WEEK].max() <= 5
    lacking += [MONTH] if in_month and not stamps[:, MONTH].any() else []
    for part in lacking:
        named = [(hint, found) for hint in hints if len(found := _mentioned(hint, part)) == 1]
        word = "year" if part == YEAR else "month"
        if not named:
            raise NoTable(f"The dates have no {word}: {cite(0)}. Add a column for it, or a title that names it.")
        stamps[:, part] = named[0][1].pop()
        findings.notes.append(f"The {word} is taken from {named[0][0][:80]!r}")
    return YEAR in lacking


def _mentioned(hint: str, part: int) -> set[int]:
    if part == YEAR:
        return {int(year) for year in re.findall(r"(?<!\d)((?:19|20)\d\d)(?![\d=])", hint)}
    return {MONTHS[word] for word in re.findall(r"[a-z]+", plain_words(hint)) if word in MONTHS}


def _check_one_year(stamps: Ints, cite: Cite) -> None:
    months = stamps[:, MONTH]
    turns = np.flatnonzero(np.abs(np.diff(months)) == 11)
    if len(turns) and np.count_nonzero(np.diff(months)) == len(np.unique(months)) - 1 and len(np.unique(months)) > 2:
        raise InputError(f"The dates run into another year but name none: {cite(turns[0] + 1)}. Write the years.")
