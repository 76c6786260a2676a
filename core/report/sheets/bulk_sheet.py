"""A worksheet that takes whole columns.

XlsxWriter spends about 10 µs on each cell, which was half of the report's time and most of its memory. It still
writes all the rest: the styles, the panes, the filter and the package.
"""

import shutil
from collections.abc import Sequence
from tempfile import SpooledTemporaryFile
from xml.sax.saxutils import escape

import numpy as np
from xlsxwriter.format import Format
from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

from ...arrays import Floats

Cells = list[str]
"""A column: each cell's XML from after its address, or "" for an empty cell."""
_HELD = 8_000_000  # characters of a sheet in memory; more go to a temporary file


class BulkSheet(Worksheet):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.rows_written = 0
        self._xml = SpooledTemporaryFile(_HELD, "w+", encoding="utf-8", newline="")  # noqa: SIM115 - closed with the book

    def append(self, columns: Sequence[Cells], height: int | None = None) -> None:
        rows = [str(self.rows_written + row + 1) for row in range(len(columns[0]))]
        size = f' ht="{height}" customHeight="1"' if height else ""
        placed = [
            [cell and f'<c r="{letters}{row}"{cell}' for row, cell in zip(rows, cells, strict=True)]
            for letters, cells in zip(map(xl_col_to_name, range(len(columns))), columns, strict=True)
        ]
        starts = [f'<row r="{row}"{size}>' for row in rows]
        self._xml.write("".join(map("".join, zip(starts, *placed, ["</row>"] * len(rows), strict=True))))
        self.rows_written += len(rows)
        self._check_dimensions(0, 0)
        self._check_dimensions(self.rows_written - 1, len(columns) - 1)

    def texts(self, values: Sequence[str], style: Format | None = None) -> Cells:
        """Never formulas, numbers or markup, whatever they hold."""
        start = f' s="{_index(style)}" t="inlineStr"><is><t xml:space="preserve">'
        cells = {
            text: f"{start}{escape(self._escape_control_characters(text[: self.xls_strmax]))}</t></is></c>"
            for text in set(values)
            if text
        }
        return [cells.get(text, "") for text in values]

    def numbers(self, values: Floats, styles: Sequence[Format]) -> Cells:
        """A style for each. What is not finite is left empty."""
        starts = {style: f' s="{_index(style)}"><v>' for style in dict.fromkeys(styles)}
        known = np.isfinite(values)
        whole = (np.abs(values[known]) < 2**53).all() and (values[known] % 1 == 0).all()
        plain = np.where(known, values, 0).astype(int if whole else float).tolist()
        return [
            f"{starts[style]}{value}</v></c>" if shown else ""
            for value, style, shown in zip(plain, styles, known.tolist(), strict=True)
        ]

    def _write_sheet_data(self) -> None:
        self.fh.write("<sheetData>")
        with self._xml as rows:
            rows.seek(0)
            shutil.copyfileobj(rows, self.fh)
        self.fh.write("</sheetData>")


def _index(style: Format | None) -> int:
    return int(style._get_xf_index()) if style else 0
