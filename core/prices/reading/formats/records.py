"""JSON and JSON Lines: records, columns or rows, at any depth."""

import json
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from ....errors import InputError
from ..cells.grid import Grid, grid_of_rows
from ..findings import NoTable
from ..limits import MAX_VALUES, check_extent, check_values

Rows = list[list[Any]]


def json_grid(text: bytes) -> Grid:
    """The largest table in the document."""
    check_values(text.count(b","))
    try:
        tables = list(_tables(_document(text)))
    except RecursionError:
        raise InputError("The JSON is nested too deeply to be a table. Save the prices as a list of records.") from None
    if not tables:
        raise NoTable("The JSON holds no table. Give a list of records, each with a date and a price.")
    return grid_of_rows(max(tables, key=lambda rows: sum(map(len, rows))))


def _document(text: bytes) -> Any:
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        return json.loads(b"[" + b",\n".join(line for line in text.splitlines() if line.strip()) + b"]")
    except ValueError as error:
        raise InputError(f"It is not valid JSON ({error}). Mend it there, or download it again.") from None


def _is_value(node: Any) -> bool:
    return not isinstance(node, dict | list)


def _is_row(node: Any) -> bool:
    return isinstance(node, list) and all(map(_is_value, node))


def _tables(node: Any) -> Iterator[Rows]:
    if _is_value(node) or not node:
        return
    if isinstance(node, list) and all(map(_is_row, node)):
        yield node
    elif isinstance(node, list) and all(isinstance(item, dict) for item in node):
        yield _of_records([record for item in node for record in _flattened(item)])
    elif isinstance(node, list):
        for item in node:
            yield from _tables(item)
    else:
        yield from _of_mapping(node)


def _of_mapping(node: dict[str, Any]) -> Iterator[Rows]:
    values = list(node.values())
    columns = {key: value for key, value in node.items() if _is_row(value)}
    headings = columns.get("columns") or columns.get("column_names") or columns.get("fields")
    if headings and isinstance(rows := node.get("data"), list) and all(map(_is_row, rows)):
        labels = zip_longest(columns.get("index", []), rows)
        yield [[None, *headings], *([label, *(row or [])] for label, row in labels)]
    elif all(map(_is_value, values)):
        yield [list(item) for item in node.items()]
    elif all(isinstance(value, dict) and all(map(_is_value, value.values())) for value in values):
        rows = _of_records([{"": key} | value for key, value in node.items()])
        by_column = rows[0][1:3] == ["0", "1"]  # as pandas writes a frame by default
        yield [list(row) for row in zip(*rows, strict=True)] if by_column else rows
    elif all(isinstance(value, list) and value and isinstance(value[0], dict) for value in values) and values[1:]:
        yield _of_records([record for key in node for record in _flattened({"series": key, "": node[key]})])
    else:
        if len(columns) > 1:
            yield [list(columns), *map(list, zip_longest(*columns.values()))]
        for value in values:
            yield from _tables(value)


def _flattened(record: dict[str, Any]) -> list[dict[str, Any]]:
    """A record's own fields, repeated for each record of a list inside it."""
    fields: dict[str, Any] = {}
    inner: list[dict[str, Any]] = []
    for key, value in record.items():
        if _is_value(value):
            fields[key] = value
        elif isinstance(value, dict):
            fields |= {key if name == "value" else f"{key} {name}": v for name, v in value.items() if _is_value(v)}
        else:
            inner += [flat for item in value if isinstance(item, dict) for flat in _flattened(item)]
    return [fields | item for item in inner] or [fields]


def _of_records(records: list[dict[str, Any]]) -> Rows:
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_extent(len(records), len(keys), MAX_VALUES)
    return [keys, *([record.get(key) for key in keys] for record in records)]
