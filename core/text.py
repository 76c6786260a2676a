"""Users' text and prices in messages, on the terminal and in spreadsheets."""

import math
import os
import re
import shlex
from collections.abc import Iterable

_ABSURD_RISE = 5  # chili can treble, but no food rises sixfold within a horizon
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_NOT_TAKEN_AS_TEXT = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]|[\s$(.]*\d[\d\s.,:/%)e+-]*$|(true|false)$", re.IGNORECASE)
_BARE = re.compile(r"[\w./:+-]+", re.ASCII)
_SPECIAL_IN_QUOTES = re.compile(r'["$`!]|\\\\|\\$|%.*%')  # within double quotes, to sh, PowerShell or cmd


def printable(text: str) -> str:
    """The text with its control characters spelled out, so that a name cannot drive the terminal."""
    return _CONTROL.sub(lambda match: repr(match.group())[1:-1], text)


def listed(names: Iterable[object], most: int = 5) -> str:
    """'a', 'b' and 3 more."""
    quoted = [repr(str(name)) for name in names]
    rest = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def command(verb: str, *arguments: object, flags: Iterable[str] = ()) -> str:
    """A line to paste into a terminal."""
    words = [plain_number(word) if isinstance(word, float) else str(word) for word in arguments]
    dashed = any(word.startswith("-") for word in words)
    return " ".join(map(_quoted, ["staplecast", verb, *([*flags, "--", *words] if dashed else [*words, *flags])]))


def plain_number(number: float) -> str:
    """With no mark for thousands, and never three decimals, which would look like one."""
    return re.sub(r"\.\d{3}$", r"\g<0>0", f"{number:.15g}")


def _quoted(word: str) -> str:
    """In double quotes where they are safe, since only they work in every shell."""
    if _BARE.fullmatch(word):
        return word
    if not _SPECIAL_IN_QUOTES.search(word):
        return f'"{word}"'
    return "'" + word.replace("'", "''") + "'" if os.name == "nt" else shlex.quote(word)


def meant_as_per_cent(rise: float) -> str:
    """What to say of a share so large that it is surely a percentage; of any other, nothing."""
    if not _ABSURD_RISE <= rise < math.inf:
        return ""
    return f"{rise:g} means a rise of {rise:,.0%}; for {rise:g}%, write {rise / 100:g}."


def spreadsheet_safe(cell: object) -> object:
    """A cell for a CSV that a spreadsheet will open: text gets an apostrophe if it would not stay text."""
    return f"'{cell}" if isinstance(cell, str) and _NOT_TAKEN_AS_TEXT.match(cell) else cell


def decimals_for(price: float) -> int:
    """None from a thousand up, two from one up, and three significant digits below that."""
    magnitude = math.floor(math.log10(abs(price))) if 0 < abs(price) < math.inf else 0
    return 0 if magnitude >= 3 else 2 - min(magnitude, 0)
