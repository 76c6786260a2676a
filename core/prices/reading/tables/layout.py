"""Where the titles, the header and the body of a table are, and which way its dates run."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....arrays import Bools, Ints
from ....errors import InputError
from ....settings.read import ReadSettings
from ....text import listed
from ..cells.date_forms import DAY, GRAIN, MONTH, YEAR
from ..cells.grid import Grid, Kind
from ..findings import NoTable
from ..vectors import distinct, spread, tally
from ..words import TIMES, Role, plain_words, role_of
from .date_lines import (
    TOP,
    Line,
    column_heading,
    find_date_columns,
    find_date_rows,
    is_year_row,
    line_of,
    parts_of,
    row_line,
    stamps_of,
    with_counts_named,
)

_MOST_TIERS = 6


@dataclass(frozen=True)
class Layout:
    """A price's date is made of the parts in its row's date columns and in its column's date rows."""

    grid: Grid
    start: int
    """The first row of the body."""
    date_columns: list[Line]
    date_rows: list[Line]

    @property
    def body(self) -> Ints:
        return self.grid.codes[self.start :]

    @cached_property
    def numeric(self) -> Bools:
        """The columns that hold numbers rather than words."""
        return _numeric(self.grid.kinds[self.start :], self.date_columns)

    @cached_property
    def tiers(self) -> list[int]:
        """The rows of the header, from the top. It ends upwards at a title or an empty row."""
        grid, tiers = self.grid, [line.at for line in self.date_rows]
        for row in range(self.start - 1, max(self.start - 1 - _MOST_TIERS, -1), -1):
            if row in tiers or (tiers and row > min(tiers)):
                tiers.append(row)
                continue
            headed = bool(grid.codes[tiers][:, self.numeric].any())
            if headed and grid.rows[row + 1] - grid.rows[row] > 1:
                break
            if self._is_title(row):
                break
            tiers.append(row)
        return sorted(set(tiers))

    def _is_title(self, row: int) -> bool:
        codes = self.grid.codes[row]
        first = self.grid.text(row, int(np.argmax(codes != 0)))
        if first.endswith(":") or first.startswith("# "):
            return row < self.start - 1 or not codes[self.numeric].any()
        lone = distinct(codes[codes != 0]) == 1 and (codes[0] != 0 or not codes[self.numeric].any())
        return lone and (role_of(first) == Role.UNKNOWN or len(first.split()) > 3)

    @cached_property
    def titles(self) -> list[str]:
        """The rows above the header, from the top."""
        rows = self.grid.codes[: min(self.tiers, default=self.start)][-TOP:]
        return [" ".join(dict.fromkeys(self.grid.cells.texts(row[row != 0][:TOP]))) for row in rows]


def find_layout(grid: Grid, settings: ReadSettings) -> Layout:
    if not (grid.kinds == Kind.NUMBER).any():
        raise NoTable(
            f"It holds no numbers, only text from {grid.text(0, int(np.argmax(grid.codes[0] != 0)))[:40]!r} on. "
            "Check that it is a complete table, with prices such as 12500 or Rp 12.500."
        )
    rows = [] if settings.layout == "down" or settings.date_column else find_date_rows(grid)
    if settings.date_column:
        columns = _named_date_columns(grid, settings.date_column)
    else:
        columns = find_date_columns(grid, below=rows[-1].at + 1 if rows else 0)
    rows = with_counts_named(grid, rows, parts_of(rows + columns))
    if rows and _rival(rows, columns):
        across = settings.layout == "across" or _rows_win(grid, rows, columns)
        rows, columns = (rows, []) if across else ([], find_date_columns(grid, below=0))
    if not rows and settings.layout != "down" and (not columns or settings.layout == "across"):
        rows, columns = _lone_date_row(grid), []
    if rows:
        return Layout(grid, _start_across(grid, rows), columns, rows)
    if columns:
        return Layout(grid, _start_down(grid, columns), columns, [])
    raise NoTable(
        f"No column or row of dates was found; the first row holds {listed(grid.cells.texts(grid.codes[0, :TOP]))}. "
        "Name the column with --date-column, and write dates as 2025-01-31."
    )


def column_named(grid: Grid, name: str, flag: str, rows: Ints | list[int]) -> list[int]:
    """The columns with that heading in one of the rows; else the column of that number."""
    headings = [(column, text) for row in rows for column, text in enumerate(grid.cells.texts(grid.codes[row])) if text]
    for same in (str.strip, plain_words):
        if found := [column for column, text in headings if same(text) == same(name) != ""]:
            return list(dict.fromkeys(found))
    number = name.removeprefix("column ")
    if number.isdecimal() and int(number) in grid.columns:
        return [int(np.searchsorted(grid.columns, int(number)))]
    known = listed(dict.fromkeys(text for _, text in headings), most=12)
    raise NoTable(f"There is no column {name!r}. Give {flag} a column's number, or a heading: {known}.")


def _named_date_columns(grid: Grid, name: str) -> list[Line]:
    above = np.flatnonzero(~(grid.kinds[:TOP] == Kind.NUMBER).any(axis=1))[:20]
    column = column_named(grid, name, "--date-column", sorted({0, *above}))[0]
    row, role = column_heading(grid, column)
    with_numbers = np.flatnonzero((grid.kinds == Kind.NUMBER).any(axis=1))
    rows = with_numbers[np.searchsorted(with_numbers, row, "right") :]
    rows = rows[spread(len(rows))]
    line = line_of(grid.cells, column, grid.codes[rows, column], role if role in TIMES else Role.DATE)
    if line is None:
        example = grid.cite(rows[0] if len(rows) else 0, column)
        raise InputError(f"Column {name!r} does not hold dates: {example}. Write dates as 2025-01-31.")
    if {YEAR, MONTH} <= line.parts:
        return [line]
    return [line, *(other for other in find_date_columns(grid, below=0) if not other.parts & line.parts)]


def _rival(rows: list[Line], columns: list[Line]) -> bool:
    """Whether both would give the same part of a date, or one gives the day and needs no help."""
    across, down = parts_of(rows), parts_of(columns)
    return bool(columns) and bool(across & down or {MONTH, DAY, YEAR} in (across, down))


def _rows_win(grid: Grid, rows: list[Line], columns: list[Line]) -> bool:
    codes = grid.codes[rows[-1].at]
    several = distinct(codes[np.isin(grid.cells.kind[codes], (Kind.DATE, Kind.NUMBER))]) > 1
    return several and ({YEAR, MONTH} <= parts_of(rows) or (YEAR in parts_of(rows) and parts_of(columns) == {YEAR}))


def _lone_date_row(grid: Grid) -> list[Line]:
    """A single day's or year's prices, under its date."""
    numbers = grid.kinds[:TOP] == Kind.NUMBER
    for row in range(len(numbers) - 1):
        heads = (grid.kinds[row] == Kind.DATE) & numbers[row + 1 : row + 4].any(axis=0)
        if row and not grid.codes[row, 0] and is_year_row(grid, row):
            heads = numbers[row]
        if heads[1:].any() and (line := row_line(grid, row, Role.DATE)):
            return [line]
    return []


def _numeric(kinds: Ints, date_columns: list[Line]) -> Bools:
    numbers = kinds == Kind.NUMBER
    words = (kinds >= Kind.DATE) & numbers.any(axis=1)[:, None]
    numeric = tally(numbers, 0) >= tally(words, 0)
    numeric &= numbers.any(axis=0) | ~(kinds >= Kind.DATE).any(axis=0)
    numeric[[line.at for line in date_columns]] = False
    return np.asarray(numeric)


def _start_across(grid: Grid, rows: list[Line]) -> int:
    """Under the dates may stand more of the header, such as a row of weekdays or of markets."""
    last = rows[-1].at
    dated = stamps_of(grid.cells, grid.codes[last], rows[-1].role)[0][:, GRAIN] > 0
    dated[0] = False
    for row in range(last + 1, len(grid.rows)):
        if Kind.NUMBER in grid.kinds[row] or Kind.TEXT not in grid.kinds[row, dated]:
            return row
    return last + 1


def _start_down(grid: Grid, columns: list[Line]) -> int:
    """From the first dated price upwards, so that a first row with a bad date or no price is not taken for a header."""
    line = columns[0]
    heading = column_heading(grid, line.at)[0]
    numbers = np.delete(grid.kinds == Kind.NUMBER, [column.at for column in columns], axis=1).any(axis=1)
    candidates = np.flatnonzero(numbers[heading + 1 :])[:TOP] + heading + 1
    dated = stamps_of(grid.cells, grid.codes[candidates, line.at], line.role)[0][:, GRAIN] > 0
    if not dated.any():
        raise NoTable("There are dates, but no numbers beside them. A price is a number such as 12500 or Rp 12.500.")
    start = first = int(candidates[np.argmax(dated)])
    numeric = _numeric(grid.kinds[first : first + 2000], columns)
    for row in range(first - 1, heading, -1):
        kinds = grid.kinds[row]
        if (kinds[numeric] >= Kind.DATE).any() and kinds[line.at] != Kind.DATE:
            return row + 1
        if Kind.NUMBER in kinds[numeric] and not any(map(str.isdigit, grid.text(row, line.at))) and heading < 0:
            return row + 1
        if heading >= 0 or kinds[line.at] in (Kind.DATE, Kind.NUMBER) or Kind.NUMBER in kinds[numeric]:
            start = row
    return start
