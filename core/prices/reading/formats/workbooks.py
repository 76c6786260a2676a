"""xlsx, xlsb, xls and ods."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from ....errors import InputError
from ..cells.grid import Grid, grid_of_rows
from ..limits import MAX_VALUES, check_extent
from .sheet import Sheet

_FILLED_CELL = re.compile(rb'c r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')


def workbook_sheets(content: bytes) -> list[Sheet]:
    with _explained():
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return [
        Sheet(sheet.name, partial(_grid, workbook, sheet.name), hidden=sheet.visible != SheetVisibleEnum.Visible)
        for sheet in workbook.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


def check_sheet_extents(archive: zipfile.ZipFile) -> None:
    """Calamine lays out a sheet's whole rectangle, and one stray far cell would abort the process."""
    for name in archive.namelist():
        if "worksheets/" not in name or not name.endswith(".xml"):
            continue
        rows = columns = 0
        with archive.open(name) as stream:
            while chunk := stream.read(2**22):
                if found := _FILLED_CELL.findall(chunk):
                    rows = max(rows, int(found[-1][1]))
                    columns = max(columns, *map(_column_number, {letters for letters, _ in found}))
                    check_extent(rows, columns, MAX_VALUES)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _grid(workbook: CalamineWorkbook, name: str) -> Grid:
    with _explained():
        sheet = workbook.get_sheet_by_name(name)
        check_extent(sheet.total_height, sheet.total_width, MAX_VALUES)
        return grid_of_rows(sheet.to_python(skip_empty_area=False))


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise InputError("The workbook is locked with a password. Save a copy without one.") from None
    except CalamineError as error:
        raise InputError(f"It is damaged, or not a workbook ({error}). Save it again as xlsx or CSV.") from None
