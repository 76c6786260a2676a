"""The series of each price: the name of its row, joined with that of its column."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....arrays import Bools, Floats, Ints
from ..cells.grid import Kind
from ..findings import Findings
from ..limits import check_series
from ..vectors import any_along, group, spread, tally
from ..words import Role
from .body import Body, picked
from .columns import named_columns
from .keys import column_keys, named_keys, row_keys
from .names import Label, Naming, name_lines, numbered_twins


def name_axes(
    body: Body, values: Floats, wanted: Bools, named: Sequence[str], tidy: bool, findings: Findings
) -> tuple[Naming, Naming]:
    layout, cells, others = body.layout, body.layout.grid.cells, body.columns.others
    rows, columns = any_along(wanted, 1), any_along(wanted, 0)
    if named:
        chosen = [c for at in named_columns(layout, named, "--key-columns") for c in others if c.at == at]
        keys = named_keys(layout, chosen, body.priced, tidy)
    else:
        keys = row_keys(layout, [column for column in others if column not in body.columns.measures], body.priced)
    by_column = name_lines(cells, column_keys(layout, body.columns), body.across.ids[body.at], columns, tidy, False)
    promote, prices = not any(by_column.labels[0].parts), values[:, np.argmax(tally(wanted, 0))]
    by_row = name_lines(cells, keys, body.down.ids, rows, tidy, promote, prices)
    if not layout.date_rows:
        by_column = numbered_twins(_with_headings(body, by_column, by_row, columns), body.codes.T, columns, findings)
    elif not layout.date_columns:
        by_row = numbered_twins(by_row, body.codes, rows, findings)
    return by_row, by_column


def _with_headings(body: Body, by_column: Naming, by_row: Naming, live: Bools) -> Naming:
    """One column of prices beside keys needs no name. Any other that has none goes by its heading or number."""
    if len(body.at) == 1 and by_row.headings and not _is_wide(body, by_column):
        return replace(by_column, labels=[replace(by_column.labels[0], parts=())])
    labels = [by_column.labels[number] for number in by_column.ids]
    labels = [
        label if label.parts else replace(label, parts=(column.heading,))
        for label, column in zip(labels, body.columns.values, strict=True)
    ]
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels[at] for at in np.flatnonzero(live)))}
    return Naming(np.array([numbers.get(label, 0) for label in labels]), list(numbers), [])


def _is_wide(body: Body, by_column: Naming) -> bool:
    """Whether the only column of prices is headed by a commodity, beside keys that are only places."""
    items = any(
        column.role in (Role.ITEM, Role.UNKNOWN) for column in body.columns.others if not body.layout.numeric[column.at]
    )
    return bool(by_column.labels[0].parts) and not items and bool(body.layout.tiers)


def number_series(body: Body, by_row: Naming, by_column: Naming, wanted: Bools) -> tuple[Ints, list[Label]]:
    series = rows = picked(by_row.ids[:, None], wanted)
    pairs = [(row, 0) for row in range(len(by_row.labels))]
    if len(by_column.labels) > 1:
        columns = picked(by_column.ids[None, :], wanted)
        series, first = group(rows, columns)
        check_series(len(first))
        pairs = list(zip(rows[first].tolist(), columns[first].tolist(), strict=True))
    labels = []
    items_first = body.layout.date_rows or any(other.role == Role.ITEM for other in body.columns.others)
    for (row, column), cell in zip(pairs, _first_cells(body, wanted, series, len(pairs)), strict=True):
        left, top = by_row.labels[row], by_column.labels[column]
        parts = (left.parts + top.parts) if items_first else (top.parts + left.parts)
        facts = (*left.facts, *top.facts, *body.remarks, ("price", cell))
        labels.append(Label(parts or ("price",), left.units + top.units, facts))
    return series, labels


def _first_cells(body: Body, wanted: Bools, series: Ints, count: int) -> list[str]:
    """Each series' first price as it is written, where prices bear signs such as Rp, % or /kg."""
    cells, sample = body.layout.grid.cells, body.codes[spread(len(body.codes), 50)].ravel()
    sample = sample[(cells.kind[sample] == Kind.NUMBER) & ~cells.is_stored(sample)]
    if not re.search(r"[^-\d.,]", "".join(cells.texts(sample))):
        return [""] * count
    codes = picked(body.codes, wanted)
    firsts = np.zeros(count, codes.dtype)
    firsts[series[::-1]] = codes[::-1]
    return cells.texts(firsts)
