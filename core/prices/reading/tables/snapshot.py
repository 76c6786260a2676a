"""One day's price list, whose date stands only in its title or in the name of its sheet or file."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..cells.date_forms import Grain, read_stamp
from ..cells.grid import Grid, Kind, grid_of_rows
from ..findings import Findings
from ..words import Role, role_of
from .date_lines import TOP

_DAY = re.compile(
    r"(?<!\d)(\d{4}-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d? [^\W\d]+ \d{4}|[^\W\d]+ \d\d?, \d{4})(?!\d)"
)
_MOST_CELLS = 100_000


def with_its_date(grid: Grid, hints: Sequence[str], findings: Findings) -> Grid | None:
    """The list with a column of its date added; None unless it has a heading of prices and one date."""
    if grid.codes.size > _MOST_CELLS:
        return None
    rows = [grid.cells.texts(codes) for codes in grid.codes]
    header = next((n for n, row in enumerate(rows[:TOP]) if Role.PRICE in map(role_of, row) and all(row[:2])), None)
    if header is None or Kind.DATE in grid.kinds[header:]:
        return None
    for text in (" ".join(" ".join(row) for row in rows[:header]), *hints):
        days = {day for day in _DAY.findall(text) if read_stamp(day).grain == Grain.DAY}
        if len(days) == 1:
            (day,) = days
            findings.warnings.append(
                f"The table has no dates, so all its prices are dated {day}, from {text[:80].strip()!r}."
            )
            cells, stored = np.array(rows, object), grid.cells.is_stored(grid.codes)
            cells[stored] = grid.cells.numerals.by_point[grid.codes[stored]]
            dated = grid_of_rows([[*cells[header], "date"], *([*row, day] for row in cells[header + 1 :])])
            return replace(dated, rows=grid.rows[header:], separator=grid.separator)
    return None
