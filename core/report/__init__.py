"""The HTML page and the spreadsheets."""

from pathlib import Path

from ..settings.report import Lang
from ..store.published import Published
from ..store.workspace import REPORTS
from .language import language
from .outlook import outlook_of
from .page import page
from .sheets import csv_text, workbook

PAGE, WORKBOOK, CSV = REPORTS


def write_reports(folder: Path, published: Published, lang: Lang) -> None:
    """Write all three files. The same publication always gives the same bytes."""
    outlook, words = outlook_of(published.results, published.clean), language(lang)
    (folder / PAGE).write_bytes(page(published, outlook, words).encode())
    (folder / WORKBOOK).write_bytes(workbook(published, outlook, words))
    # Without the byte order mark, Excel takes UTF-8 for the computer's own code page.
    (folder / CSV).write_bytes(csv_text(published.results.forecasts, outlook).encode("utf-8-sig"))
