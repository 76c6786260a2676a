"""How dates are spelled. A text gives the parts that it holds; its column settles what is left open."""

import re
from datetime import date
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....arrays import Floats, Ints
from ..vectors import matches
from ..words import MONTHS, WEEKDAY, unaccented


class Grain(IntEnum):
    NONE = 0
    YEAR = 1
    HALF = 2
    QUARTER = 3
    MONTH = 4
    WEEK = 5
    DAY = 6


class Open(IntEnum):
    """What one cell cannot tell."""

    NOTHING = 0
    ORDER = 1
    """03/01/2022: `day` holds the first number and `month` the second."""
    SHORT_ORDER = 2
    """03/01/22: likewise, but the year may also be the one that comes first."""
    DAY_OR_YEAR = 3
    """Jan-24: `day` holds the number."""
    TWO_YEARS = 4
    """2019/20: `year` holds the first."""


class Stamp(NamedTuple):
    """A part that is not given is 0."""

    grain: int = Grain.NONE
    year: int = 0
    month: int = 0
    week: int = 0
    day: int = 0
    open: int = Open.NOTHING


GRAIN, YEAR, MONTH, WEEK, DAY, OPEN = range(6)
"""The columns of an array of stamps."""
BUDDHIST_ERA = 543
"""The years by which Thailand's count is ahead."""
ROMAN = {
    numeral: n
    for n, numeral in enumerate(["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"], 1)
}

_FILLER = (
    "tahun|thn|year|yr|y|x|fy|bulan|bln|tanggal|tgl|periode|per|ke|of|de|st|nd|rd|th|harga|price|年|月|日|년|월|일"
)
_MARKERS = {
    word: marker
    for marker, words in {
        "Q": "q qtr quarter tw triwulan trw kuartal",
        "H": "h s semester smt",
        "W": "w wk week minggu mg mgg pekan",
        "m": "m",
    }.items()
    for word in words.split()
}
# A shape has a letter a token: Y four digits, n a smaller number, M a month's name, or a marker. Beside it stands
# each token's meaning: year, month, day, week, quarter, half, nothing (.), or a day (e) whose place is open.
_SHAPES = {
    **{"Ynn": "ymd", "nnY": "emy", "nnn": "emy", "nn": "em", "nMY": "dmy", "MnY": "mdy", "YMn": "ymd"},
    **{"nMn": "dmy", "Mnn": "mdy", "nnMY": "d.my", "Mn": "me", "nM": "em", "Ymnn": "y.md"},
    **{"nMnMY": "dm..y", "MnnY": "md.y"},
    **{"Y": "y", "M": "m", "MY": "my", "YM": "ym", "Yn": "ym", "nY": "my", "Ymn": "y.m", "mnY": ".my", "mn": ".m"},
    **{"YQn": "y.q", "QnY": ".qy", "nQY": "q.y", "YnQ": "yq.", "Qn": ".q", "Qnn": ".qy", "nQ": "q."},
    **{"YHn": "y.h", "HnY": ".hy", "Hn": ".h", "YWn": "y.w", "WnY": ".wy", "Wn": ".w", "MYn": "myw"},
    **{"WnMY": ".wmy", "MYWn": "my.w", "MWnY": "m.wy", "YMWn": "ym.w", "MWn": "m.w", "WnM": ".wm"},
}
_UNTIL = r" (?:[-–~]|to|al?|s[/.]d\.?) "
_WORD = "|".join([*MONTHS, _UNTIL, *_MARKERS, *ROMAN, WEEKDAY, _FILLER, r"[a-z]{1,3}[äéûç][a-z]{1,6}", "[epr]"])
_DATE_LIKE = rf"(?i)^(?:[\d\s/.,:'’*()\[\]_–-]|{_WORD})+$"
_TIME = r"(?P<h>\d{1,2}):(?P<m>\d\d)(?::(?P<s>\d\d)(?:[.,]\d+)?)? ?(?P<half>[ap]\.?m\.?)?"
_TIME_AND_ZONE = (
    rf"(?i)(?:T|,? (?:at |pukul )?){_TIME} ?(?:z|utc|gmt|wita?|wib|[a-z]{{1,3}}t)? ?(?:[-+]\d\d?:?(?:\d\d)?)?"
)
_ISO_TIME = r"^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:$|[.Z+-])"
# Minggu is Sunday and also week: before a number up to five, and without a comma, it counts as the week.
_LEADING_WEEKDAY = rf"^(?!minggu (?:ke|[iv]+\b|[1-5]\b(?![/.-])))(?:{WEEKDAY})\b"
_DOTTED_TIME = r"(?<=\d{4}) \d\d?\.\d\d\.\d\d$"
_IGNORED = re.compile(rf"{_LEADING_WEEKDAY}|{_DOTTED_TIME}|[ ,(]+(?:{WEEKDAY})\)?$|(?<=\d) ?\(?[epr]\)?$")
_IS_FILLER = re.compile(_FILLER).fullmatch


def full_year(short: int) -> int:
    """Two digits stand for the latest such year that is at most ten years ahead."""
    latest = date.today().year + 10
    return latest - (latest - short) % 100


def read_stamps(texts: pa.Array) -> tuple[Ints, Floats]:
    """A row of `Stamp` fields for each text, and its time in seconds. A zone is dropped: the local date counts."""
    days, seconds = _split_times(texts)
    encoded = days.dictionary_encode()
    stamps = np.zeros((len(encoded.dictionary), len(Stamp._fields)), np.int16)
    iso = matches(encoded.dictionary, r"^[12]\d{3}-\d\d-\d\d$")  # most dates of a large file, so read all at once
    parts = pc.list_flatten(pc.split_pattern(encoded.dictionary.filter(iso), "-")).cast(pa.int16())
    stamps[np.flatnonzero(iso)[:, None], [YEAR, MONTH, DAY]], stamps[iso, GRAIN] = (
        np.asarray(parts).reshape(-1, 3),
        Grain.DAY,
    )
    at = np.flatnonzero(~iso)
    at = at[matches(encoded.dictionary.take(at), _DATE_LIKE)]
    if len(at):
        stamps[at] = [read_stamp(text) for text in encoded.dictionary.take(at).to_pylist()]
    return stamps[np.asarray(encoded.indices)], seconds


def _split_times(texts: pa.Array) -> tuple[pa.Array, Floats]:
    seconds = np.zeros(len(texts))
    iso = matches(texts, _ISO_TIME)
    if iso.any():  # fixed places are many times quicker than a pattern, and a log may hold a million times
        raw = texts.filter(iso).cast(pa.large_binary())
        times = pc.binary_slice(raw, 0, 19).cast(pa.binary(19))
        digits = np.frombuffer(times.buffers()[1], np.uint8, 19 * len(times)).reshape(-1, 19)[:, 11:] - ord("0")
        seconds[iso] = digits @ np.array([36000, 3600, 0, 600, 60, 0, 10, 1])
        texts = pc.replace_with_mask(texts, pa.array(iso), pc.binary_slice(raw, 0, 10).cast(texts.type))
    timed = np.asarray(pc.match_substring(texts, ":")).copy()
    timed[timed] = matches(texts.filter(timed), _TIME_AND_ZONE)
    if timed.any():
        parts = pc.extract_regex(texts.filter(timed), _TIME_AND_ZONE)
        hour, minute, second = (np.asarray(pc.utf8_lpad(parts.field(key), 1, "0").cast(pa.int32())) for key in "hms")
        half = parts.field("half")
        hour = np.where(matches(half, "."), hour % 12 + 12 * matches(half, "(?i)p"), hour)
        seconds[timed] = 3600 * hour + 60 * minute + second
        days = pc.replace_substring_regex(texts.filter(timed), _TIME_AND_ZONE, "")
        texts = pc.replace_with_mask(texts, pa.array(timed), days)
    return texts, seconds


def read_stamp(text: str) -> Stamp:
    """The parts of a date without a time; an empty stamp if it is not one."""
    if iso := re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)", text):
        return Stamp(Grain.DAY, int(iso[1]) or 1, int(iso[2]), 0, int(iso[3]))
    if minguo := re.fullmatch(r"(1[01]\d)[./](\d\d)[./](\d\d)", text):  # Taiwan's years count from 1912
        return Stamp(Grain.DAY, int(minguo[1]) + 1911, int(minguo[2]), 0, int(minguo[3]))
    if len(ends := re.split(_UNTIL, text)) == 2 and all(read_stamp(end).year for end in ends):
        first, last = map(read_stamp, ends)  # a span, such as a week, is dated on its first day
        if first.grain == last.grain == Grain.DAY:
            return first
    text = _IGNORED.sub("", unaccented(text).casefold())
    tokens = [_token(word) for word in re.findall(r"\d+|[^\W\d_]+", text) if not _IS_FILLER(word)]
    shape, numbers = "".join(letter for letter, _ in tokens), [number for _, number in tokens]
    if shape == "YY" and numbers[0] == numbers[1]:  # 2020 [YR2020]
        shape, numbers = "Y", numbers[:1]
    if shape in ("YY", "Yn") and not 1 <= numbers[1] <= 12 and numbers[1] in (numbers[0] + 1, (numbers[0] + 1) % 100):
        return Stamp(Grain.YEAR, numbers[0], open=Open.TWO_YEARS)
    if shape == "nMnMY" and numbers[1] > numbers[3]:  # 29 December - 4 January
        numbers[4] -= 1
    if shape == "MMY" and numbers[1] - numbers[0] == 2:
        return Stamp(Grain.QUARTER, numbers[2], numbers[0])
    if shape == "nnMY" and numbers[0] > numbers[1]:  # 29-02 February starts in January
        numbers[3], numbers[2] = numbers[3] - (numbers[2] == 1), numbers[2] - 1 or 12
    if "m" in shape and ("M" in shape or re.fullmatch(r"m\W?([1-5]|[iv]+)", text)):  # M for minggu, a week
        shape = shape.replace("m", "W")
    if shape not in _SHAPES or (shape == "nn" and not re.fullmatch(r"\d+ ?/ ?\d+", text)):
        return Stamp()
    return _stamp(shape, dict(zip(_SHAPES[shape], numbers, strict=True)))


def _token(word: str) -> tuple[str, int]:
    if word.isdecimal():
        return {1: ("n", int(word[:2])), 2: ("n", int(word[:2])), 4: ("Y", int(word[:4]))}.get(len(word), ("?", 0))
    if word in MONTHS:
        return "M", MONTHS[word]
    return ("n", ROMAN[word]) if word in ROMAN else (_MARKERS.get(word, "?"), 0)


def _stamp(shape: str, part: dict[str, int]) -> Stamp:
    year = full_year(part["y"]) if "y" in part and "Y" not in shape else part.get("y", 0)
    if "e" in part and "M" in shape:
        return Stamp(Grain.DAY, 0, part["m"], 0, part["e"], Open.DAY_OR_YEAR)
    if "e" in part:
        return Stamp(Grain.DAY, year, part["m"], 0, part["e"], Open.SHORT_ORDER if shape == "nnn" else Open.ORDER)
    if "d" in part:
        return Stamp(Grain.DAY, year, part["m"], 0, part["d"])
    if "w" in part:
        return Stamp(Grain.WEEK, year, part.get("m", 0), part["w"]) if 1 <= part["w"] <= 53 else Stamp()
    if "y" in part and not 1000 <= year <= 2999:
        return Stamp()
    for key, grain, months in (("m", Grain.MONTH, 1), ("q", Grain.QUARTER, 3), ("h", Grain.HALF, 6)):
        if key in part:
            return Stamp(grain, year, (part[key] - 1) * months + 1) if 1 <= part[key] <= 12 // months else Stamp()
    return Stamp(Grain.YEAR, year)
