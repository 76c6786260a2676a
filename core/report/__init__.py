"""The HTML page and the spreadsheets."""

from pathlib import Path

from ..settings.report import Lang
from ..store.published import Published
from ..store.workspace import REPORT_PARTS, REPORTS
from .language import language
from .outlook import outlook_of
from .page import write_page
from .sheets.csv_file import write_csv
from .sheets.workbook import write_workbook

PAGE, WORKBOOK, CSV = REPORTS


def write_reports(folder: Path, published: Published, lang: Lang) -> None:
    """Write all three files, and the parts of a large page. The same publication always gives the same bytes."""
    outlook, words = outlook_of(published), language(lang)
    write_page(folder / PAGE, folder / REPORT_PARTS, published, outlook, words)
    write_workbook(folder / WORKBOOK, published, outlook, words)
    write_csv(folder / CSV, published, outlook)
