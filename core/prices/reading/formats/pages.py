"""The tables of an HTML page, which many sites also serve under the name of a workbook."""

from dataclasses import dataclass, field
from functools import partial
from html.parser import HTMLParser

from ..cells.grid import grid_of_rows
from ..findings import NoTable
from ..limits import MAX_VALUES, check_extent
from .sheet import Sheet

_MAX_SPAN = 1000


@dataclass
class _Table:
    rows: list[list[str]] = field(default_factory=list)
    hanging: dict[int, tuple[int, str]] = field(default_factory=dict)
    """By column, a cell that reaches down: the last row that it covers, and its text."""
    text: list[str] | None = None
    spans: tuple[int, int] = (1, 1)

    def start_row(self) -> None:
        self.end_cell()
        self.rows.append([])
        self._continue_hanging()

    def end_cell(self) -> None:
        if self.text is None:
            return
        text, (down, across), row = "".join(self.text), self.spans, self.rows[-1]
        if down > 1:
            self.hanging[len(row)] = (len(self.rows) + down - 1, text)
            self.hanging |= {len(row) + step: (len(self.rows) + down - 1, "") for step in range(1, across)}
        row += [text] + [""] * (across - 1)
        self.text = None
        self._continue_hanging()

    def _continue_hanging(self) -> None:
        row = self.rows[-1]
        while (cell := self.hanging.get(len(row))) and cell[0] >= len(self.rows):
            row.append(cell[1])
        check_extent(len(self.rows), len(row), MAX_VALUES)


class _Parser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._open: list[_Table] = []
        self._silent = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._silent |= tag in ("script", "style", "sup")
        if tag == "table":
            self.tables.append(_Table())
            self._open.append(self.tables[-1])
        elif tag == "br":
            self.handle_data(" ")
        elif self._open and tag in ("tr", "td", "th", "caption"):
            table = self._open[-1]
            table.end_cell()
            if tag in ("tr", "caption") or not table.rows:
                table.start_row()
            if tag != "tr":
                table.text, table.spans = [], (_span(dict(attrs).get("rowspan")), _span(dict(attrs).get("colspan")))

    def handle_endtag(self, tag: str) -> None:
        self._silent &= tag not in ("script", "style", "sup", "td", "th")
        if self._open and tag in ("td", "th", "caption", "table"):
            (self._open.pop() if tag == "table" else self._open[-1]).end_cell()

    def handle_data(self, data: str) -> None:
        if self._open and not self._silent and (text := self._open[-1].text) is not None:
            text.append(data)


def _span(value: str | None) -> int:
    return min(max(int(value[:6]), 1), _MAX_SPAN) if value and value.isdecimal() else 1


def page_sheets(page: str) -> list[Sheet]:
    parser = _Parser()
    parser.feed(page)
    tables = [table for table in parser.tables if table.rows]
    if not tables:
        raise NoTable("It is a web page or XML without a table, perhaps a site's error page. Save it as CSV or xlsx.")
    return [
        Sheet(f"table {number}" if tables[1:] else "", partial(grid_of_rows, table.rows))
        for number, table in enumerate(tables, 1)
    ]
