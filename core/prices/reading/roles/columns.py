"""The columns of a table, and what their headings say."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....arrays import Bools, Ints
from ....errors import InputError
from ....text import listed
from ..cells.grid import Kind
from ..findings import Findings
from ..tables.layout import Layout, columns_named
from ..vectors import carried, spread
from ..words import GOODS, PLACES, UNIT, Role, plain_words, role_of

NAMING = (Role.ITEM, Role.GROUP, *PLACES, Role.UNIT, Role.CODE)


@dataclass(frozen=True)
class Tier:
    """A row of the header, with its merged cells filled in."""

    codes: Ints
    of_units: bool


@dataclass(frozen=True)
class Column:
    at: int
    heading: str
    role: Role

    @property
    def names_goods(self) -> bool:
        return self.role == Role.ITEM or (self.role == Role.UNKNOWN and bool(GOODS.search(plain_words(self.heading))))


@dataclass(frozen=True)
class Columns:
    tiers: list[Tier]
    """Without the rows of dates."""
    values: list[Column]
    others: list[Column]
    measures: frozenset[Column]
    """Those of the others that measure something, and so never help to name a series."""
    ceilings: list[Column]
    drivers: dict[str, int]


def headed_columns(layout: Layout) -> tuple[list[Tier], list[Column]]:
    """The rows of the header, and every column but those of the dates."""
    _check_unheaded(layout)
    tiers, dates = _tiers(layout), {line.at for line in layout.date_columns}
    return tiers, [column for column in _described(layout, tiers) if column.at not in dates]


def named_columns(layout: Layout, names: Sequence[str], flag: str) -> list[int]:
    return [at for name in names for at in columns_named(layout.grid, name, flag, layout.tiers)]


def _tiers(layout: Layout) -> list[Tier]:
    grid, dates = layout.grid, {line.at for line in layout.date_rows}
    tiers = []
    for row in layout.tiers:
        codes = grid.codes[row]
        texts = grid.cells.texts(codes[(codes != 0) & layout.numeric][:200])
        if row in dates or (texts and row > layout.tiers[0] and all(text.startswith("#") for text in texts)):
            continue  # dates, or tags in the Humanitarian Exchange Language
        of_units = bool(texts) and len(layout.tiers) > 1 and _are_units(texts, grid.text(row, 0))
        tiers.append(Tier(codes if of_units else _unmerged(layout, row), of_units))
    return tiers if not all(tier.of_units for tier in tiers) else [replace(tier, of_units=False) for tier in tiers]


def _are_units(texts: list[str], first: str) -> bool:
    return role_of(first) == Role.UNIT or sum(bool(UNIT.fullmatch(text)) for text in texts) > len(texts) / 2


def _unmerged(layout: Layout, row: int) -> Ints:
    """A heading reaches to the right over the columns that have a heading of their own below it."""
    codes = layout.grid.codes[row]
    subheaded = layout.grid.codes[[tier for tier in layout.tiers if tier > row]].any(axis=0) & layout.numeric
    if not looks_merged(np.where(subheaded, codes, 0), subheaded):
        return np.asarray(codes)
    return carried(np.where(subheaded, codes, 0), (codes != 0) | ~subheaded) + np.where(subheaded, 0, codes)


def looks_merged(codes: Ints, wanted: Bools) -> bool:
    """Merged cells leave blanks after many of a line's names. After one in eight or fewer, they are just blanks."""
    spanning = np.count_nonzero((codes[:-1] != 0) & (codes[1:] == 0) & wanted[1:])
    return bool(8 * spanning > np.count_nonzero(codes) or not spanning)


def _described(layout: Layout, tiers: list[Tier]) -> list[Column]:
    grid = layout.grid
    rows = [tier.codes for tier in tiers if not tier.of_units]
    rows += [np.where(grid.kinds[line.at] == Kind.TEXT, grid.codes[line.at], 0) for line in layout.date_rows]
    texts = [grid.cells.texts(codes) for codes in rows]
    columns = []
    for at, number in enumerate(grid.columns):
        headings = list(dict.fromkeys(row[at] for row in texts if row[at]))
        roles = [role for role in map(role_of, reversed(headings)) if role != Role.UNKNOWN]
        if headings and layout.numeric[at] and role_of(headings[-1]) == Role.UNKNOWN:  # as in Harga above Beras
            roles = [role for role in roles if role in (Role.CLOSE, Role.RANGE, Role.VOLUME, Role.CHANGE)]
        columns.append(Column(at, " ".join(headings) or f"column {number}", roles[0] if roles else Role.UNKNOWN))
    return columns


def _check_unheaded(layout: Layout) -> None:
    """In a CSV, 11,750 without quotes is two cells, and its row is longer than the header."""
    grid = layout.grid
    if grid.separator != "," or not layout.tiers or grid.codes[layout.tiers, -1].any():
        return
    split = np.flatnonzero((grid.kinds[layout.start :, -2:] == Kind.NUMBER).all(axis=1))
    if len(split) and grid.columns[-1] - grid.columns[-2] == 1:
        raise InputError(
            f"There are more cells than headings: {grid.cite(layout.start + split[0], -1)}. "
            'Put numbers that hold a comma in quotes, as in "11,750", or give that column a heading.'
        )


def note_unused(layout: Layout, columns: Columns, keys: Sequence[str], findings: Findings) -> None:
    """Name every column that gives neither prices nor names, and warn of one that looks meant for prices."""
    cells, sample = layout.grid.cells, layout.body[spread(len(layout.body), 200)]
    unused = [c for c in columns.others if c.heading not in keys and c.role != Role.UNIT and sample[:, c.at].any()]
    if unused:
        findings.notes.append(
            f"Columns not read: {listed(dict.fromkeys(column.heading for column in unused), most=12)}"
        )
    for column in unused if not layout.date_rows else []:
        codes = np.unique(sample[:, column.at])
        texts = cells.texts(codes[np.isin(cells.kind[codes], (Kind.NUMBER, Kind.TEXT))])
        figures = sum(bool(re.match(r"\W?\d[\d.,]*( |$)", text)) for text in texts)
        if column.role == Role.UNKNOWN and not layout.numeric[column.at] and figures > max(1, len(texts) / 2):
            findings.warnings.append(
                f"Column {column.heading!r} is left out, as most of its cells are not plain numbers. "
                "If it holds prices, name it with --value-column to see the first such cell."
            )
