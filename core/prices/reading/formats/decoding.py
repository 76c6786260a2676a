"""Text in any usual encoding, as UTF-8."""

import codecs
import re

import pyarrow as pa

from ....errors import InputError
from ..findings import Findings, NoTable

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp874"]
_CODE_PAGES += ["cp932", "cp949", "cp950", "gb18030"]
_SAMPLE = 2**16


def to_utf8(content: bytes, encoding: str | None, findings: Findings) -> tuple[bytes, str]:
    """The text without a byte-order mark, and the encoding that it had."""
    encoding = encoding or _wide_encoding(content)
    if encoding is None:
        if len(re.findall(rb"[\x00-\x08\x0e-\x19]", content[:_SAMPLE])) > max(2, len(content[:_SAMPLE]) / 50):
            raise NoTable("It is neither text nor a workbook nor Parquet. Save the prices as CSV or xlsx.")
        if _is_utf8(content):
            return content.removeprefix(codecs.BOM_UTF8), "utf-8"
        if _is_mostly_utf8(content):
            findings.warnings.append(
                "Some bytes are not UTF-8 and show as \ufffd. If it is not UTF-8, give --encoding."
            )
            return content.decode("utf-8-sig", "replace").encode(), "utf-8"
        encoding = _declared(content) or _guessed(content, findings)
    try:
        return content.decode(encoding).removeprefix("\ufeff").encode(), encoding
    except UnicodeError as error:
        raise InputError(f"It is not text in {encoding} ({error}). Name its encoding with --encoding.") from None


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[:_SAMPLE:2], content[1:_SAMPLE:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None


def _is_utf8(content: bytes) -> bool:
    """Checked in place: decoding would take up to four times the file's size."""
    offsets = pa.array([0, len(content)], pa.int64()).buffers()[1]
    try:
        pa.LargeStringArray.from_buffers(1, offsets, pa.py_buffer(content)).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _is_mostly_utf8(content: bytes) -> bool:
    foreign = re.findall(r"[^\x00-\x7f]", _foreign_lines(content).decode("utf-8", "replace"))
    return foreign.count("\ufffd") <= len(foreign) / 4 or content.startswith(codecs.BOM_UTF8)


def _foreign_lines(content: bytes) -> bytes:
    """A sample of the text from its first byte that is not ASCII."""
    first = re.search(rb"[\x80-\xff]", content)
    start = max(0, first.start() - 200) if first else 0
    lines = content[start : start + _SAMPLE].splitlines()
    return b"\n".join(line for line in lines[: max(len(lines) - 1, 200)] if not line.isascii())


def _declared(content: bytes) -> str | None:
    found = re.search(rb"(?i)<meta[^>]+charset=[\"']?([\w-]+)", content[:4096])
    try:
        return codecs.lookup(found[1].decode()).name if found and b"utf" not in found[1].lower() else None
    except LookupError:
        return None


def _guessed(content: bytes, findings: Findings) -> str:
    """Western text has its accents one or two at a time. A detector does better on whole foreign words."""
    sample, encoding = _foreign_lines(content), "cp1252"
    if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample):
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        encoding = best.encoding if best else "latin-1"
    findings.warnings.append(f"It is not UTF-8 and was read as {encoding}. If names look wrong, give --encoding.")
    return encoding
