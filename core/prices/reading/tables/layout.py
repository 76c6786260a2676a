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
from .date_columns import GUESSED, date_column_sets
from .date_lines import (
    TOP,
    Line,
    column_heading,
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

    @property
    def headings(self) -> tuple[str, ...]:
        """The words of the header without its dates; for a table without a header, its width."""
        codes = self.grid.codes[self.tiers][self.grid.kinds[self.tiers] == Kind.TEXT]
        return tuple(self.grid.cells.texts(codes)) or (f"{len(self.grid.columns) * (not self.date_rows)}",)

    @property
    def trust(self) -> float:
        """What the headings say for these dates, or against them."""
        lines = self.date_rows + self.date_columns
        return sum(min(line.trust, 0) for line in lines) or min(line.trust for line in lines)

    def flag_for(self, at: int) -> str:
        """A column as a flag names it: by its heading where that is its own, else by its number."""
        texts = self.grid.cells.texts(self.grid.codes[self.tiers, at])
        heading = next((text for text in reversed(texts) if text and not text.startswith("#")), "")
        own = heading and "," not in heading and columns_named(self.grid, heading, "", self.tiers) == [at]
        return heading if own else f"column {self.grid.columns[at]}"

    @property
    def dated_by(self) -> str:
        return "the header" if self.date_rows else " and ".join(repr(self.flag_for(c.at)) for c in self.date_columns)

    @property
    def settings(self) -> dict[str, str]:
        """Those that select it."""
        columns = ",".join(self.flag_for(line.at) for line in self.date_columns)
        return {"layout": "across"} if self.date_rows else {"date_column": columns}


def propose_layouts(grid: Grid, settings: ReadSettings) -> list[Layout]:
    """The ways in which the dates may run that the settings allow, the likeliest first."""
    if not grid.with_numbers.any():
        raise NoTable(
            f"It holds no numbers, only text from {grid.text(0, int(np.argmax(grid.codes[0] != 0)))[:40]!r} on. "
            "Check that it is a complete table, with prices such as 12500 or Rp 12.500."
        )
    if settings.date_column:
        return _down(grid, [_named_date_columns(grid, settings.date_column)])
    rows = [] if settings.layout == "down" else find_date_rows(grid)
    if rows:
        columns = next(iter(date_column_sets(grid, rows[-1].at + 1, beside_rows=parts_of(rows))), [])
        rows = with_counts_named(grid, rows, parts_of(rows + columns))
        if not _rival(rows, columns):
            return [Layout(grid, _start_across(grid, rows), columns, rows)]
        if settings.layout == "across" or _rows_win(grid, rows, columns):
            return [Layout(grid, _start_across(grid, rows), [], rows)]
    sets = date_column_sets(grid, 0) if settings.layout != "across" else []
    guessed = all(line.trust == GUESSED for lines in sets for line in lines[:1])
    lone = _lone_date_row(grid) if guessed and settings.layout != "down" else []
    if lone or sets:
        return ([Layout(grid, _start_across(grid, lone), [], lone)] if lone else []) + _down(grid, sets)
    raise NoTable(
        f"No column or row of dates was found; the first row holds {listed(grid.cells.texts(grid.codes[0, :TOP]))}. "
        "Name the column with --date-column, and write dates as 2025-01-31."
    )


def _down(grid: Grid, sets: list[list[Line]]) -> list[Layout]:
    starts = [(_start_down(grid, lines), lines) for lines in sets]
    if sets and all(start is None for start, _ in starts):
        raise NoTable("There are dates, but no numbers beside them. A price is a number such as 12500 or Rp 12.500.")
    return [Layout(grid, start, lines, []) for start, lines in starts if start is not None]


def columns_named(grid: Grid, name: str, flag: str, rows: list[int]) -> list[int]:
    """The columns with that heading in one of the rows; else that of the number, or several between commas."""
    headings = [(column, text) for row in rows for column, text in enumerate(grid.cells.texts(grid.codes[row])) if text]
    for same in (str.strip, plain_words):
        if found := [column for column, text in headings if same(text) == same(name) != ""]:
            return list(dict.fromkeys(found))
    number = name.removeprefix("column ")
    if number.isdecimal() and int(number) in grid.columns:
        return [int(np.searchsorted(grid.columns, int(number)))]
    if "," in name:
        return [column for part in name.split(",") for column in columns_named(grid, part, flag, rows)]
    known = listed(dict.fromkeys(text for _, text in headings), most=12)
    raise NoTable(f"There is no column {name!r}. Give {flag} a column's number, or a heading: {known}.")


def _named_date_columns(grid: Grid, name: str) -> list[Line]:
    """One column, which others may complete, or several with commas between them, as in 'year,month'."""
    above = sorted({0, *np.flatnonzero(~grid.with_numbers[:TOP])[:20]})
    named = columns_named(grid, name, "--date-column", above)
    sets = date_column_sets(grid, 0)
    if exact := [lines for lines in sets if {line.at for line in lines} == set(named) and YEAR in parts_of(lines)]:
        return exact[0]
    column = named[0]
    row, role = column_heading(grid, column)
    with_numbers = np.flatnonzero(grid.with_numbers)
    rows = with_numbers[np.searchsorted(with_numbers, row, "right") :]
    rows = rows[spread(len(rows))]
    line = line_of(grid.cells, column, grid.codes[rows, column], role if role in TIMES else Role.DATE)
    if line is None:
        example = grid.cite(rows[0] if len(rows) else 0, column)
        raise InputError(f"Column {name!r} does not hold dates: {example}. Write dates as 2025-01-31.")
    if {YEAR, MONTH} <= line.parts:
        return [line]
    return [line, *(other for other in next(iter(sets), []) if not other.parts & line.parts)]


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


def _start_down(grid: Grid, columns: list[Line]) -> int | None:
    """From the first dated price upwards, so that a first row with a bad date or no price is not taken for a header."""
    line = columns[0]
    heading = column_heading(grid, line.at)[0]
    numbers = np.delete(grid.kinds == Kind.NUMBER, [column.at for column in columns], axis=1).any(axis=1)
    candidates = np.flatnonzero(numbers[heading + 1 :])[:TOP] + heading + 1
    dated = stamps_of(grid.cells, grid.codes[candidates, line.at], line.role)[0][:, GRAIN] > 0
    if not dated.any():
        return None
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
