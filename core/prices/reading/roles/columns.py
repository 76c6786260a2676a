"""What each column is for: prices, a part of the series' name, a driver, or nothing."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....arrays import Bools, Floats, Ints
from ....errors import InputError
from ....settings.read import ReadSettings
from ....text import listed
from ..cells.grid import Kind
from ..findings import Findings, NoTable
from ..tables.layout import Layout, column_named
from ..vectors import any_along, carried, spread
from ..words import PLACES, TIMES, TOTAL, UNIT, Role, plain_words, role_of

_NAMING = (Role.ITEM, Role.GROUP, *PLACES, Role.UNIT)
_NEVER_PRICES = (Role.NUMBERING, Role.CODE, Role.POSITION, Role.FLAG, Role.REMARK, *TIMES, *_NAMING)
_ANY_PRICE = re.compile(r"price|harga|\b(value|nilai)\b")
_BOUND = re.compile(r"\b(min|max|maks|minimum|maximum|maksimum|lowest|highest|terendah|tertinggi)\b")
_MIDDLE = re.compile(r"\b(average|avg|mean|modal|median|rata|rerata)\b")
_MARKET_WORDS = re.compile(r"(?i)(?<![a-z])(close|closing)(?![a-z])")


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


@dataclass(frozen=True)
class Columns:
    tiers: list[Tier]
    """Without the rows of dates."""
    values: list[Column]
    others: list[Column]
    """Any of them may help to name a series."""
    drivers: dict[str, int]


def choose_columns(layout: Layout, dated: Bools, settings: ReadSettings, drivers: Sequence[str]) -> Columns:
    """`dated` marks the columns that stand under a date."""
    tiers = _tiers(layout)
    dates = {line.at for line in layout.date_columns}
    columns = [column for column in _described(layout, tiers) if column.at not in dates]
    _check_unheaded(layout)
    named = {name: _driver(layout, name) for name in drivers if not layout.date_rows}
    found = {name: at for name, at in named.items() if at is not None}
    keys = named_columns(layout, settings.key_columns, "--key-columns")
    free = [column for column in columns if column.at not in keys and column.at not in found.values()]
    if settings.value_column:
        wanted = set(named_columns(layout, settings.value_column, "--value-column"))
        values = [column for column in columns if column.at in wanted]
    elif layout.date_rows:
        values = _prices(layout, [column for column in free if dated[column.at]])
    else:
        numeric = [c for c in free if layout.numeric[c.at] or c.role in (Role.PRICE, Role.CLOSE)]
        values = _prices(layout, [c for c in numeric if c.role not in _NEVER_PRICES and not _counts_rows(layout, c)])
    if not values:
        headings = listed(column.heading for column in columns) or "dates alone"
        raise NoTable(f"No column of prices was found among {headings}. Name one with --value-column.")
    taken = {column.at for column in values} | set(found.values())
    others = [column for column in columns if column.at not in taken]
    return Columns(tiers, values, [c for c in others if not dated[c.at] or c.at in keys], found)


def named_columns(layout: Layout, names: Sequence[str], flag: str) -> list[int]:
    """A name is a heading, or else several with commas between them."""
    found: list[int] = []
    for name in names:
        try:
            found += column_named(layout.grid, name, flag, layout.tiers)
        except NoTable:
            if "," not in name:
                raise
            found += named_columns(layout, name.split(","), flag)
    return found


def _driver(layout: Layout, name: str) -> int | None:
    try:
        return column_named(layout.grid, name, "--drivers", layout.tiers)[0]
    except NoTable:
        return None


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
    return carried(np.where(subheaded, codes, 0), (codes != 0) | ~subheaded) + np.where(subheaded, 0, codes)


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


def _counts_rows(layout: Layout, column: Column) -> bool:
    """Row numbers without a telling heading: one of the first columns, going up by one from 0 or 1."""
    if column.at > 1 or column.role == Role.PRICE or layout.numeric.sum() < 2:
        return False
    whole = layout.grid.cells.whole(layout.body[:2000, column.at])
    whole = whole[whole >= 0]
    steps = np.diff(whole)
    if column.at == 0 and not layout.grid.codes[layout.tiers, 0].any() and layout.tiers:
        return len(whole) > 0  # the index that pandas and R write, however it was filtered
    return len(whole) > 1 and whole.min() <= 1 and bool(np.mean(np.abs(steps) == 1) >= 0.8)


def _prices(layout: Layout, columns: list[Column]) -> list[Column]:
    """Narrow the columns of numbers down to prices. A rule that would leave none is passed over."""

    def narrow(keep: Callable[[Column], object]) -> None:
        columns[:] = [column for column in columns if keep(column)] or columns

    grid = layout.grid
    sample = layout.body[spread(len(layout.body), 200)]
    in_per_cent = any_along(grid.cells.numerals.percent[sample], 0)
    traded = any(column.role == Role.VOLUME for column in columns)
    if not layout.date_rows:
        has_numbers = any_along(grid.kinds[layout.start :] == Kind.NUMBER, 0)
        narrow(lambda column: has_numbers[column.at] or column.role in (Role.PRICE, Role.CLOSE))
    narrow(lambda column: column.role not in (Role.CHANGE, Role.VOLUME) and not TOTAL.fullmatch(column.heading))
    narrow(lambda column: layout.date_rows or not in_per_cent[column.at])
    narrow(lambda column: layout.date_rows or not _is_lot(column, grid.cells.numerals.by_point[sample[:, column.at]]))
    if len(columns) == 3 and sum(bool(_BOUND.search(plain_words(column.heading))) for column in columns) == 2:
        narrow(lambda column: _MIDDLE.search(plain_words(column.heading)))
    roles = {column.role for column in columns}
    if Role.CLOSE in roles and (Role.RANGE in roles or traded):
        narrow(lambda column: column.role == Role.CLOSE)
        narrow(lambda column: _MARKET_WORDS.search(column.heading))
    elif Role.PRICE in roles:
        narrow(lambda column: column.role == Role.PRICE or _is_another_series(column, layout))
    elif _is_long(layout):
        narrow(lambda column: _ANY_PRICE.search(plain_words(column.heading)))
    return columns


def _is_lot(column: Column, numbers: Floats) -> bool:
    """The quantity that a rate is quoted for: 1, or under a heading such as 'Nilai' also 100."""
    return bool(np.isin(numbers, (1, 100) if column.role == Role.PRICE else 1).all())


def _is_another_series(column: Column, layout: Layout) -> bool:
    """Beside a plain 'Harga', 'Harga Gula' is a series, but not 'Harga Min' or 'usdprice'."""
    words = plain_words(column.heading)
    variant = re.search(r"\b(min|max|maks|minimum|maximum|maksimum|usd|lag|ma)\b|usdprice", words)
    return column.role == Role.UNKNOWN and bool(_ANY_PRICE.search(words)) and not variant and not _is_long(layout)


def _is_long(layout: Layout) -> bool:
    if layout.date_rows:
        return False
    dates = layout.body[:2000, [line.at for line in layout.date_columns]]
    return len(np.unique(dates, axis=0)) < 0.75 * len(dates)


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
