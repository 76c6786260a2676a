"""CSV and its relatives, with rows of any length."""

import csv
import io
import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ....errors import InputError
from ..grid import TEXT, Grid, build_grid
from ..limits import MAX_VALUES, check_extent, check_values
from ..number_forms import read_numerals
from ..vectors import matches

_SEPARATORS = "\t;|,"
"""In a tie the earlier wins: commas also stand inside numbers and names."""
_SAMPLE = 2**16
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


def _shape(sample: str, separator: str) -> tuple[float, int]:
    """How well the separator splits the lines, and the usual number of cells in a line."""
    if separator not in sample:
        return 0, 1
    rows = [row for row in _split(sample, separator) if len(row) > 1]
    widths = Counter(map(len, rows))
    if not widths:
        return 0, 1
    width, lines = max(widths.items(), key=lambda item: (item[1], item[0]))
    with_figures = np.mean([any(map(_FIGURE.fullmatch, row[:50])) for row in rows[-100:]])
    return (lines + len(rows)) * (0.3 + float(with_figures)) * (1 if separator == "," else 1.5), width


def _reseparated(text: bytes, sample: str) -> tuple[bytes, str]:
    """Lines that no separator splits: each was quoted whole by a spreadsheet, or its cells are set apart by spaces."""
    if re.match(r'".*[,;].*"\s', sample):
        text = re.sub(rb'(?m)^"(.*)"(?=\r?$)', rb"\1", text).replace(b'""', b'"')
        return text, max(_SEPARATORS, key=lambda mark: _shape(_sample(text, 0), mark)[0])
    return re.sub(rb" {2,}" if re.search(r"\S  +\S", sample) else rb" +", b"\t", re.sub(rb"(?m)^ +", b"", text)), "\t"


def _check_size(text: bytes, separator: str, width: int) -> None:
    """Counts the lines, and the numbers in a sample of them."""
    lines = max(text.count(b"\n"), text.count(b"\r"))
    if lines * width > MAX_VALUES:
        starts = range(0, len(text), len(text) // 4 + 1)
        rows = [row for start in starts for row in _split(_sample(text, start), separator)[1:]]
        found = read_numerals(pa.array([cell.strip() for row in rows for cell in row], TEXT), np.empty(0))
        numbers = np.count_nonzero(~np.isnan(np.fmax(found.by_point, found.by_comma)))
        check_values((lines - 1) * numbers / max(len(rows), 1))
    check_extent(lines, width)


def _parsed(text: bytes, separator: str, width: int) -> Grid:
    """Arrow parses the rows of the usual width. The others, such as titles and notes, are put back among them."""
    odd: dict[int, str] = {}

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    names = [str(number) for number in range(width)]
    table = pyarrow.csv.read_csv(
        pa.BufferReader(text),
        pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(text) + 1),
        pyarrow.csv.ParseOptions(
            delimiter=separator, newlines_in_values=True, ignore_empty_lines=False, invalid_row_handler=set_aside
        ),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, TEXT), check_utf8=False),
    )
    odd_rows = [[cell for row in _split(line, separator) for cell in row] for line in odd.values()]
    shape = (table.num_rows + len(odd), max([width, *map(len, odd_rows)]))
    check_extent(*shape)
    chunks = [chunk for column in table.columns for chunk in column.chunks]
    chunks.append(pa.array([cell for row in odd_rows for cell in row], TEXT))
    encoded = pa.chunked_array(chunks).dictionary_encode().combine_chunks()
    codes, regular = np.asarray(encoded.indices), table.num_rows * width

    index = np.full(shape, -1, np.int32, order="F")
    index[np.delete(np.arange(shape[0]), list(odd)) if odd else slice(None), :width] = (
        codes[:regular].reshape(width, -1).T
    )
    for number, row in zip(odd, odd_rows, strict=True):
        index[number, : len(row)] = codes[regular : regular + len(row)]
        regular += len(row)
    if b'"' in text:
        _check_quotes(index, encoded.dictionary, separator)
    return build_grid(index, encoded.dictionary, np.empty(0), separator)


def _check_quotes(index: np.ndarray, texts: pa.Array, separator: str) -> None:
    """A quotation mark that is not closed swallows the rows after it."""
    at = np.flatnonzero(np.asarray(pc.match_substring(texts, "\n")))
    mark = re.escape(separator) if separator != "\t" else separator
    swallowed = at[matches(texts.take(at), rf"\n[^\n]*(\d{mark}|{mark}\d)[^\n]*\d\r?(\n|$)")]
    if len(swallowed):
        row = np.argwhere(index == swallowed[0])[0, 0] + 1
        raise InputError(f"Row {row} opens a quotation mark that takes in the rows after it. Close or remove it.")
