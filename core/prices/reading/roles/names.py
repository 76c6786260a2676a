"""The name of each series: `commodity | place`, and as much more as it takes to tell series apart."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
import pandas as pd

from ....arrays import Bools, Ints
from ..cells.grid import Cells, Kind
from ..findings import Findings
from ..limits import MAX_SERIES, check_series
from ..tables.layout import Layout
from ..vectors import carried, distinct, group, spread
from ..words import PLACES, TIMES, WEEKDAY, Role, role_of
from .columns import Column, Columns, named_columns

_DECORATION = re.compile(r"^[-–—]+$|^(?:[-–•·]|\d{1,2}\.|[a-z]\.) +(?=\D)|(?<=\S) ?(?:\*+\)?|[¹†]⁾?)$|^\*+")
_CODE = re.compile(r"i?[A-Z][A-Z\d_]+")
_GENERIC = (Role.PRICE, Role.CLOSE)


class Use(Enum):
    NAME = auto()
    """Always part of the name."""
    UNIT = auto()
    """Always makes a series of its own, but shows only where one name has several."""
    GUESS = auto()
    """Part of the name if it tells apart prices of one date, or changes only between long stretches."""
    SPARE = auto()
    """Added only to names that have several prices on one date."""


@dataclass(frozen=True)
class Key:
    heading: str
    codes: Ints
    use: Use


@dataclass(frozen=True)
class Label:
    parts: tuple[str, ...]
    units: tuple[str, ...] = ()


@dataclass(frozen=True)
class Naming:
    """Of the rows, or of the columns."""

    ids: Ints
    labels: list[Label]
    headings: list[str]


def row_keys(layout: Layout, columns: Columns, named: Sequence[str], priced: Bools, tidy: bool) -> list[Key]:
    """`priced` marks the rows of the body that hold something in a column of prices."""
    by_position = {column.at: column for column in columns.others}
    if named:
        chosen = [by_position[at] for at in named_columns(layout, named, "--key-columns") if at in by_position]
        return [Key(c.heading, _filled(layout, c, priced) if tidy else layout.body[:, c.at], Use.NAME) for c in chosen]
    others = [column for column in columns.others if layout.body[:, column.at].any(where=priced)]
    finest = next((role for role in PLACES if any(column.role == role for column in others)), None)
    order = [Role.ITEM, Role.UNKNOWN, *PLACES, Role.GROUP, Role.UNIT, Role.REMARK, Role.CODE]
    keys = [
        Key(column.heading, _filled(layout, column, priced), use)
        for column in sorted(others, key=lambda column: order.index(column.role) if column.role in order else 1)
        if (use := _use(layout, column, finest))
    ]
    return sorted([*_group_rows(layout, columns, priced), *keys], key=lambda key: key.use == Use.SPARE)


def _use(layout: Layout, column: Column, finest: Role | None) -> Use | None:
    role, numeric = column.role, layout.numeric[column.at]
    if role in (Role.ITEM, finest):
        return Use.NAME
    if role == Role.UNIT:
        return Use.UNIT
    if role in (*PLACES, Role.GROUP, Role.REMARK, Role.CODE):
        return Use.SPARE
    if role in (Role.NUMBERING, Role.POSITION, Role.FLAG) or (role in TIMES and not layout.date_rows):
        return None
    sample = layout.body[spread(len(layout.body), 200), column.at]
    if numeric:
        counts = (layout.grid.cells.whole(sample[sample != 0]) >= 0).all()
        return Use.SPARE if counts and role == Role.UNKNOWN and not layout.date_rows else None
    texts = layout.grid.cells.texts(sample[sample != 0])
    if all(re.fullmatch(rf"(?i:{WEEKDAY})|[IVXL]+\.?|\d+\.?|[\d:.]+", text) for text in texts):
        return None
    if role == Role.VOLUME and all(re.fullmatch(r"[\d.,]+[KMB]?|-", text) for text in texts):
        return None
    if (layout.grid.cells.kind[sample] == Kind.DATE).mean() > 0.5:
        return None
    return Use.NAME if layout.date_rows and not layout.date_columns else Use.GUESS


def _filled(layout: Layout, column: Column, priced: Bools) -> Ints:
    """A name that is written once for several rows, as in merged cells, holds for all of them."""
    codes = layout.body[:, column.at]
    if codes.all(where=priced) or column.role == Role.REMARK:
        return codes
    repeated = ((codes[1:] == codes[:-1]) & (codes[1:] != 0)).any()
    return carried(codes) if not repeated and codes[: np.argmax(priced) + 1].any() else codes


def _group_rows(layout: Layout, columns: Columns, priced: Bools) -> list[Key]:
    """Rows that head the rows below them: a text on its own, or a row with a Roman number among Arabic ones."""
    body, kinds = layout.body, layout.grid.kinds[layout.start :]
    if priced.all() and not layout.date_rows:
        return []
    words = np.where(kinds == Kind.TEXT, body, 0)
    numbering = [column.at for column in columns.others if column.role == Role.NUMBERING]
    heads = ~priced & words.any(axis=1) & ~(kinds == Kind.DATE).any(axis=1)
    for at in numbering:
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
    keys = [Key("", codes, Use.UNIT) for codes, of_units in tiers if of_units]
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
        *keys,
        *(Key("", codes, Use.SPARE) for codes in spare[::-1]),
    ]


def _is_filler(heading: str) -> bool:
    return not heading or role_of(heading) in _GENERIC or bool(re.fullmatch(f"(?i){WEEKDAY}", heading))


def name_lines(cells: Cells, keys: list[Key], when: Ints, live: Bools, tidy: bool, promote: bool) -> Naming:
    """Name the rows or the columns that are `live`. `when` numbers their dates.

    `promote` lets a constant key stand in where nothing else gives a name.
    """
    if not live.all():
        keys, when = [replace(key, codes=key.codes[live]) for key in keys], when[live]
    keys = [
        replace(key, codes=_one_spelling(cells, key.codes)) if tidy and key.use != Use.SPARE else key for key in keys
    ]
    sure = [key.codes for key in keys if key.use in (Use.NAME, Use.UNIT)]
    ids, first = group(*sure or [np.zeros_like(when)])
    used = []
    for key in keys:
        settled = _settled(key, ids, when) if key.use in (Use.GUESS, Use.SPARE) else key
        if settled is not None:
            used.append(settled)
            ids, first = (ids, first) if settled is key else group(ids, settled.codes)
    if promote and not any(key.use == Use.NAME for key in used):
        used = _with_stand_in(cells, used, keys)
    check_series(len(first))
    parts, units = (_texts(cells, [key for key in used if key.use == use], first, tidy) for use in (Use.NAME, Use.UNIT))
    everywhere = np.zeros(len(live), np.int32)
    everywhere[live] = ids
    return Naming(everywhere, list(map(Label, parts, units)), [key.heading for key in used if key.use == Use.NAME])


def _settled(key: Key, ids: Ints, when: Ints) -> Key | None:
    """The use that the data shows a doubtful key to have."""
    moments, first = group(ids, when)
    repeats = len(ids) - len(first)
    if repeats:
        remaining = len(ids) - len(group(moments, key.codes)[1])
        values = distinct(key.codes)
        counts_rows = when.any() and values > 0.75 * len(ids) and len(ids) > 4
        explains = repeats - remaining >= (repeats / 2 if repeats < len(ids) / 4 else repeats / 20)
        if explains and not counts_rows and (_recurs(key.codes, ids) or not when.any()):
            clashing = np.isin(ids, ids[np.bincount(moments)[moments] > 1])
            return Key(key.heading, key.codes if key.use == Use.GUESS else key.codes * clashing, Use.NAME)
    if key.use == Use.GUESS and key.codes.all():
        series = len(group(ids, key.codes)[1])
        ordered = np.argsort(ids, kind="stable")
        stretches = 1 + np.count_nonzero(np.diff(ids[ordered]) | np.diff(key.codes[ordered]))
        if stretches == series and len(ids) >= 3 * series:
            return replace(key, use=Use.UNIT)
    return None


def _recurs(codes: Ints, ids: Ints) -> bool:
    """Whether the series that a key would make have more than a stray price each."""
    return len(group(ids, codes)[1]) <= max(0.6 * len(ids), 4)


def _with_stand_in(cells: Cells, used: list[Key], keys: list[Key]) -> list[Key]:
    for key in keys:
        worded = cells.kind[key.codes[0]] == Kind.TEXT and role_of(key.heading) != Role.REMARK
        if key.use in (Use.GUESS, Use.SPARE) and worded and distinct(key.codes) == 1:
            return [replace(key, use=Use.NAME), *(other for other in used if other.codes is not key.codes)]
    return used


def _one_spelling(cells: Cells, codes: Ints) -> Ints:
    """Cells that differ only in case or in a footnote mark take their most frequent spelling."""
    counts = np.bincount(codes)
    uniques = np.flatnonzero(counts)
    uniques = uniques[np.argsort(-counts[uniques], kind="stable")]
    if len(uniques) > 2 * MAX_SERIES:
        return codes
    chosen: dict[str, int] = {}
    folded = (_DECORATION.sub("", text).casefold() for text in cells.texts(uniques))
    spelling = np.zeros_like(counts)
    spelling[uniques] = [chosen.setdefault(text, code) for text, code in zip(folded, uniques.tolist(), strict=True)]
    return codes if len(chosen) == len(uniques) else spelling.take(codes)


def _texts(cells: Cells, keys: list[Key], at: Ints, tidy: bool) -> list[tuple[str, ...]]:
    columns = [[_DECORATION.sub("", text) if tidy else text for text in cells.texts(key.codes[at])] for key in keys]
    return [tuple(filter(None, row)) for row in zip(*columns, strict=True)] if keys else [()] * len(at)


def numbered_twins(naming: Naming, lines: Ints, live: Bools, findings: Findings) -> Naming:
    """Rows or columns of prices (`lines`) that share a name but not their prices become 'name' and 'name #2'."""
    ids, labels = naming.ids.copy(), list(naming.labels)
    seen: dict[int, dict[bytes, int]] = {}
    for at in np.flatnonzero(live & (np.bincount(ids[live], minlength=len(labels))[ids] > 1)):
        label, twins = labels[ids[at]], seen.setdefault(ids[at], {})
        prices = lines[at].tobytes()
        if twins and prices not in twins:
            *rest, last = label.parts or ("",)
            labels.append(replace(label, parts=(*rest, f"{last} #{len(twins) + 1}".strip())))
        ids[at] = twins.setdefault(prices, len(labels) - 1 if twins else ids[at])
    if len(labels) > len(naming.labels):
        findings.warnings.append(
            f"Different prices stand under one name, and are kept apart by a number, as in {labels[-1].parts[-1]!r}. "
            "Give each its own name, or say which columns name a series with --key-columns."
        )
    return replace(naming, ids=ids, labels=labels)
