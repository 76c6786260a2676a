"""Users' text and prices in messages, on the terminal and in spreadsheets."""

import math
import re
from collections.abc import Iterable

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_NOT_TAKEN_AS_TEXT = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]|[\s$(.]*\d[\d\s.,:/%)e+-]*$|(true|false)$", re.IGNORECASE)


def printable(text: str) -> str:
    """The text with its control characters spelled out, so that a name cannot drive the terminal."""
    return _CONTROL.sub(lambda match: repr(match.group())[1:-1], text)


def listed(names: Iterable[object], most: int = 5) -> str:
    """'a', 'b' and 3 more."""
    quoted = [repr(str(name)) for name in names]
    rest = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def spreadsheet_safe(cell: object) -> object:
    """A cell for a CSV that a spreadsheet will open: text gets an apostrophe if it would not stay text."""
    return f"'{cell}" if isinstance(cell, str) and _NOT_TAKEN_AS_TEXT.match(cell) else cell


def decimals_for(price: float) -> int:
    """None from a thousand up, two from one up, and three significant digits below that."""
    magnitude = math.floor(math.log10(abs(price))) if 0 < abs(price) < math.inf else 0
    return 0 if magnitude >= 3 else 2 - min(magnitude, 0)
