"""A workbook of tables, with the look and the number formats that all its sheets share."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from ...arrays import Dates
from ..language import Language
from .bulk_sheet import BulkSheet, Cells

EXCEL_ROWS = 1_048_575  # below the heading
_EXCEL_EPOCH = np.datetime64("1899-12-30")
_FIRST_EXCEL_DAY = np.datetime64("1900-03-01")  # before it, Excel's calendar is wrong or absent
_ROWS_AT_ONCE = 20_000  # about 30 MB of XML in the making
_FORMATS = {
    "change": "+0.0%;-0.0%;0.0%",
    "gain": "+0.0%;-0.0%;0.0%",
    "chance": "0%",
    "figure": "0.0000",
    "whole": "0",
}
_SHADES = {  # deepest at a change of 10% either way
    "type": "3_color_scale",
    **{"min_type": "num", "min_value": -0.1, "min_color": "#62b5aa"},
    **{"mid_type": "num", "mid_value": 0, "mid_color": "#ffffff"},
    **{"max_type": "num", "max_value": 0.1, "max_color": "#e58a5f"},
}


class Column(NamedTuple):
    name: str
    kind: str
    """text, date, price (to the row's `decimals`), or a key of _FORMATS. A `rate` row's change is in points."""
    width: int = 13


class Book:
    def __init__(self, path: Path, words: Language, today: date, headings: dict[str, str]) -> None:
        self.words, self.headings = words, headings
        self.book = xlsxwriter.Workbook(path)
        self.book.set_properties({"title": words.say("top.title"), "created": datetime.combine(today, time())})
        self.style = cache(lambda **properties: self.book.add_format(properties))

    def add_table(self, title: str, tables: Iterable[pd.DataFrame], columns: Sequence[Column]) -> None:
        """The rows of all `tables`, which must fit the sheet."""
        sheet = self._sheet(title)
        self._add_headings(sheet, [self.headings[column.name] for column in columns])
        for table in tables:
            for start in range(0, len(table), _ROWS_AT_ONCE):
                rows = table.iloc[start : start + _ROWS_AT_ONCE]
                sheet.append([self._cells(sheet, rows, column) for column in columns])
        for at, column in enumerate(columns):
            sheet.set_column(at, at, column.width)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, sheet.rows_written - 1, len(columns) - 1)
        sheet.repeat_rows(0)

    def add_grids(self, title: str, grids: dict[str, pd.DataFrame]) -> None:
        """Grids of changes one below another, shaded by their size."""
        sheet, share = self._sheet(title), self.style(num_format=_FORMATS["change"])
        for heading, grid in grids.items():
            self._add_headings(sheet, [heading, *grid.columns])
            changes = [sheet.numbers(column, [share] * len(grid)) for column in grid.to_numpy().round(4).T]
            sheet.append([sheet.texts(list(grid.index)), *changes])
            sheet.append([[""]])
        last_column = max(grid.shape[1] for grid in grids.values())
        sheet.conditional_format(1, 1, sheet.rows_written, last_column, dict(_SHADES))
        sheet.set_column(0, 0, 34)
        sheet.set_column(1, last_column, 13)
        sheet.freeze_panes(0, 1)

    def add_lines(self, title: str, lines: list[str]) -> None:
        sheet = self._sheet(title)
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 110)
        sheet.append([sheet.texts(lines[:1], self.style(bold=True, font_size=14))])
        sheet.append([sheet.texts(lines[1 : EXCEL_ROWS + 1], self.style(text_wrap=True, valign="top"))])

    def close(self) -> None:
        try:
            self.book.close()
        except FileCreateError as error:  # a full disk, which the caller explains
            raise OSError(str(error)) from error

    def _sheet(self, title: str) -> BulkSheet:
        sheet: BulkSheet = self.book.add_worksheet(self.words.say(f"sheets.{title}"), BulkSheet)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def _add_headings(self, sheet: BulkSheet, headings: list[str]) -> None:
        style = self.style(bold=True, text_wrap=True, valign="top", bg_color="#1c2733", font_color="#ffffff")
        sheet.append([[cell] for cell in sheet.texts(headings, style)], height=48)

    def _cells(self, sheet: BulkSheet, table: pd.DataFrame, column: Column) -> Cells:
        values = table[column.name]
        if column.kind == "text":
            return sheet.texts(values.to_numpy(dtype=object, na_value="").tolist())
        if column.kind == "date":
            return self._dates(sheet, values.to_numpy().astype("datetime64[D]"))
        numbers = values.to_numpy(dtype=float)
        return sheet.numbers(numbers if column.kind == "price" else numbers.round(4), self._styles(table, column.kind))

    def _dates(self, sheet: BulkSheet, days: Dates) -> Cells:
        """One that is too early for Excel is text."""
        style = self.style(num_format=self.words.words["formats"]["excel_date"])
        cells = sheet.numbers((days - _EXCEL_EPOCH) / np.timedelta64(1, "D"), [style] * len(days))
        for row in np.flatnonzero(days < _FIRST_EXCEL_DAY):
            (cells[row],) = sheet.texts([str(days[row])])
        return cells

    def _styles(self, table: pd.DataFrame, kind: str) -> list[Any]:
        if kind == "price":
            formats = {places: f"#,##0.{'0' * places}".rstrip(".") for places in table["decimals"].unique()}
            keys = table["decimals"].tolist()
        else:
            points = f'"{self.words.say("formats.points", move="")}"'
            formats = {False: _FORMATS[kind], True: f"+0.00{points};-0.00{points};0.00{points}"}
            keys = table["rate"].tolist() if kind == "change" else [False] * len(table)
        styles = {key: self.style(num_format=formats[key]) for key in dict.fromkeys(keys)}
        return [styles[key] for key in keys]
