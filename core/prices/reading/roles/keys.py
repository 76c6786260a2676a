"""Which columns, or rows of the header, tell one series from another."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
import pandas as pd

from ....arrays import Bools, Floats, Ints
from ..cells.grid import Kind
from ..tables.layout import Layout
from ..vectors import carried, distinct, group, spread
from ..words import PLACES, TIMES, WEEKDAY, Role, role_of
from .columns import Column, Columns, looks_merged

_CODE = re.compile(r"i?[A-Z][A-Z\d_]+")
_OF_A_DATE = re.compile(r"(?i)(19|20)\d\d|highest|lowest")
"""After the prices, such a column is a remark on some of them, as the flags in Y2020F are."""
_ORDER = [Role.ITEM, Role.UNKNOWN, *PLACES, Role.GROUP, Role.UNIT, Role.REMARK, Role.CODE]


class Use(Enum):
    NAME = auto()
    """Always part of the name."""
    UNIT = auto()
    """Always makes a series of its own, but shows only where one name has several."""
    GUESS = auto()
    """Part of the name if it tells apart prices of one date."""
    SPARE = auto()
    """Added only to names that have several prices on one date."""


@dataclass(frozen=True)
class Key:
    heading: str
    codes: Ints
    use: Use
    loose: bool = False
    """It may well be a measure, a note or a code of the date, so it counts only if it keeps a roster."""


def named_keys(layout: Layout, columns: Sequence[Column], priced: Bools, tidy: bool) -> list[Key]:
    return [Key(c.heading, _filled(layout, c, priced) if tidy else layout.body[:, c.at], Use.NAME) for c in columns]


def row_keys(layout: Layout, columns: Sequence[Column], priced: Bools) -> list[Key]:
    """`priced` marks the rows of the body that hold something in a column of prices."""
    others = [column for column in columns if ((layout.body[:, column.at] != 0) & priced).any()]
    finest = next((role for role in PLACES if any(column.role == role for column in others)), None)
    keys = []
    for column in sorted(others, key=lambda column: _ORDER.index(column.role) if column.role in _ORDER else 1):
        if use := _use(layout, column, finest):
            loose = column.role == Role.REMARK or (column.role == Role.UNKNOWN and layout.numeric[column.at])
            keys.append(Key(column.heading, _filled(layout, column, priced), use, bool(loose)))
    return sorted([*_group_rows(layout, columns, priced), *keys], key=lambda key: key.use == Use.SPARE)


def _use(layout: Layout, column: Column, finest: Role | None) -> Use | None:
    role, cells = column.role, layout.grid.cells
    if role in (Role.ITEM, finest):
        return Use.NAME
    if role == Role.UNIT:
        return Use.UNIT
    if role in (*PLACES, Role.GROUP, Role.REMARK, Role.CODE):
        return Use.SPARE
    if role in (Role.NUMBERING, Role.POSITION, Role.FLAG):
        return None
    after_dates = any(Kind.DATE in layout.grid.kinds[line.at, : column.at] for line in layout.date_rows)
    if after_dates and _OF_A_DATE.search(column.heading):
        return None
    sample = layout.body[spread(len(layout.body), 200), column.at]
    if layout.numeric[column.at]:
        counts = (cells.whole(sample[sample != 0]) >= 0).all()
        return Use.SPARE if counts and role == Role.UNKNOWN and not layout.date_rows else None
    figures = r"[\d.,]+[KMB]?|-" if role == Role.VOLUME else rf"(?i:{WEEKDAY})|[IVXL]+\.?|[\d:.]+"
    figures += r"|.*\d.*" * (role in TIMES and not layout.date_rows)
    if all(re.fullmatch(figures, text) for text in cells.texts(sample[sample != 0])):
        return None
    if (cells.kind[sample] == Kind.DATE).mean() > 0.5:
        return None
    return Use.NAME if layout.date_rows and not layout.date_columns else Use.GUESS


def _filled(layout: Layout, column: Column, priced: Bools) -> Ints:
    """A name that is written once for several rows, as in merged cells, holds for all of them."""
    codes = layout.body[:, column.at]
    if not ((codes == 0) & priced).any() or column.role == Role.REMARK:
        return codes
    repeated = ((codes[1:] == codes[:-1]) & (codes[1:] != 0)).any()
    merged = not repeated and codes[: np.argmax(priced) + 1].any() and looks_merged(codes, priced)
    return carried(codes) if merged else codes


def _group_rows(layout: Layout, columns: Sequence[Column], priced: Bools) -> list[Key]:
    """Rows that head the rows below them: a text on its own, or a row with a Roman number among Arabic ones."""
    body, kinds = layout.body, layout.grid.kinds[layout.start :]
    if priced.all() and not layout.date_rows:
        return []
    words = np.where(kinds == Kind.TEXT, body, 0)
    heads = ~priced & words.any(axis=1) & ~(kinds == Kind.DATE).any(axis=1)
    for at in (column.at for column in columns if column.role == Role.NUMBERING):
        words[:, at] = 0
        if layout.date_rows and Kind.NUMBER in kinds[:, at]:
            heads |= np.isin(kinds[:, at], (Kind.TEXT, Kind.MISSING))
    if not heads.any():
        return []
    first_word = words[np.arange(len(body)), np.argmax(words != 0, axis=1)]
    return [Key("group", carried(first_word, heads), Use.SPARE)]


def column_keys(layout: Layout, columns: Columns) -> list[Key]:
    """Every tier that varies names the columns. If none does, the lowest that says something does."""
    at = [column.at for column in columns.values]
    cells = layout.grid.cells
    tiers = [(tier.codes[at], tier.of_units) for tier in columns.tiers if tier.codes[at].any()]
    words = [codes for codes, of_units in tiers if not of_units]
    telling = [codes for codes in words if not all(map(_is_filler, cells.texts(pd.unique(codes))))]
    naming = [codes for codes in telling if distinct(codes[codes != 0]) > 1]
    if len(naming) > 1 and distinct(naming[0]) == len(at) and all(map(_CODE.fullmatch, cells.texts(naming[-1]))):
        naming.pop()
    if not naming and not layout.date_rows:
        naming = telling[-1:]
    spare = [codes for codes in words if not any(codes is other for other in naming) and not layout.date_rows]
    return [
        *(Key("", codes, Use.NAME) for codes in naming),
        *(Key("", codes, Use.UNIT) for codes, of_units in tiers if of_units),
        *(Key("", codes, Use.SPARE) for codes in spare[::-1]),
    ]


def _is_filler(heading: str) -> bool:
    return not heading or role_of(heading) in (Role.PRICE, Role.CLOSE) or bool(re.fullmatch(f"(?i){WEEKDAY}", heading))


def keeps_roster(codes: Ints, when: Ints) -> bool:
    """Whether a date usually has half of all the values. Codes of series do; measures, notes and a month's do not."""
    return len(group(when, codes)[1]) / distinct(when) >= distinct(codes) / 2


def settled(keys: list[Key], when: Ints, prices: Floats | None = None) -> tuple[list[Key], Ints, Ints]:
    """The keys that make one price for a series and date and series that last, each a NAME or a UNIT. With them,
    the series of each line and the first line of each series. `when` numbers the lines' dates."""
    ids, first = group(*[key.codes for key in keys if key.use in (Use.NAME, Use.UNIT)] or [np.zeros_like(when)])
    used, guessed = [], []
    for key in keys:
        if key.use in (Use.NAME, Use.UNIT):
            used.append(key)
        elif found := _telling_apart(key, ids, when) or _in_stretches(key, ids, when, prices):
            used.append(found)
            guessed += [found] if key.use == Use.GUESS and found.use == Use.NAME else []
            ids, first = group(ids, found.codes)
    for key in guessed if prices is not None and len(used) > 1 else []:
        # A note or a score tells some prices apart by chance, until the true key has been added.
        rest = [other for other in used if other is not key]
        fewer, starts = group(*[other.codes for other in rest] or [np.zeros_like(when)])
        needless = len(starts) < len(first) and len(group(fewer, when)[1]) == len(group(ids, when)[1])
        if needless and not _moves_prices(key.codes, fewer, prices):
            used, ids, first = rest, fewer, starts
    return used, ids, first


def _telling_apart(key: Key, ids: Ints, when: Ints) -> Key | None:
    moments, first = group(ids, when)
    repeats = len(ids) - len(first)
    if not repeats:
        return None
    explained = len(group(moments, key.codes)[1]) - len(first)
    if explained < (repeats / 2 if repeats < len(ids) / 4 else repeats / 20):
        return None
    if when.any():
        values = distinct(key.codes)
        one_each = values > 0.75 * len(ids) and len(ids) > 4
        of_the_date = values > 4 and len(group(when, key.codes)[1]) < 1.25 * distinct(when)
        fleeting = len(group(ids, key.codes)[1]) > max(0.6 * len(ids), 4)
        if one_each or of_the_date or fleeting or (key.loose and not keeps_roster(key.codes, when)):
            return None
    clashing = key.use == Use.GUESS or np.isin(ids, ids[np.bincount(moments)[moments] > 1])
    return Key(key.heading, key.codes * clashing, Use.NAME)


def _in_stretches(key: Key, ids: Ints, when: Ints, prices: Floats | None) -> Key | None:
    """A text that changes only between long stretches is a new unit or quality if the prices change with it. If
    they do not, it follows from the date, as a fiscal year does."""
    if key.use != Use.GUESS or not key.codes.all():
        return None
    series = len(group(ids, key.codes)[1])
    ordered = np.argsort(ids, kind="stable")
    stretches = 1 + np.count_nonzero(np.diff(ids[ordered]) | np.diff(key.codes[ordered]))
    lasts = stretches == series and len(ids) >= 3 * series
    return replace(key, use=Use.UNIT) if lasts and _moves_prices(key.codes, ids, prices) else None


def _moves_prices(codes: Ints, ids: Ints, prices: Floats | None) -> bool:
    """Whether a series' prices step far more where the key changes than elsewhere; true if it never changes."""
    order = np.argsort(ids, kind="stable")
    order = order if prices is None else order[prices[order] > 0]
    inside, changes = np.diff(ids[order]) == 0, np.diff(codes[order]) != 0
    if prices is None or not (inside & changes).any() or not (inside & ~changes).any():
        return True
    steps = np.abs(np.diff(np.log(prices[order])))
    return bool(np.median(steps[inside & changes]) > max(3 * np.mean(steps[inside & ~changes]), 0.03))
