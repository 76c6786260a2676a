"""How numbers are spelled. Each text is read under both decimal marks; its column chooses later."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....arrays import Bools, Floats, Ints
from ..vectors import matches

_LOCAL = ("ksh|kes", "tk|bdt", "tl|try", *"ngn ghs ugx tzs etb zar egp pkr lkr npr php thb vnd brl mxn".split())  # noqa: SIM905
_CURRENCY = (
    rf"(?:(?:{'|'.join(_LOCAL)})\.?|"
    + r"rp\.?|idr|rupiah|usd|eur|gbp|jpy|cny|inr|myr|chf|rm|rs\.?|(?:us|r|s|a)?\p{Sc}|円|元)"
)
_FOOTNOTE = r"(?:\*+\)?|[†¹²³⁴]+⁾?|\(?[epr]\)|\[\w\]| (?:[bdepu]{1,2}|[rs])| \d[)/])"
_SPELLING = (
    rf"(?i)^'?(?P<sign>[-+−–(]?) ?(?P<before>{_CURRENCY}?) ?(?P<inner>[-−(]?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ’]*\d)?(?:e[-+]?\d{1,3})?)(?:[.,]-+|\.)?(?P<trailing>-?) ?"
    rf"(?P<scale>k|rb|ribu|jt|juta)? ?(?P<after>%|{_CURRENCY}?)(?P<close>\)?)"
    rf"(?: ?(?:/|per ) ?\pL+\.?)?{_FOOTNOTE}?$"
)
_SYNONYMS = (
    *("rp|idr|rupiah", r"(us)?\$|usd", "€|eur", "£|gbp", "[¥円元]|jpy|cny", "₹|₨|rs|inr", "rm|myr", "chf"),
    *(r"r\$", r"s\$", r"a\$", *_LOCAL, ".+"),
)
IN_RUPIAH = 1
_SCALES = {"k": 1e3, "rb": 1e3, "ribu": 1e3, "jt": 1e6, "juta": 1e6}


@dataclass(frozen=True)
class Numerals:
    """An entry for each text. A reading that the spelling rules out is NaN."""

    by_point: Floats
    by_comma: Floats
    percent: Bools
    currency: Ints
    """A number for each currency, whichever way it is spelled; 0 for none."""


def read_numerals(texts: pa.Array, stored: Floats) -> Numerals:
    """`stored` are numbers that the file holds as numbers. Their entries follow those of the texts."""
    count = len(texts) + len(stored)
    unread = np.concatenate([np.full(len(texts), np.nan), stored])
    found = Numerals(unread, unread.copy(), np.zeros(count, bool), np.zeros(count, np.int8))
    plain = matches(texts, r"^-?\d+(?:\.\d+)?$")
    at = np.flatnonzero(plain)
    found.by_point[at], found.by_comma[at] = _plain(texts.filter(plain))

    at = np.flatnonzero(~plain)
    bare = matches(texts.take(at), r"^\d[\d.,]*\d$")
    found.by_point[at[bare]] = _under(texts.take(at[bare]), decimal=".", thousands=",")
    found.by_comma[at[bare]] = _under(texts.take(at[bare]), decimal=",", thousands=".")

    at = at[~bare]
    at = at[matches(texts.take(at), _SPELLING)]
    parts = pc.extract_regex(texts.take(at), _SPELLING)
    factor = _factor(parts)
    found.by_point[at] = factor * _under(parts.field("digits"), decimal=".", thousands=",")
    found.by_comma[at] = factor * _under(parts.field("digits"), decimal=",", thousands=".")
    found.percent[at] = matches(parts.field("after"), "%")
    found.currency[at] = np.maximum(_currency(parts.field("before")), _currency(parts.field("after")))

    for reading in (found.by_point, found.by_comma):
        reading[np.isinf(reading)] = np.nan
    return found


def _currency(signs: pa.Array) -> Ints:
    encoded = signs.dictionary_encode()
    spelled = [matches(encoded.dictionary, rf"(?i)^({names})\.?$") for names in ("%?", *_SYNONYMS)]
    return np.asarray(np.argmax(spelled, axis=0)[np.asarray(encoded.indices)])


def _plain(texts: pa.Array) -> tuple[Floats, Floats]:
    """Bare digits with at most a point: nearly every cell of a large file, so they skip the general pattern."""
    value = np.asarray(pc.cast(texts, pa.float64()))
    point, length = np.asarray(pc.find_substring(texts, ".")), np.asarray(pc.binary_length(texts))
    grouped = (length - point == 4) & (np.abs(value) >= 1) & (np.abs(value) < 1000)
    return value, np.where(point < 0, value, np.where(grouped, np.round(value.clip(-1e3, 1e3) * 1000), np.nan))


def _under(digits: pa.Array, decimal: str, thousands: str) -> Floats:
    gap = f"[{thousands}' ’]"
    whole = rf"\d*|[1-9]\d{{0,2}}(?:{gap}\d{{3}})+|[1-9]\d?(?:{gap}\d\d)+{gap}\d{{3}}"  # the last as in India
    valid = matches(digits, rf"^(?:{whole})(?:[{decimal}]\d+)?(?:[eE][-+]?\d+)?$")
    bare = pc.replace_substring(pc.replace_substring_regex(digits.filter(valid), gap, ""), decimal, ".")
    values = np.full(len(digits), np.nan)
    values[valid] = np.asarray(pc.cast(bare, pa.float64()))
    return values


def _factor(parts: pa.StructArray) -> Floats:
    """The sign, as in -5, 5- and (5), times a scale, as in 12 rb. NaN for half a bracket, as in the footnote 1)."""
    negative = matches(parts.field("sign"), "[^+]") | matches(parts.field("inner"), ".")
    opened = matches(parts.field("sign"), r"\(") | matches(parts.field("inner"), r"\(")
    factor = np.where(negative | matches(parts.field("trailing"), "-"), -1.0, 1.0)
    for word, scale in _SCALES.items():
        factor[matches(parts.field("scale"), f"(?i)^{word}$")] *= scale
    return np.where(opened == matches(parts.field("close"), "."), factor, np.nan)
