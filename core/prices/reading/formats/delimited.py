"""CSV and its relatives, with rows of any length."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ....arrays import Ints
from ....errors import InputError
from ..cells.grid import TEXT, Grid, build_grid
from ..cells.number_forms import read_numerals
from ..limits import MAX_VALUES, check_extent, check_values
from ..vectors import matches, taken
from ..words import Role, role_of

_SEPARATORS = "\t;|,"
"""In a tie the earlier wins: commas also stand inside numbers and names."""
_SAMPLE = 2**14
_LARGE = 2**20
_TOP_LINES = re.compile(rb"(?:[^\n]*+\n){60}(?=.)", re.DOTALL)
_ABSENT = [*pyarrow.csv.ConvertOptions().null_values, "-"]
_FIGURE = re.compile(r"(?:Rp)?[^\w,\"]*\d[\d.,/: -]*\W{0,2}")


def delimited_grid(text: bytes) -> Grid:
    declared = re.match(rb'"?sep=([\t -~])"?[,;]*(?=[\r\n])', text)
    text = text[declared.end() :] if declared else text
    sample = _sample(text, 0)
    separator = declared[1].decode() if declared else max(_SEPARATORS, key=lambda mark: _shape(sample, mark)[0])
    if _shape(sample, separator)[1] == 1:
        text, separator = _reseparated(text, sample)
        sample = _sample(text, 0)
    if f'{separator} "' in sample:
        text = re.sub(re.escape(separator.encode()) + rb' +"(?=[^"\r\n]*[^",;\s]")', separator.encode() + b'"', text)
    width = _shape(_sample(text, 0), separator)[1]
    _check_size(text, separator, width)
    return _parsed(text, separator, width)


def _sample(text: bytes, start: int) -> str:
    """Some whole lines from about `start`: enough of them, however long they are."""
    lines = re.compile(rb"[\r\n]+").finditer(text, start)
    begin = next((line.end() for line in lines), len(text)) if start else 0
    ends = (line.end() for count, line in enumerate(lines) if count >= 8 and line.end() > begin + _SAMPLE)
    return text[begin : min(next(ends, len(text)), begin + 2**24)].decode(errors="replace")


def _split(lines: str, separator: str) -> list[list[str]]:
    try:
        return list(csv.reader(io.StringIO(lines, newline=None), delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise InputError("A cell never ends. Look for a quotation mark that is not closed.") from None


@lru_cache(maxsize=4)
def _shape(sample: str, separator: str) -> tuple[float, int]:
    """How well the separator splits the lines, and the usual number of cells in a line."""
    if separator not in sample:
        return 0, 1
    split = _split(sample, separator)
    rows = [row for row in split if len(row) > 1]
    widths = Counter(map(len, rows))
    if not widths:
        return 0, 1
    width, lines = max(widths.items(), key=lambda item: (item[1], item[0]))
    with_figures = np.mean([any(map(_FIGURE.fullmatch, row[:50])) for row in rows[-100:]])
    even = 2 if width > 2 and lines == sum(map(bool, split)) else 1  # it splits every line alike, the header too
    return (lines + len(rows)) * (0.3 + float(with_figures)) * (1 if separator == "," else 1.5) * even, width


def _reseparated(text: bytes, sample: str) -> tuple[bytes, str]:
    """Lines that no separator splits: each was quoted whole by a spreadsheet, or its cells are set apart by spaces."""
    if re.match(r'".*[,;].*"\s', sample):
        text = re.sub(rb'(?m)^"(.*)"(?=\r?$)', rb"\1", text).replace(b'""', b'"')
        return text, max(_SEPARATORS, key=lambda mark: _shape(_sample(text, 0), mark)[0])
    return re.sub(rb" {2,}" if re.search(r"\S  +\S", sample) else rb" +", b"\t", re.sub(rb"(?m)^ +", b"", text)), "\t"


def _check_size(text: bytes, separator: str, width: int) -> None:
    """Counts the lines, and the numbers in a sample of them."""
    if len(text) <= 2 * MAX_VALUES and width < 100:  # a value and its separator take two bytes at least
        return
    lines = max(text.count(b"\n"), text.count(b"\r"))
    if lines * width > MAX_VALUES:
        starts = range(0, len(text), len(text) // 16 + 1)
        rows = [row for start in starts for row in _split(_sample(text, start), separator)[1:]]
        found = read_numerals(pa.array([cell.strip() for row in rows for cell in row], TEXT), np.empty(0))
        numbers = np.count_nonzero(~np.isnan(np.fmax(found.by_point, found.by_comma)))
        check_values((lines - 1) * numbers / max(len(rows), 1))
    check_extent(lines, width)


def _parsed(text: bytes, separator: str, width: int) -> Grid:
    """In a large file, the columns that plainly hold numbers are converted as they are parsed, below the header."""
    top = _TOP_LINES.match(text) if len(text) > _LARGE else None
    if top and not top.group().count(b'"') % 2:
        head = _split(top.group().decode(), separator)
        rows = [row for row in head if len(row) == width]
        mark, decimals = _decimal_columns(rows[-20:])
        numbers = dict.fromkeys(_whole_prices(rows), pa.int64()) | dict.fromkeys(decimals, pa.float64())
        with suppress(pa.ArrowInvalid):  # a cell further down is not plain after all
            return _assembled(*_columns(text, top.end(), head, separator, width, mark, numbers), separator)
    return _assembled(*_columns(text, 0, [], separator, width, ".", {}), separator)


def _whole_prices(rows: list[list[str]]) -> list[int]:
    """Columns of whole numbers that are headed as prices. Any other might hold names such as 001."""
    return [
        number
        for number, cells in enumerate(zip(*rows, strict=True))
        if all(cell.isdecimal() or cell in _ABSENT for cell in cells[-20:]) and Role.PRICE in map(role_of, cells[:-20])
    ]


def _decimal_columns(rows: list[list[str]]) -> tuple[str, list[int]]:
    """The decimal mark, and the columns in which it cannot be a thousands mark."""
    columns = [" ".join(cells) + " " for cells in zip(*rows, strict=True)]
    found = {
        mark: [
            number
            for number, cells in enumerate(columns)
            if re.fullmatch(rf"(?:(?:-?\d+(?:[{mark}]\d+)?)? )+", cells)
            and len(re.findall(rf"[{mark}](?:\d\d?|\d{{4,}}) ", cells)) > len(rows) / 3
        ]
        for mark in ".,"
    }
    return max(found.items(), key=lambda item: len(item[1]))


def _columns(
    text: bytes,
    start: int,
    head: list[list[str]],
    separator: str,
    width: int,
    mark: str,
    numbers: dict[int, pa.DataType],
) -> tuple[pa.Table, dict[int, list[str]]]:
    """Arrow parses the rows of the usual width. The others, such as titles and notes, come by their numbers."""
    odd: dict[int, str] = {}

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        odd[len(head) + row.number - 1] = row.text
        return "skip"

    types = {str(number): pa.dictionary(pa.int32(), TEXT) for number in range(width)}
    types |= {str(number): kind for number, kind in numbers.items()}
    parsing = {"delimiter": separator, "newlines_in_values": b'"' in text, "ignore_empty_lines": False}
    body = pa.py_buffer(text)[start:]
    converting = pyarrow.csv.ConvertOptions(
        column_types=types, check_utf8=False, null_values=_ABSENT, decimal_point=mark
    )
    block = 2 * _LARGE if head else len(text) + 1  # small blocks are quicker, but a longer row fails in them
    reading = pyarrow.csv.ReadOptions(column_names=list(types), use_threads=False, block_size=block)
    table = pyarrow.csv.read_csv(
        body, reading, pyarrow.csv.ParseOptions(**parsing, invalid_row_handler=set_aside), converting
    )
    split = {number: [cell for row in _split(line, separator) for cell in row] for number, line in odd.items()}
    return table, dict(enumerate(head)) | split


def _assembled(table: pa.Table, odd: dict[int, list[str]], separator: str) -> Grid:
    shape = (table.num_rows + len(odd), max([table.num_columns, *map(len, odd.values())]))
    check_extent(*shape)
    columns = [column.combine_chunks() for column in table.columns]
    words = [column.dictionary for column in columns if pa.types.is_dictionary(column.type)]
    words.append(pa.array([cell for row in odd.values() for cell in row], TEXT))
    encoded = pa.concat_arrays(words).dictionary_encode()
    codes, stored = np.asarray(encoded.indices), [np.empty(0)]

    index = np.full(shape, -1, np.int32, order="F")
    on_top = max(odd, default=-1) < len(odd)
    regular = slice(len(odd), None) if on_top else np.delete(np.arange(shape[0]), list(odd))
    for number, column in enumerate(columns):
        if not pa.types.is_dictionary(column.type):
            first = len(encoded.dictionary) + (len(stored) - 1) * len(column)
            index[regular, number] = np.arange(first, first + len(column), dtype=np.int32)
            stored.append(column.cast(pa.float64()).to_numpy(zero_copy_only=False))
        else:
            index[regular, number] = taken(codes, np.asarray(column.indices))
            codes = codes[len(column.dictionary) :]
    for number, row in odd.items():
        index[number, : len(row)], codes = codes[: len(row)], codes[len(row) :]
    _check_quotes(index, encoded.dictionary, separator)
    return build_grid(index, encoded.dictionary, np.concatenate(stored), separator)


def _check_quotes(index: Ints, texts: pa.Array, separator: str) -> None:
    """A quotation mark that is not closed swallows the rows after it."""
    at = np.flatnonzero(np.asarray(pc.match_substring(texts, "\n")))
    mark = re.escape(separator) if separator != "\t" else separator
    swallowed = at[matches(texts.take(at), rf"\n[^\n]*(\d{mark}|{mark}\d)[^\n]*\d\r?(\n|$)")]
    if len(swallowed):
        row = np.argwhere(index == swallowed[0])[0, 0] + 1
        raise InputError(f"Row {row} opens a quotation mark that takes in the rows after it. Close or remove it.")
