"""The columns and the header rows that hold dates, or parts of them."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ....arrays import Bools, Floats, Ints
from ..cells.date_forms import DAY, GRAIN, MONTH, ROMAN, WEEK, YEAR, Grain, full_year
from ..cells.grid import Cells, Grid, Kind
from ..vectors import distinct, spread, tally
from ..words import MONTHS, Role, plain_words, role_of

TOP = 100
"""A header lies within this many rows."""
EXCEL_EPOCH = np.datetime64("1899-12-30", "s")
_COUNTS = {  # role: its grain, its field, its largest number, and the months in one
    Role.QUARTER: (Grain.QUARTER, MONTH, 4, 3),
    Role.MONTH: (Grain.MONTH, MONTH, 12, 1),
    Role.WEEK: (Grain.WEEK, WEEK, 53, 1),
    Role.DAY: (Grain.DAY, DAY, 31, 1),
    Role.DATE: (Grain.DAY, DAY, 31, 1),
}
_WHOLE_YEAR = re.compile(r"annual|yearly|tahunan")


@dataclass(frozen=True)
class Line:
    """A column or a row of dates. The role says what a small number in it counts."""

    at: int
    role: Role
    parts: frozenset[int] = frozenset()
    """Which of year, month, week and day most of its cells give."""
    trust: float = 0.0
    """Added to a reading's score: above 0 under a heading of dates, below it for a guess or a time of entry."""


def stamps_of(cells: Cells, codes: Ints, role: Role) -> tuple[Ints, Floats]:
    """The stamps and times of cells that are known to be dates, so that numbers count too."""
    stamps, seconds, whole = cells.stamps[codes], cells.seconds[codes], cells.whole(codes)
    if role in (Role.QUARTER, Role.MONTH, Role.WEEK):
        at = np.flatnonzero(cells.kind[codes] == Kind.TEXT)
        texts = [text.casefold() for text in cells.texts(codes[at])]
        whole[at] = [ROMAN.get(text, -1) for text in texts]
        stamps[at, GRAIN] = [Grain.YEAR if _WHOLE_YEAR.match(text) else Grain.NONE for text in texts]
    if role in _COUNTS:
        grain, part, most, months = _COUNTS[role]
        counts = (whole >= 1) & (whole <= most)
        stamps[counts, GRAIN], stamps[counts, part] = grain, (whole[counts] - 1) * months + 1
    if role == Role.YEAR:
        whole[(whole >= 0) & (whole < 100)] = [full_year(year) for year in whole[(whole >= 0) & (whole < 100)]]
    years = (whole >= 1700) & (whole < 3000)
    stamps[years, GRAIN], stamps[years, YEAR] = Grain.YEAR, whole[years]
    _read_packed(stamps, whole, cells.numerals.by_point[codes])
    if role == Role.DATE:
        _read_instants(stamps, seconds, cells.numerals.by_point[codes])
    return stamps, seconds


def _read_packed(stamps: Ints, whole: Ints, value: Floats) -> None:
    """20240131, 202401 and 2024.01."""
    if np.isnan(value).all():
        return
    hundredths = np.where((value > 1700) & (value < 2200), value, 0) * 100
    whole = np.where((whole < 0) & (np.abs(hundredths - hundredths.round()) < 1e-6), hundredths.round(), whole)
    for grain, packed in ((Grain.DAY, whole), (Grain.MONTH, whole.clip(max=10**6) * 100)):
        year, month, day = packed // 10000, packed // 100 % 100, packed % 100
        at = (year >= 1700) & (year < 3000) & (month >= 1) & (month <= 12)
        stamps[at, GRAIN], stamps[at, YEAR], stamps[at, MONTH], stamps[at, DAY] = grain, year[at], month[at], day[at]


def _read_instants(stamps: Ints, seconds: Floats, value: Floats) -> None:
    """Excel's serial days, and Unix times from seconds to nanoseconds."""
    since = np.where((value >= 3000) & (value < 80000), value.clip(0, 80000) * 86400, np.nan) + EXCEL_EPOCH.astype(int)
    for unit in (1, 1e3, 1e6, 1e9):
        since = np.where((value >= 1e8 * unit) & (value < 5e9 * unit), value / unit, since)
    at = ~np.isnan(since)
    times = pd.DatetimeIndex(since[at].round().astype(np.int64).astype("datetime64[s]"))
    stamps[at, GRAIN], stamps[at, YEAR], stamps[at, MONTH], stamps[at, DAY] = (
        Grain.DAY,
        times.year,
        times.month,
        times.day,
    )
    seconds[at] = since[at].round() % 86400


def line_of(cells: Cells, at: int, codes: Ints, role: Role) -> Line | None:
    """None unless most of the filled cells are dates."""
    codes = codes[cells.kind[codes] > Kind.MISSING]
    stamps = stamps_of(cells, codes[spread(len(codes))], role)[0]
    dated = stamps[stamps[:, GRAIN] > 0]
    if not len(dated) or len(dated) < len(stamps) / 2:
        return None
    given = dated[:, [YEAR, MONTH, WEEK, DAY]] > 0
    usual = 2 * given.sum(axis=0) >= max(given.any(axis=1).sum(), 1)
    return Line(at, role, frozenset(np.array([YEAR, MONTH, WEEK, DAY])[usual].tolist())) if usual.any() else None


def parts_of(lines: list[Line]) -> frozenset[int]:
    return frozenset(part for line in lines for part in line.parts)


def dated_rows(grid: Grid) -> Bools:
    """Rows with dates above columns of numbers."""
    dates, numbers = grid.kinds == Kind.DATE, grid.kinds == Kind.NUMBER
    of_values = tally(numbers | (grid.kinds == Kind.MISSING), 0) >= tally(dates, 0)
    if np.count_nonzero(of_values) < 2:
        return np.zeros(len(grid.rows), bool)
    count = tally(dates[:, of_values], 1)
    return (count >= 2) & (count > tally(numbers[:, of_values], 1))


def run_role(grid: Grid, row: int) -> Role | None:
    """What a row of numbers counts, if it runs as a header does: years, serial days, or (UNKNOWN) days or months."""
    numbers = grid.kinds[row] == Kind.NUMBER
    above = grid.codes[row - 1, numbers]
    if row and (grid.cells.kind[above] == Kind.TEXT).all() and distinct(above) == len(above):
        return None  # each number has a heading of its own
    whole = grid.cells.whole(grid.codes[row, numbers])
    if len(whole) > 3 and whole[0] >= 1700 and whole[1:].max() <= 31:  # a year in the corner
        whole = whole[1:]
    steps = np.abs(np.diff(whole))
    if len(whole) < 2 or whole.min() < 1 or not steps.any():
        return None
    if whole.min() >= 1700 and whole.max() <= 2200:
        return Role.YEAR if np.mean(steps <= 1) >= 0.6 or (len(steps) > 1 and (steps == 5).all()) else None
    if whole.max() <= 31:
        return Role.UNKNOWN if len(whole) >= 4 and np.mean(np.diff(whole) == 1) >= 0.6 else None
    return Role.DATE if len(whole) >= 3 and steps.min() > 0 and runs_as_dates(whole) else None


def runs_as_dates(whole: Ints) -> bool:
    """Whether numbers without a heading move as dates do, and as prices hardly could."""
    steps = np.diff(whole)
    if len(steps) < 1 or whole.min() < 1700 or not steps.any():
        return False
    steps = steps[steps != 0]
    usual = np.median(np.abs(steps))
    onward = abs(np.sign(steps).mean()) >= 0.8
    if whole.max() <= 2200:
        return bool(onward and usual == 1)
    return bool(onward and whole.min() > 20000 and (usual in (1, 7) or 30 <= usual <= 31 or usual % 86400 == 0))


def is_year_row(grid: Grid, row: int) -> bool:
    """A row whose only number is a year, perhaps repeated, and which does not name a series."""
    numbers = grid.kinds[row] == Kind.NUMBER
    whole = grid.cells.whole(grid.codes[row, numbers])
    if not len(whole) or not 1700 <= whole.min() == whole.max() <= 2200:
        return False
    return grid.kinds[row, 0] != Kind.TEXT or role_of(grid.text(row, 0)) != Role.UNKNOWN or len(whole) == 1


def find_date_rows(grid: Grid) -> list[Line]:
    """The header rows of dates, from the top: one, or tiers such as years above months."""
    dated, top = dated_rows(grid), range(min(TOP, len(grid.rows) - 1))
    numbers = (grid.kinds[:TOP] == Kind.NUMBER).sum(axis=1)
    roles: dict[int, Role] = {}
    for row in top:
        if dated[row]:
            roles[row] = Role.DATE
        elif Kind.DATE not in grid.kinds[row] and (role := run_role(grid, row) or _numerals_role(grid, row)):
            roles[row] = role
        elif numbers[row] > (0 if roles else 1) and not is_year_row(grid, row):
            break
    lines = [line for row, role in roles.items() if (line := row_line(grid, row, role))]
    return _with_lone_tiers(grid, lines) if lines else []


def _with_lone_tiers(grid: Grid, lines: list[Line]) -> list[Line]:
    """A single year or month, merged over the whole header, is a tier too."""
    first, last = lines[0].at, lines[-1].at
    for row in [*range(last - 1, max(first - 3, -1), -1), *([last + 1] if not grid.codes[last + 1, 0] else [])]:
        lone = Kind.DATE in grid.kinds[row, 1:] or (is_year_row(grid, row) and grid.kinds[row, 0] != Kind.NUMBER)
        line = row_line(grid, row, Role.DATE) if lone and row not in [line.at for line in lines] else None
        if line and DAY not in line.parts and not line.parts & parts_of(lines):
            lines = sorted([*lines, line], key=lambda line: line.at)
    return lines


def _numerals_role(grid: Grid, row: int) -> Role | None:
    """I, II, III, IV: quarters or weeks."""
    texts = [text for text in grid.cells.texts(grid.codes[row, :TOP]) if text.casefold() in ROMAN]
    return Role.UNKNOWN if texts[:3] == ["I", "II", "III"] else None


def row_line(grid: Grid, row: int, role: Role) -> Line | None:
    if role == Role.UNKNOWN:
        return Line(row, role)
    return line_of(grid.cells, row, grid.codes[row, grid.kinds[row] != Kind.TEXT], role)


def with_counts_named(grid: Grid, rows: list[Line], known: frozenset[int]) -> list[Line]:
    """Tell what a header row of 1, 2, 3 counts, from how far it goes and from the parts that are known."""
    named = []
    for line in rows:
        if line.role == Role.UNKNOWN:
            counts = stamps_of(grid.cells, grid.codes[line.at], Role.WEEK)[0][:, WEEK]
            above = grid.cells.texts(grid.codes[: line.at, :TOP].ravel())
            titled = sum(word in MONTHS for word in set(plain_words(" ".join(above)).split())) == 1
            role = counted_by(int(counts.max()), known | {MONTH} if titled and counts.max() != 12 else known)
            line = replace(line, role=role, parts=frozenset({_COUNTS[role][1]}))
        named.append(line)
    return named


def counted_by(most: int, known: frozenset[int]) -> Role:
    if MONTH in known or most > 12:
        return Role.WEEK if most <= 5 else Role.DAY
    return Role.QUARTER if most == 4 else Role.MONTH


def column_heading(grid: Grid, column: int) -> tuple[int, Role]:
    """The row and the role of the nearest telling heading above a column's data; -1 if there is none."""
    kinds = grid.kinds[:TOP, column]
    data = np.isin(kinds, (Kind.NUMBER, Kind.DATE))
    before_data = [
        row for row in np.flatnonzero(kinds == Kind.TEXT).tolist() if data[row:].any() and data[:row].sum() <= 4
    ]
    for row in reversed(before_data[:20]):
        text = grid.text(row, column)
        role = role_of(text)
        if role != Role.UNKNOWN and len(text) <= 40 and not text.startswith("#") and not text.endswith(":"):
            return int(row), role
    return -1, Role.UNKNOWN
