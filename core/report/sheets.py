"""forecasts.xlsx and forecasts.csv."""

import csv
import io
from datetime import datetime, time
from functools import cache
from typing import Any, NamedTuple

import pandas as pd
import xlsxwriter

from ..store.published import Published
from ..text import spreadsheet_safe
from . import sentences
from .language import Language
from .outlook import levels_of, plain_numbers, price_columns, rounded

_EXCEL_ROWS = 1_048_575  # below the heading
_FIRST_EXCEL_DAY = pd.Timestamp("1900-03-01")
_SHARES = {"change": "+0.0%;-0.0%;0.0%", "chance": "0%"}


class Column(NamedTuple):
    name: str
    kind: str
    """text, date, price, change or chance."""
    width: int = 13


def csv_text(forecasts: pd.DataFrame, outlook: pd.DataFrame) -> str:
    """The columns of forecasts.parquet, the same in every language. Text that a spreadsheet would not take as
    text gets an apostrophe before it."""
    numbers = price_columns(forecasts)
    table = rounded(forecasts, numbers, outlook).assign(ds=forecasts["ds"].dt.date)
    columns = [plain_numbers(table[n].to_numpy()) if n in numbers else table[n].tolist() for n in table.columns]
    text = io.StringIO()
    csv.writer(text).writerow(table.columns)
    # Text is always quoted: where the semicolon separates fields, a bare name could hide a formula behind one.
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(
        map(spreadsheet_safe, row) for row in zip(*columns, strict=True)
    )
    return text.getvalue()


def workbook(published: Published, outlook: pd.DataFrame, words: Language) -> bytes:
    forecasts, notes = published.results.forecasts, sentences.quality_notes(published, words)
    prices = price_columns(forecasts)
    name, bounds = Column("unique_id", "text", _name_width(outlook)), [Column(price, "price") for price in prices]
    summary = rounded(outlook, ["last_y", *prices, "month_mean"], outlook).assign(
        watched=[words.say("list.watch") if watched else "" for watched in outlook["watched"]],
        verdict=[words.say(f"verdicts.{sentences.VERDICTS[verdict]}") for verdict in outlook["verdict"]],
        notes=[" ".join(notes[series]) for series in outlook["unique_id"]],
    )
    steps = rounded(forecasts, prices, outlook).join(outlook.set_index("unique_id")["decimals"], on="unique_id")

    book = _Book(published, levels_of(forecasts), words)
    book.add_table(
        "summary",
        summary.round(dict.fromkeys(("change", "spike_chance", "month_change", "skill"), 4)),
        [name, *_summary_columns(bounds, months=outlook["month_mean"].notna().any())],
    )
    columns = [name, Column("ds", "date"), *bounds, Column("model", "text"), Column("note", "text", 60)]
    for start in range(0, len(steps), _EXCEL_ROWS):
        book.add_table("forecasts", steps.iloc[start : start + _EXCEL_ROWS], columns, part=start // _EXCEL_ROWS)
    book.add_lines("about", _about(published, outlook, words))
    return book.content()


def _name_width(outlook: pd.DataFrame) -> int:
    return min(max(outlook["unique_id"].str.len().max() + 2, 16), 60)


def _summary_columns(bounds: list[Column], *, months: bool) -> list[Column]:
    forecast, *ranges = bounds
    month = [Column("month_mean", "price"), Column("month_change", "change")] if months else []
    return [
        *(Column("watched", "text", 11), Column("last_ds", "date"), Column("last_y", "price")),
        *(Column("ds", "date"), forecast, Column("change", "change"), Column("spike_chance", "chance"), *ranges),
        *(*month, Column("verdict", "text", 24), Column("skill", "change"), Column("notes", "text", 80)),
    ]


def _about(published: Published, outlook: pd.DataFrame, words: Language) -> list[str]:
    dates = {"data": words.date(outlook["last_ds"].max()), "today": words.date(published.today)}
    return [
        words.say("top.title"),
        *([words.say("top.synthetic")] if published.synthetic else []),
        words.say("sheets.dates", **dates),
        sentences.ranking_rule(published.settings.spike_threshold, words),
        *(words.say(f"guide.{term}") for term in ("range", "month", "backtest")),
        *(line for notice in sentences.notices(published, words) for line in ("", notice.title, *notice.lines)),
    ]


class _Book:
    def __init__(self, published: Published, levels: list[int], words: Language) -> None:
        self.words, self.stream = words, io.BytesIO()
        self.book = xlsxwriter.Workbook(self.stream, {"in_memory": True})
        self.book.set_properties(
            {"title": words.say("top.title"), "created": datetime.combine(published.today, time())}
        )
        self.style = cache(lambda **properties: self.book.add_format(properties))
        threshold = words.threshold(published.settings.spike_threshold)
        self.headings = {
            name: words.say(f"columns.{name}", threshold=threshold, level="") for name in words.words["columns"]
        }
        for side in ("lo", "hi"):
            self.headings |= {f"{side}_{level}": words.say(f"columns.{side}", level=level) for level in levels}

    def add_table(self, title: str, table: pd.DataFrame, columns: list[Column], part: int = 0) -> None:
        sheet = self.book.add_worksheet(self.words.say(f"sheets.{title}") + (f" {part + 1}" if part else ""))
        for at, column in enumerate(columns):
            heading = self.style(bold=True, text_wrap=True, valign="top", bg_color="#1c2733", font_color="#ffffff")
            sheet.set_column(at, at, column.width)
            sheet.write_string(0, at, self.headings[column.name], heading)
            self._fill(sheet, at, column.kind, table[column.name], table["decimals"].tolist())
        sheet.set_row(0, 48)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(table), len(columns) - 1)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)

    def add_lines(self, title: str, lines: list[str]) -> None:
        sheet = self.book.add_worksheet(self.words.say(f"sheets.{title}"))
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 110, self.style(text_wrap=True, valign="top"))
        sheet.write_string(0, 0, lines[0], self.style(bold=True, font_size=14))
        for row, line in enumerate(lines[1:], 1):
            _write_text(sheet, row, 0, line)

    def content(self) -> bytes:
        self.book.close()
        return self.stream.getvalue()

    def _fill(self, sheet: Any, at: int, kind: str, values: pd.Series, decimals: list[int]) -> None:
        if kind == "text":
            for row, text in enumerate(values.tolist(), 1):
                _write_text(sheet, row, at, text)
        elif kind == "date":
            style = self.style(num_format=self.words.words["formats"]["excel_date"])
            for row, day in enumerate(values.tolist(), 1):
                sheet.write(row, at, day.date() if day >= _FIRST_EXCEL_DAY else str(day.date()), style)
        else:
            formats = {places: _SHARES.get(kind, f"#,##0.{'0' * places}".rstrip(".")) for places in set(decimals)}
            styles = {places: self.style(num_format=text) for places, text in formats.items()}
            for row, (number, places) in enumerate(zip(plain_numbers(values.to_numpy()), decimals, strict=True), 1):
                if number is not None:
                    sheet.write_number(row, at, number, styles[places])


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would store this one unescaped, as markup
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    elif text:
        sheet.write_string(row, column, text)
