"""A workbook that is written a row at a time, so that its size costs no memory."""

import math
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from .language import Language

EXCEL_ROWS = 1_048_575  # below the heading
_EXCEL_EPOCH = np.datetime64("1899-12-30")
_FIRST_EXCEL_DAY = 61  # 1 March 1900: before it Excel's calendar is wrong, and before 1900 it has none
_FORMATS = {
    "change": "+0.0%;-0.0%;0.0%",
    "gain": "+0.0%;-0.0%;0.0%",
    "chance": "0%",
    "figure": "0.0000",
    "whole": "0",
}
_FULL_SHADE = 0.1  # the change at which a grid's colour is deepest


class Column(NamedTuple):
    name: str
    kind: str
    """text, date, price (to the row's `decimals`), or a key of _FORMATS. A `rate` row's change is in points."""
    width: int = 13


class Book:
    def __init__(self, path: Path, words: Language, today: date, headings: dict[str, str]) -> None:
        self.words, self.headings = words, headings
        self.book = xlsxwriter.Workbook(path, {"constant_memory": True})
        self.book.set_properties({"title": words.say("top.title"), "created": datetime.combine(today, time())})
        self.style = cache(lambda **properties: self.book.add_format(properties))
        self.heading = self.style(bold=True, text_wrap=True, valign="top", bg_color="#1c2733", font_color="#ffffff")

    def add_table(self, title: str, tables: Iterable[pd.DataFrame], columns: Sequence[Column]) -> None:
        """The rows of all `tables`, which must fit the sheet."""
        sheet, rows = self._sheet(title), 0
        sheet.set_row(0, 48)
        for at, column in enumerate(columns):
            sheet.set_column(at, at, column.width)
            sheet.write_string(0, at, self.headings[column.name], self.heading)
        for table in tables:
            cells = [(at, *self._cells(sheet, table, column)) for at, column in enumerate(columns)]
            for row in range(len(table)):
                for at, write, values, styles in cells:
                    if values[row] is not None:
                        write(rows + row + 1, at, values[row], styles[row])
            rows += len(table)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, rows, len(columns) - 1)
        sheet.repeat_rows(0)

    def add_grids(self, title: str, grids: dict[str, pd.DataFrame]) -> None:
        """Grids of changes one below another, shaded by their size."""
        sheet, top, share = self._sheet(title), 0, self.style(num_format=_FORMATS["change"])
        sheet.set_column(0, 0, 34)
        sheet.set_column(1, max(grid.shape[1] for grid in grids.values()), 13)
        sheet.freeze_panes(0, 1)
        shades = {"type": "3_color_scale", "min_color": "#7cc0b7", "mid_color": "#ffffff", "max_color": "#e59a78"}
        shades |= dict.fromkeys(("min_type", "mid_type", "max_type"), "num")
        ends = {"min_value": -_FULL_SHADE, "mid_value": 0, "max_value": _FULL_SHADE}
        for heading, grid in grids.items():
            sheet.set_row(top, 48)
            for at, text in enumerate((heading, *grid.columns)):
                _write_text(sheet, top, at, text, self.heading)
            for row, (name, *changes) in enumerate(grid.itertuples(), top + 1):
                _write_text(sheet, row, 0, name)
                for at, change in enumerate(changes, 1):
                    if math.isfinite(change):
                        sheet.write_number(row, at, round(change, 4), share)
            sheet.conditional_format(top + 1, 1, top + len(grid), grid.shape[1], shades | ends)
            top += len(grid) + 2

    def add_lines(self, title: str, lines: list[str]) -> None:
        sheet = self._sheet(title)
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 110, self.style(text_wrap=True, valign="top"))
        sheet.write_string(0, 0, lines[0], self.style(bold=True, font_size=14))
        for row, line in enumerate(lines[1:], 1):
            _write_text(sheet, row, 0, line)

    def close(self) -> None:
        try:
            self.book.close()
        except FileCreateError as error:  # a full disk, which the caller explains
            raise OSError(str(error)) from error

    def _sheet(self, title: str) -> Any:
        sheet = self.book.add_worksheet(self.words.say(f"sheets.{title}"))
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def _cells(
        self, sheet: Any, table: pd.DataFrame, column: Column
    ) -> tuple[Callable[..., Any], list[Any], list[Any]]:
        """How to write a column, and each row's value and style. An empty cell's value is None."""
        values, count = table[column.name], len(table)
        if column.kind == "text":
            texts = [text or None for text in values.fillna("").tolist()]
            return lambda *cell: _write_text(sheet, *cell), texts, [None] * count
        if column.kind == "date":
            style = self.style(num_format=self.words.words["formats"]["excel_date"])
            return sheet.write, _serials(values), [style] * count
        numbers = values.to_numpy(dtype=float)
        cells = np.where(np.isfinite(numbers), numbers if column.kind == "price" else numbers.round(4), None)
        return sheet.write_number, cells.tolist(), self._number_styles(table, column.kind)

    def _number_styles(self, table: pd.DataFrame, kind: str) -> list[Any]:
        if kind == "price":
            formats = {places: f"#,##0.{'0' * places}".rstrip(".") for places in table["decimals"].unique()}
            keys = table["decimals"].tolist()
        else:
            points = f'"{self.words.say("formats.points", move="")}"'
            formats = {False: _FORMATS[kind], True: f"+0.00{points};-0.00{points};0.00{points}"}
            keys = table["rate"].tolist() if kind == "change" else [False] * len(table)
        styles = {key: self.style(num_format=formats[key]) for key in set(keys)}
        return [styles[key] for key in keys]


def _serials(dates: pd.Series) -> list[int | str | None]:
    """Days as Excel counts them. One that is too early for it is text."""
    days = dates.to_numpy().astype("datetime64[D]")
    counts = (days - _EXCEL_EPOCH).astype(int)
    serials, early = counts.astype(object), counts < _FIRST_EXCEL_DAY
    serials[early] = days[early].astype(str)
    serials[np.isnat(days)] = None
    return list(serials)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would store this one unescaped, as markup
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *([style] if style else []))
    elif text:
        sheet.write_string(row, column, text, style)
