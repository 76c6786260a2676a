"""Small synthetic tables, written as text and read back as plain values."""

import io
import textwrap

import openpyxl

from staplecast.core import read_prices
from staplecast.core.prices.reading import Download, read_tables
from staplecast.core.settings.read import ReadSettings


def download(content, name="prices.csv"):
    return Download(name, textwrap.dedent(content).lstrip("\n").encode() if isinstance(content, str) else content)


def by_series(prices):
    return {
        name: list(zip(rows["ds"].dt.strftime("%Y-%m-%d"), rows["y"], strict=True))
        for name, rows in prices.groupby("unique_id")
    }


def read(content, name="prices.csv", **overrides):
    return by_series(read_prices(download(content, name), **overrides))


def notes(content, **overrides):
    return "\n".join(read_tables(download(content), ReadSettings(**overrides)).notes)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()
