"""A language's words, and its way of writing numbers and dates. Each is one TOML file in assets/."""

import math
import re
import tomllib
from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property
from importlib.resources import files
from typing import Any

from ..settings.report import Lang
from ..text import decimals_for

UNKNOWN = "–"
_WORD = re.compile(r"\w+")
_LONGEST_ACRONYM = 4
_NATION = ("nasional", "national", "semua provinsi")  # as the price sites name the whole country
_MONEY = re.compile(r"(?i:rp\.?|rupiah)|(?!TON|LTR|PCS)[A-Z]{3}|[A-Z]{0,2}[$€£¥₹₩₪₱฿₫]")


def asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


@dataclass(frozen=True)
class Language:
    code: Lang
    words: dict[str, dict[str, Any]]

    def say(self, key: str, count: int | None = None, /, **values: object) -> str:
        """The phrase `table.name`, filled in. For a count of 1, `name_one` is used if there is one."""
        table, name = key.split(".")
        phrases = self.words[table]
        phrase: str = phrases.get(f"{name}_one" if count == 1 else name, phrases[name])
        return phrase.format(count="" if count is None else self.number(count), **values)

    @cached_property
    def _marks(self) -> dict[int, str]:
        return {ord(","): self.words["formats"]["thousands"], ord("."): self.words["formats"]["decimal"]}

    def number(self, value: float, decimals: int = 0, *, signed: bool = False) -> str:
        if not math.isfinite(value):
            return UNKNOWN
        digits = f"{abs(value):,.{decimals}f}".translate(self._marks)
        sign = "" if round(value, decimals) == 0 else "−" if value < 0 else "+" if signed else ""
        return sign + digits

    def percent(self, share: float, decimals: int = 1, *, signed: bool = False) -> str:
        return f"{self.number(100 * share, decimals, signed=signed)}%" if math.isfinite(share) else UNKNOWN

    def price(self, value: float, unit: str = "", decimals: int | None = None) -> str:
        """With its unit, such as "kg", "Rp/kg" or "%": Rp41.450/kg."""
        digits = self.number(value, decimals_for(value) if decimals is None else decimals)
        before, after = self.affixes(unit) if math.isfinite(value) else ("", "")
        return f"−{before}{digits[1:]}{after}" if digits.startswith("−") else before + digits + after

    def affixes(self, unit: str) -> tuple[str, str]:
        """What stands before and after a price. A measure alone takes the language's own money, if it has one."""
        if unit in ("", "%"):
            return "", unit
        money, slash, measure = (part.strip() for part in unit.partition("/"))
        if not slash and not is_money(money):
            money, measure = self.words["formats"]["money"], money
        money = "Rp" if money.casefold() in ("rp.", "idr", "rupiah") else money
        space = "\N{NO-BREAK SPACE}" if money[-1:].isalpha() and money != "Rp" else ""
        return money + space, f"/{measure}" if measure else ""

    def change(self, value: float, before: float, rate: bool = False, *, signed: bool = True) -> str:
        """From `before` to `value`: in per cent, or for a rate in points. Unless `signed`, its size alone."""
        move = value - before if signed else abs(value - before)
        return self.moved(move if rate else move / abs(before) if before else math.nan, rate, signed=signed)

    def moved(self, change: float, rate: bool, *, signed: bool = True) -> str:
        """A change that is a share of the earlier price, or a rate's points."""
        return self.points(change, signed=signed) if rate else self.percent(change, signed=signed)

    def points(self, move: float, *, signed: bool = False) -> str:
        return self.say("formats.points", move=self.number(move, 2, signed=signed)) if math.isfinite(move) else UNKNOWN

    def named(self, commodity: str, place: str = "") -> str:
        """A series within a sentence: cabai merah di DKI Jakarta. Codes and acronyms, such as IR64, keep their case."""
        shouted = commodity.isupper() and len(commodity) > _LONGEST_ACRONYM
        good = _WORD.sub(lambda word: word[0].lower() if _is_plain(word[0], shouted) else word[0], commodity)
        if not place:
            return good
        return self.say("formats.national" if place.casefold() in _NATION else "formats.named", good=good, place=place)

    def threshold(self, share: float) -> str:
        """As it was set: 10%, or 2.5%."""
        return f"{100 * share:g}%".replace(".", self.words["formats"]["decimal"])

    def chance(self, share: float) -> str:
        """Never 0% or 100%: no forecast is that sure."""
        return "<1%" if share < 0.01 else ">99%" if share > 0.99 else self.percent(share, 0)

    def month(self, day: date, *, short: bool = False) -> str:
        return str(self.words["formats"]["short_months" if short else "months"][day.month - 1])

    def date(self, day: date, *, short: bool = False) -> str:
        return f"{day.day}\N{NO-BREAK SPACE}{self.month(day, short=short)} {day.year}"


def is_money(unit: str) -> bool:
    """A currency's sign, its ISO code, or the rupiah by any of its names."""
    return bool(_MONEY.fullmatch(unit))


def capitalized(sentence: str) -> str:
    return sentence[:1].upper() + sentence[1:]


def _is_plain(word: str, shouted: bool) -> bool:
    """Not a grade such as "II" or "A", an acronym or a code."""
    return word.isalpha() and len(word) > 1 and (word.istitle() or (shouted and bool(word.strip("IVX"))))


@cache
def language(code: Lang) -> Language:
    return Language(code, tomllib.loads(asset(f"{code}.toml")))
