"""The small tables that go with prices, such as weights and ceilings, in any format that the reader opens."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import InputError
from ..text import listed
from .reading.findings import Findings
from .reading.formats import open_sheets
from .reading.formats.frames import frame_grid
from .reading.formats.sources import Input

NAMES = {"commodity": ("komoditas", "unique_id"), "place": ("wilayah", "tempat", "zone", "zona")}
"""The columns that every such table may have, each with the other headings that it goes by."""


class ListFile:
    """The first sheet of a file, whose first row with a commodity's heading names the columns."""

    def __init__(self, path: Path, columns: Mapping[str, Sequence[str]]) -> None:
        if not path.is_file():
            raise InputError("There is no such file. Check the path.")
        table = open_sheets(Input(path.name, path).content(), None, Findings())[0].load()
        grid = frame_grid(table) if isinstance(table, pd.DataFrame) else table
        known = {heading: name for name, others in (NAMES | dict(columns)).items() for heading in (name, *others)}
        for row in range(len(grid.rows)):
            headings = grid.cells.texts(grid.codes[row])
            names = [known.get(re.sub(r"\(.*\)|%", "", heading).strip().casefold()) for heading in headings]
            if "commodity" in names:
                break
        else:
            raise InputError(f"No column is headed 'commodity'. Head the columns with {listed([*NAMES, *columns])}.")
        if twice := {name for name in names if name and names.count(name) > 1}:
            raise InputError(f"More than one column gives the {listed(twice)}. Keep one.")
        self._grid = grid
        self._rows = np.arange(row + 1, len(grid.rows))
        self._columns = {name: column for column, name in enumerate(names) if name}
        if not len(self._rows):
            raise InputError("It has headings, but no rows. Add a row for each commodity.")
        if "" in (commodities := self.texts("commodity")):
            raise InputError(f"Row {grid.rows[self._rows[commodities.index('')]]} has no commodity. Fill or delete it.")

    def has(self, name: str) -> bool:
        return name in self._columns

    def texts(self, name: str) -> list[str]:
        """All empty if there is no such column."""
        if not self.has(name):
            return [""] * len(self._rows)
        return self._grid.cells.texts(self._grid.codes[self._rows, self._columns[name]])

    def numbers(self, name: str, *, thousands: bool) -> list[float]:
        """From zero up. Unless another cell shows the decimal mark, 13.500 is 13500 with `thousands`, else 13.5."""
        if not self.has(name):
            raise InputError(f"No column is headed {name!r}. Add it.")
        numerals, codes = self._grid.cells.numerals, self._grid.codes[self._rows, self._columns[name]]
        readings = [numerals.by_point[codes], numerals.by_comma[codes]]
        values = min(readings, key=lambda each: (np.isnan(each).sum(), np.nansum(each) * (-1 if thousands else 1)))
        if (bad := ~(values >= 0)).any():
            raise InputError(f"{self._cite(int(bad.argmax()), name)}. Give each {name} as a number, from zero up.")
        return list(values.tolist())

    def dates(self, name: str) -> list[date | None]:
        days: list[date | None] = []
        for row, text in enumerate(self.texts(name)):
            try:
                days.append(date.fromisoformat(text) if text else None)
            except ValueError:
                raise InputError(f"{self._cite(row, name)}. Write dates as 2026-03-31.") from None
        return days

    def _cite(self, row: int, name: str) -> str:
        return self._grid.cite(self._rows[row], self._columns[name])
