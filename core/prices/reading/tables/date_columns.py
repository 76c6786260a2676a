"""Every column that may hold dates or a part of them, and the sets of such columns that make a whole date."""

import re
from dataclasses import replace
from datetime import date

import numpy as np

from ....arrays import Ints
from ..cells.date_forms import BUDDHIST_ERA, DAY, MONTH, WEEK, YEAR
from ..cells.grid import Grid, Kind
from ..vectors import distinct, spread
from ..words import TIMES, Role
from .date_lines import TOP, Line, column_heading, counted_by, line_of, parts_of, runs_as_dates

_HEADED, GUESSED, _BOOKKEEPING = 0.75, -0.75, -1.5
_OF_ENTRY = re.compile(r"(?i)updat|creat|input|releas|modif|scrap|fetch|realtime|unduh|dibuat|kemarin|prev")
_MOST_SETS = 6
"""Each is read in full."""
_SMALL_PARTS = ((Role.MONTH, 2, 12), (Role.QUARTER, 4, 4), (Role.WEEK, 4, 5), (Role.WEEK, 13, 53), (Role.DAY, 2, 31))
"""What a column may count, by the range of its largest number."""


def date_column_sets(grid: Grid, below: int, beside_rows: frozenset[int] | None = None) -> list[list[Line]]:
    """The likeliest set first, and in each set the finest column. `beside_rows` are the parts that the header gives."""
    rows = np.flatnonzero(grid.with_numbers[below:]) + below
    rows = rows[spread(len(rows))]
    lines, guesses = _lines(grid, rows)
    if beside_rows is not None:  # beside dates across, 1, 2, 3 number the rows
        guesses = [line for line in guesses if line.parts == {YEAR} and YEAR not in beside_rows]
    sets: list[list[Line]] = []
    for lead in lines:
        chosen = [lead]
        for line in lines:
            chosen += [line] if _adds_to(line, parts_of(chosen)) else []
        sets.append(chosen)
    sets = [longer for chosen in [*sets, []] for longer in _extended(chosen, guesses) if longer]
    distinct_sets = {frozenset(chosen): sorted(chosen, key=lambda line: -max(line.parts)) for chosen in sets}
    return _worth_reading(grid, rows, list(distinct_sets.values()))


def _lines(grid: Grid, rows: Ints) -> tuple[list[Line], list[Line]]:
    """The columns that hold dates, the likeliest first, and those whose bare numbers might."""
    width = len(grid.columns)
    likely = (grid.kinds[rows] == Kind.DATE).any(axis=0) | (np.arange(width) < TOP) | (np.arange(width) >= width - 5)
    ranked, guesses = [], []
    for column in np.flatnonzero(likely).tolist():
        row, role = column_heading(grid, column)
        codes, heading = grid.codes[rows[rows > row], column], grid.text(row, column) * (row >= 0)
        if line := _column_line(grid, column, codes, role, heading):
            trust = _BOOKKEEPING if _OF_ENTRY.search(heading) else _HEADED * (role in TIMES and role != Role.WEEK)
            sparse = np.count_nonzero(codes) < len(rows) / 2
            rank = (
                -len(line.parts) * (headed := role in TIMES and trust >= 0),
                not headed,
                sparse,
                -len(line.parts),
                role == Role.QUARTER,
            )
            ranked.append((rank, replace(line, trust=trust)))
        elif role == Role.UNKNOWN:
            guesses += _guesses(grid, column, codes)
    return [line for _, line in sorted(ranked, key=lambda pair: pair[0])], guesses


def _column_line(grid: Grid, column: int, codes: Ints, role: Role, heading: str) -> Line | None:
    kinds, whole = grid.cells.kind[codes], grid.cells.whole(codes)
    if role in TIMES:
        if role == Role.DATE and 0 < whole.max(initial=0) <= 12 and re.match("(?i)period", heading):
            role = counted_by(int(whole.max()), frozenset())
        return line_of(grid.cells, column, codes, role)
    if np.count_nonzero(kinds == Kind.DATE) > np.count_nonzero(kinds == Kind.NUMBER):
        return line_of(grid.cells, column, codes, Role.DATE) if role not in (Role.CODE, Role.NUMBERING) else None
    if role == Role.UNKNOWN and column < 2:
        top = grid.codes[:2000, column]
        if runs_as_dates(grid.cells.whole(top[grid.cells.kind[top] == Kind.NUMBER])):
            return line_of(grid.cells, column, codes, Role.DATE)
    return None


def _guesses(grid: Grid, column: int, codes: Ints) -> list[Line]:
    """What whole numbers might count, if they leave few gaps: years, months and so on, or dates such as 20240131."""
    values = np.unique(grid.cells.whole(codes[grid.cells.kind[codes] == Kind.NUMBER]))
    if not len(values) or values[0] < 1:
        return []
    dense = 2 * np.count_nonzero(np.diff(values) == 1) >= len(values) - 1
    roles = [role for role, least, most in _SMALL_PARTS if dense and len(values) > 1 and least <= values[-1] <= most]
    if dense and any(era + 1900 <= values[0] <= values[-1] <= era + date.today().year + 1 for era in (0, BUDDHIST_ERA)):
        roles = [Role.YEAR]
    elif all(re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])([0-3]\d)?", str(value)) for value in values):
        roles = [Role.DATE]
    lines = [line_of(grid.cells, column, codes, role) for role in roles]
    return [replace(line, trust=GUESSED) for line in lines if line]


def _adds_to(line: Line, known: frozenset[int]) -> bool:
    return not line.parts & known and not (WEEK in line.parts and DAY in known)


def _extended(chosen: list[Line], guesses: list[Line]) -> list[list[Line]]:
    """The set, and those in which guesses give parts that it lacks."""
    known = parts_of(chosen)
    fitting = [
        line
        for line in guesses
        if _adds_to(line, known) and WEEK not in known and line.at not in [other.at for other in chosen]
        if ({YEAR, MONTH} if DAY in line.parts else {YEAR}) <= known | line.parts
    ]
    return [chosen, *(longer for line in fitting[:_MOST_SETS] for longer in _extended([*chosen, line], guesses))]


def _worth_reading(grid: Grid, rows: Ints, sets: list[list[Line]]) -> list[list[Line]]:
    """Besides the first, those that have several dates. A single year is no ground for a guess."""

    def varies(lines: list[Line]) -> bool:
        return any(distinct(grid.codes[rows[len(rows) > 2 :], line.at]) > 1 for line in lines)

    sets = [lines for lines in sets if varies(lines) or (lines is sets[0] and lines[0].trust != GUESSED)]
    return sets[:_MOST_SETS]
