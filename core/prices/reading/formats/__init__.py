"""From bytes to sheets. The content decides the format, never the file's name."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ....errors import InputError
from ..findings import Findings, NoTable
from ..limits import check_unpacked
from .decoding import to_utf8
from .delimited import delimited_grid
from .frames import parquet_frame
from .pages import page_sheets
from .records import json_grid
from .sheet import Sheet
from .workbooks import check_sheet_extents, workbook_sheets

_COMPRESSED: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh9": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_FOREIGN = {b"%PDF": "a PDF document", b"\x89PNG": "a picture", b"\xff\xd8\xff": "a picture", b"Rar!": "a RAR archive"}
_PAGE = re.compile(rb"(?i)\s*<(!|\?xml|html|head|body|meta|table|div|style|h\d|p\b|br|center)")
_TABLE = re.compile(rb"(?i)<table\b[^>]*>\s*<(tr|thead|tbody|caption|col)")
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, UnicodeDecodeError)


def open_sheets(content: bytes, encoding: str | None, findings: Findings) -> list[Sheet]:
    try:
        for magic, opener in _COMPRESSED.items():
            if content.startswith(magic):
                content = _unpacked(content, opener)
        if content.startswith(b"PK\x03\x04") and not _is_workbook(content):
            return _archive_sheets(content, encoding, findings)
        return _sheets(content, encoding, findings)
    except _DAMAGE as error:
        raise InputError(f"It is damaged, cut short or locked ({error}). Download or save it again.") from None


def _sheets(content: bytes, encoding: str | None, findings: Findings) -> list[Sheet]:
    if content.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_unpacked(sum(member.file_size for member in archive.infolist()))
            check_sheet_extents(archive)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        findings.notes.append("Format: workbook")
        return workbook_sheets(content)
    if content.startswith(b"PAR1"):
        findings.notes.append("Format: Parquet")
        return [Sheet("", partial(parquet_frame, content))]
    for magic, what in _FOREIGN.items():
        if content.startswith(magic):
            raise NoTable(f"It is {what}. Save the prices as CSV or xlsx.")
    return _text_sheets(*to_utf8(content, encoding, findings), findings)


def _text_sheets(text: bytes, encoding: str, findings: Findings) -> list[Sheet]:
    if not re.search(rb"\S", text):
        raise NoTable("It is empty. Download or save it again.")
    if re.match(rb'\s*(\{\s*["}]|\[\s*[\[{\]])', text):
        findings.notes.append(f"Format: JSON in {encoding}")
        return [Sheet("", partial(json_grid, text))]
    if _PAGE.match(text) or _TABLE.search(text, 0, 2**14):  # some reports put a line of text before their table
        findings.notes.append(f"Format: HTML in {encoding}")
        return page_sheets(text.decode())
    findings.notes.append(f"Format: text in {encoding}")
    return [Sheet("", partial(delimited_grid, text))]


def _unpacked(content: bytes, opener: Callable[[io.BytesIO], io.BufferedIOBase]) -> bytes:
    """Measured in a first pass, so that what is over the limit is never held."""
    with opener(io.BytesIO(content)) as stream:
        while stream.read(2**22):
            check_unpacked(stream.tell())
        stream.seek(0)
        return stream.read()


def _is_workbook(content: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return not {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())


def _archive_sheets(content: bytes, encoding: str | None, findings: Findings) -> list[Sheet]:
    """The files of a zip archive count as its sheets: a download often packs notes beside the prices."""
    findings.notes.append("Format: zip archive")
    sheets = []
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = [m for m in archive.infolist() if m.file_size and not re.search(r"(^|/)(\.|__MACOSX)", m.filename)]
        check_unpacked(sum(member.file_size for member in members))
        for member in members:
            try:
                inside = _sheets(archive.read(member), encoding, Findings(warnings=findings.warnings))
            except NoTable:
                findings.notes.append(f"Left out: {member.filename!r}, which is not a table")
                continue
            stem = member.filename.rsplit(".", 1)[0]
            sheets += [replace(sheet, name=f"{stem} {sheet.name}" if inside[1:] else stem) for sheet in inside]
    return sheets
