"""A sheet may hold several tables: one a year under each other, or one a commodity side by side."""

from itertools import pairwise

import numpy as np

from ....arrays import Bools
from ..cells.date_forms import YEAR
from ..cells.grid import Grid, Kind
from ..vectors import tally
from ..words import TIMES, Role
from .date_lines import TOP, column_heading, dated_rows, is_year_row, run_role


def split_blocks(grid: Grid) -> list[Grid]:
    grid = _without_numbering(grid)
    return [block for stacked in _stacked(grid) for block in _side_by_side(stacked)]


def _without_numbering(grid: Grid) -> Grid:
    """Printed tables number their columns in a row under the header: (1), (2), (3)."""
    width = len(grid.columns)
    if width < 3:
        return grid
    numbering = np.zeros(len(grid.rows), bool)
    at = np.flatnonzero((grid.kinds[1:] == Kind.NUMBER).all(axis=1) & (grid.kinds[:-1] != Kind.NUMBER).any(axis=1)) + 1
    numbering[at] = (np.abs(grid.cells.numerals.by_point[grid.codes[at]]) == np.arange(1, width + 1)).all(axis=1)
    return grid.part(~numbering) if numbering.any() else grid


def _stacked(grid: Grid) -> list[Grid]:
    """A table starts with the titles above a header that follows data."""
    headers = _header_rows(grid)
    if not headers[1:].any():
        return [grid]
    data = grid.with_numbers & ~headers
    for row in np.flatnonzero(headers[1:] & data[:-1]).tolist():
        data[row] = not (is_year_row(grid, row) or run_role(grid, row))
    for row in (np.flatnonzero(headers[:-1] & data[1:]) + 1).tolist():
        data[row] = run_role(grid, row) != Role.UNKNOWN or Kind.DATE not in grid.kinds[row - 1]
    data_rows = np.flatnonzero(data)
    earlier = np.searchsorted(data_rows, np.flatnonzero(headers))
    cuts = data_rows[np.unique(earlier[(earlier > 0) & (earlier < len(data_rows))]) - 1] + 1
    first_header = np.argmax(headers)
    if len(cuts) and cuts[0] <= first_header and np.count_nonzero(grid.kinds[: cuts[0]] == Kind.NUMBER) < 4:
        cuts = cuts[1:]  # a few numbers among the titles, such as the year
    if not len(cuts):
        return [grid]
    return [grid.part(slice(start, stop)) for start, stop in pairwise([0, *cuts, len(grid.rows)])]


def _header_rows(grid: Grid) -> Bools:
    headers = dated_rows(grid)
    wordy = ~grid.with_numbers & (tally(grid.kinds == Kind.TEXT, 1) >= 2)
    for column in range(min(len(grid.columns), 12)):
        row, role = column_heading(grid, column)
        if role in TIMES:
            headers |= wordy & (grid.codes[:, column] == grid.codes[row, column])
    for row in range(min(len(grid.rows), 10)):
        if Kind.DATE not in grid.kinds[row] and run_role(grid, row) in (Role.YEAR, Role.UNKNOWN):
            alike = np.flatnonzero(grid.codes[:, 0] == grid.codes[row, 0])[:TOP]
            headers[[other for other in alike if run_role(grid, other) == run_role(grid, row)]] = True
            break
        if np.count_nonzero(grid.kinds[row] == Kind.NUMBER) > 1:
            break
    return headers


def _side_by_side(grid: Grid) -> list[Grid]:
    """Each has its own column of dates, headed as the first one is or set apart by an empty column."""
    top = grid.kinds[:TOP]
    dates, numbers = (top == Kind.DATE).sum(axis=0), (top == Kind.NUMBER).sum(axis=0)
    dated = [
        column
        for column in np.flatnonzero(dates > numbers).tolist()
        if grid.cells.stamps[grid.codes[:TOP, column], YEAR].any()
    ]
    if len(dated) < 2 or dated_rows(grid)[:TOP].any():
        return [grid]
    first, starts = dated[0], [0]
    words = np.flatnonzero(top[: np.argmax(top[:, first] == Kind.DATE), first] == Kind.TEXT)
    row = heading if (heading := column_heading(grid, first)[0]) >= 0 else int(words.max(initial=-1))
    for before, column in pairwise(dated):
        start = column - first
        apart = grid.columns[start] - grid.columns[start - 1] > 1
        alike = row < 0 or grid.text(row, column).startswith(grid.text(row, first))
        if (apart or alike) and start > before and numbers[before:start].any() and numbers[column:].any():
            starts.append(start)
    return [grid.part(columns=slice(start, stop)) for start, stop in pairwise([*starts, len(grid.columns)])]
