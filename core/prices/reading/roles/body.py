"""The cells of a table that may hold prices."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....arrays import Bools, Ints
from ..dates.timeline import Axis, cite_date
from ..tables.layout import Layout
from ..vectors import any_along, distinct, taken
from ..words import Role
from .columns import Columns


@dataclass(frozen=True)
class Body:
    """The cells that may hold prices: every row of the body, in the columns of prices."""

    layout: Layout
    columns: Columns
    down: Axis
    across: Axis

    @cached_property
    def at(self) -> Ints:
        return np.array([column.at for column in self.columns.values])

    @property
    def _span(self) -> slice | Ints:
        """Columns that stand together need no copy."""
        return slice(self.at[0], self.at[-1] + 1) if (np.diff(self.at) == 1).all() else self.at

    @cached_property
    def codes(self) -> Ints:
        return self.layout.body[:, self._span]

    @cached_property
    def kinds(self) -> Ints:
        return self.layout.grid.kinds[self.layout.start :, self._span]

    @cached_property
    def priced(self) -> Bools:
        return any_along(self.codes, 1)

    @cached_property
    def remarks(self) -> list[tuple[str, str]]:
        """What the header and the titles say of all series, such as the unit in 'Komoditas (Rp)'."""
        shared = [tier.codes[self.at] for tier in self.columns.tiers]
        above = [("", self.layout.grid.cells.text(row.max())) for row in shared if distinct(row[row != 0]) == 1]
        asides = [column.heading for column in self.columns.others if column.role == Role.ITEM] + self.layout.titles
        return above + [("title", aside) for text in asides for aside in re.findall(r"\([^()]*\)", text)]

    def spread(self, by_ids: NDArray[Any]) -> NDArray[Any]:
        """An array of the timeline, for each cell."""
        if (by_ids == by_ids.flat[0]).all():
            return np.full(self.codes.shape, by_ids.flat[0])
        if by_ids.shape[1] == len(self.at) == 1:
            return taken(by_ids[:, 0], self.down.ids[:, None])
        return by_ids[:, self.across.ids[self.at]].take(self.down.ids, axis=0)

    def cite(self, row: int, column: int) -> str:
        return self.layout.grid.cite(self.layout.start + row, self.at[column])

    def cite_date(self, row: int, column: int) -> str:
        return cite_date(self.layout, row, self.at[column])


def picked(cells: NDArray[Any], wanted: Bools) -> NDArray[Any]:
    """The wanted cells, column by column. An array that holds for every row or every column is repeated."""
    cells = np.broadcast_to(cells, wanted.shape).T
    return cells.ravel() if wanted.all() else cells[wanted.T]
