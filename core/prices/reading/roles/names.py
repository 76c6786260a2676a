"""The name of each series: `commodity | place`, and as much more as it takes to tell series apart."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from ....arrays import Bools, Floats, Ints
from ..cells.grid import Cells, Kind
from ..findings import Findings
from ..limits import MAX_SERIES, check_series
from ..vectors import distinct
from ..words import Role, role_of
from .keys import Key, Use, settled

_DECORATION = re.compile(r"^[-–—]+$|^(?:[-–•·]|\d{1,2}\.|[a-z]\.) +(?=\D)|(?<=\S) ?(?:\*+\)?|[¹†]⁾?)$|^\*+")


@dataclass(frozen=True)
class Label:
    parts: tuple[str, ...]
    units: tuple[str, ...] = ()
    facts: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    """All that the file says of the series, as pairs of a heading and a cell. The header's own cells have none."""


@dataclass(frozen=True)
class Naming:
    """Of the rows, or of the columns."""

    ids: Ints
    labels: list[Label]
    headings: list[str]


def name_lines(
    cells: Cells, keys: list[Key], when: Ints, live: Bools, tidy: bool, promote: bool, prices: Floats | None = None
) -> Naming:
    """Name the rows or the columns that are `live`. `when` numbers their dates, and `prices` has one for each.

    `promote` lets a constant key stand in where nothing else gives a name.
    """
    if not live.all():
        keys, when = [replace(key, codes=key.codes[live]) for key in keys], when[live]
        prices = None if prices is None else prices[live]
    keys = [
        replace(key, codes=_one_spelling(cells, key.codes)) if tidy and key.use != Use.SPARE else key for key in keys
    ]
    used, ids, first = settled(keys, when, prices)
    if promote and not any(key.use == Use.NAME for key in used):
        used = _with_stand_in(cells, used, keys)
    check_series(len(first))
    parts, units = (
        [tuple(text for _, text in row) for row in _texts(cells, [key for key in used if key.use == use], first, tidy)]
        for use in (Use.NAME, Use.UNIT)
    )
    everywhere = ids
    if not live.all():
        everywhere = np.zeros(len(live), np.int32)
        everywhere[live] = ids
    labels = list(map(Label, parts, units, _texts(cells, [key for key in keys if not key.loose], first, tidy)))
    return Naming(everywhere, labels, [key.heading for key in used if key.use == Use.NAME])


def _with_stand_in(cells: Cells, used: list[Key], keys: list[Key]) -> list[Key]:
    for key in keys:
        worded = cells.kind[key.codes[0]] == Kind.TEXT and role_of(key.heading) != Role.REMARK
        if key.use in (Use.GUESS, Use.SPARE) and worded and distinct(key.codes) == 1:
            return [replace(key, use=Use.NAME), *(other for other in used if other.codes is not key.codes)]
    return used


@lru_cache(maxsize=4096)
def _undecorated(text: str) -> str:
    return _DECORATION.sub("", text)


def _one_spelling(cells: Cells, codes: Ints) -> Ints:
    """Cells that differ only in case or in a footnote mark take their most frequent spelling."""
    counts = np.bincount(codes)
    uniques = np.flatnonzero(counts)
    uniques = uniques[np.argsort(-counts[uniques], kind="stable")]
    if len(uniques) > 2 * MAX_SERIES:
        return codes
    chosen: dict[str, int] = {}
    folded = (_undecorated(text).casefold() for text in cells.texts(uniques))
    spelling = np.zeros_like(counts)
    spelling[uniques] = [chosen.setdefault(text, code) for text, code in zip(folded, uniques.tolist(), strict=True)]
    return codes if len(chosen) == len(uniques) else spelling.take(codes)


def _texts(cells: Cells, keys: list[Key], at: Ints, tidy: bool) -> list[tuple[tuple[str, str], ...]]:
    """For each line, the heading and the text of every key that it fills."""
    columns = [
        [(key.heading, _undecorated(text) if tidy else text) for text in cells.texts(key.codes[at])] for key in keys
    ]
    return [tuple(pair for pair in row if pair[1]) for row in zip(*columns, strict=True)] if keys else [()] * len(at)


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
