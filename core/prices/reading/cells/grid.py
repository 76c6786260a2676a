"""A sheet of any format as a grid of codes into its distinct cells.

Each distinct cell is parsed once, and every question about the layout is then arithmetic on the codes.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from numbers import Real

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ....arrays import Bools, Floats, Ints
from ..limits import check_extent
from ..vectors import matches, taken
from ..words import MISSING
from .date_forms import GRAIN, Stamp, read_stamps
from .number_forms import Numerals, read_numerals

TEXT = pa.large_string()
_INVISIBLE = dict.fromkeys(map(ord, "\x00\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_ARABIC_MARKS = str.maketrans("٫٬", ".,")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


class Kind:
    """Plain integers: NumPy compares those with its narrow arrays without first widening them."""

    EMPTY = 0
    MISSING = 1
    NUMBER = 2
    DATE = 3
    TEXT = 4


class Cells:
    """The distinct cells of a sheet, by code: the empty one, then texts, then numbers stored as numbers."""

    def __init__(self, texts: pa.Array, stored: Floats) -> None:
        self._texts, self._stored = texts, stored
        self.numerals: Numerals = read_numerals(texts, stored)
        numeric = ~(np.isnan(self.numerals.by_point) & np.isnan(self.numerals.by_comma))
        self.stamps: Ints = np.zeros((len(numeric), len(Stamp._fields)), np.int16)
        self.seconds: Floats = np.zeros(len(numeric))
        self.kind: Ints = np.where(numeric, np.int8(Kind.NUMBER), np.int8(Kind.MISSING))
        at = np.flatnonzero(~numeric[: len(texts)])
        words = texts.take(at)
        self.stamps[at], self.seconds[at] = read_stamps(words)
        dated = self.stamps[at, GRAIN] > 0
        self.kind[at[dated]] = Kind.DATE
        self.kind[at[~dated]] = np.where(matches(words.filter(~dated), MISSING), Kind.MISSING, Kind.TEXT)
        self.kind[0] = Kind.EMPTY

    def text(self, code: int) -> str:
        if code < len(self._texts):
            return str(self._texts[int(code)].as_py())
        number = float(self._stored[code - len(self._texts)])
        return "" if np.isnan(number) else repr(number).removesuffix(".0")

    def texts(self, codes: Ints) -> list[str]:
        if codes.max(initial=0) < len(self._texts):
            return list(self._texts.take(codes).to_pylist())
        return [self.text(code) for code in codes]

    def is_stored(self, codes: Ints) -> Bools:
        return codes >= len(self._texts)

    def whole(self, codes: Ints) -> Ints:
        """The value of each cell that is a whole number from 0 up, without a thousands mark; else -1."""
        value, other = self.numerals.by_point[codes], self.numerals.by_comma[codes]
        whole = (value == np.floor(value)) & (value >= 0) & (value < 2**63) & ((value == other) | np.isnan(other))
        return np.where(whole, value, -1).astype(np.int64)


@dataclass(frozen=True)
class Grid:
    cells: Cells
    codes: Ints
    """By row and column, without the rows and columns that are empty."""
    rows: Ints
    columns: Ints
    """Where each row and column stands in the file, from 1."""
    separator: str = ""
    """Between the cells of a text file."""

    @cached_property
    def kinds(self) -> Ints:
        return taken(self.cells.kind, self.codes)

    @cached_property
    def with_numbers(self) -> Bools:
        """The rows that hold a number."""
        return np.asarray((self.kinds == Kind.NUMBER).any(axis=1))

    def part(self, rows: slice | Bools = slice(None), columns: slice = slice(None)) -> "Grid":
        codes = self.codes[rows, columns]
        kept_rows, kept_columns = (filled := codes != 0).any(axis=1), filled.any(axis=0)
        if not (kept_rows.all() and kept_columns.all()):
            codes = codes[kept_rows][:, kept_columns]
        return replace(self, codes=codes, rows=self.rows[rows][kept_rows], columns=self.columns[columns][kept_columns])

    def text(self, row: int, column: int) -> str:
        return self.cells.text(self.codes[row, column])

    def cite(self, row: int, column: int) -> str:
        """A cell, for a message."""
        return f"row {self.rows[row]}, column {self.columns[column]} holds {self.text(row, column)[:60]!r}"


def build_grid(index: Ints, texts: pa.Array, stored: Floats, separator: str = "") -> Grid:
    """`index` points into `texts`, which are distinct, and past their end into `stored`; -1 is an empty cell.

    It is used up."""
    cleaned = _cleaned(texts)
    if cleaned.equals(texts):
        filled = np.asarray(pc.binary_length(texts)) > 0
        codes, vocabulary = np.cumsum(filled) * filled, pa.concat_arrays([pa.array([""], TEXT), texts.filter(filled)])
    else:
        encoded = pa.concat_arrays([pa.array([""], TEXT), cleaned]).dictionary_encode()
        codes, vocabulary = np.asarray(encoded.indices)[1:], encoded.dictionary
    stored_codes = np.arange(len(vocabulary), len(vocabulary) + len(stored), dtype=np.int32)
    stored_codes[np.isnan(stored)] = 0
    lookup = np.concatenate([[0], codes, stored_codes], dtype=np.int32)
    rows, columns = (np.arange(1, size + 1, dtype=np.int32) for size in index.shape)
    index += 1
    return Grid(Cells(vocabulary, stored), taken(lookup, index), rows, columns, separator).part()


def grid_of_rows(rows: Sequence[Sequence[object]]) -> Grid:
    """From Python's own values: texts, numbers, dates and None."""
    width = max(map(len, rows), default=0)
    check_extent(len(rows), width)
    table = np.full((len(rows), width), None, object)
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = [cell if type(cell) in (str, float) else as_cell(cell) for cell in row]
    index, values = pd.factorize(table.ravel())
    is_text = np.array([isinstance(value, str) for value in values], bool)
    position = np.append(np.argsort(np.argsort(~is_text, kind="stable")), -1)
    texts = pa.array([text.encode(errors="replace") for text in values[is_text]], TEXT)
    return build_grid(position[index].reshape(table.shape), texts, values[~is_text].astype(np.float64))


def as_cell(value: object) -> str | float | None:
    if value is None or value is pd.NaT or value is pd.NA:
        return None
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return str(value) if isinstance(value, int) and abs(value) > 2**53 else float(value)
    return str(value)


def _cleaned(texts: pa.Array) -> pa.Array:
    texts = pc.ascii_trim_whitespace(texts)
    odd = pc.or_(pc.invert(pc.ascii_is_printable(texts)), pc.match_substring(texts, "  "))
    return pc.replace_with_mask(texts, odd, pa.array(map(_clean, texts.filter(odd).to_pylist()), TEXT))


def _clean(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())
    text = text.translate(_FULL_WIDTH) if re.search("[０-９]", text) else text
    if text.isascii() or re.search(r"[^\W\d]", re.sub("र[ूु]", "", text)):
        return text
    text = re.sub(r"\d", lambda digit: str(int(digit[0])), text)  # a number or a date in another script
    return re.sub("र[ूु]", "Rs", text).translate(_ARABIC_MARKS)
