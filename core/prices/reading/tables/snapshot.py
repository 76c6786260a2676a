"""One day's or month's price list, whose date stands only in its title or in the name of its sheet or file."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from ..cells.date_forms import Grain, read_stamp
from ..cells.grid import Grid, Kind, grid_of_rows
from ..findings import Findings
from ..words import TIMES, Role, role_of
from .date_lines import TOP

_PERIODS = {
    Grain.DAY: r"\d{4}[-. ]\d\d[-. ]\d\d|\d\d?[-/. ]\d\d?[-/. ]\d{4}|"
    r"\d\d?[- ]?[^\W\d]+[- ]?\d{4}|[^\W\d]+ \d\d?,? \d{4}",
    Grain.MONTH: r"\b[^\W\d]+[- ]?\d{4}|\d{4}[- ](?:\d\d|[^\W\d]+)|\d\d[-/ ]\d{4}",
}
_MOST_CELLS = 100_000


def with_its_date(grid: Grid, hints: Sequence[str], findings: Findings) -> Grid | None:
    """The list with a column of its date added; None unless it has a header and one day or month is named."""
    if grid.codes.size > _MOST_CELLS:
        return None
    rows = [grid.cells.texts(codes) for codes in grid.codes]
    header = _header(grid, rows)
    if header is None or Kind.DATE in grid.kinds[header:]:
        return None
    for grain, text in product(_PERIODS, (" ".join(" ".join(row) for row in rows[:header]), *hints)):
        spaced = re.sub(r"(?<!\d)(20\d\d)([01]\d)([0-3]\d)(?!\d)", r"\1-\2-\3", text).replace("_", " ")
        found = re.findall(rf"(?<!\d)(?=({_PERIODS[grain]})(?!\d))", spaced)
        days = {read_stamp(day): day for day in reversed(found) if read_stamp(day).grain == grain}
        if len(days) > 1:
            return None
        for day in days.values():
            findings.warnings.append(
                f"The table has no dates, so all its prices are dated {day}, from {text[:80].strip()!r}."
            )
            cells, stored = np.array(rows, object), grid.cells.is_stored(grid.codes)
            cells[stored] = grid.cells.numerals.by_point[grid.codes[stored]]
            dated = grid_of_rows([[*cells[header], "date"], *([*row, day] for row in cells[header + 1 :])])
            return replace(dated, rows=grid.rows[header:], separator=grid.separator)
    return None


def _header(grid: Grid, rows: list[list[str]]) -> int | None:
    """The first row with a heading of prices; else the words above the first numbers, if those have names."""
    if found := [n for n, row in enumerate(rows[:TOP]) if Role.PRICE in map(role_of, row) and all(row[:2])]:
        return found[0]
    first = int(np.argmax(grid.with_numbers))
    headed = first and (grid.kinds[first - 1] == Kind.TEXT).all() and Kind.TEXT in grid.kinds[first]
    return first - 1 if headed and not any(role_of(text) in TIMES for text in rows[first - 1]) else None
