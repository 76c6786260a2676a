"""A language's words, and its way of writing numbers and dates. Each is one TOML file in assets/."""

import math
import tomllib
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib.resources import files
from typing import Any

from ..settings.report import Lang

UNKNOWN = "–"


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
        return phrase.format(count=self.number(count or 0), **values)

    def number(self, value: float, decimals: int = 0, *, signed: bool = False) -> str:
        if not math.isfinite(value):
            return UNKNOWN
        marks = self.words["formats"]
        digits = f"{abs(value):,.{decimals}f}".translate({ord(","): marks["thousands"], ord("."): marks["decimal"]})
        sign = "" if round(value, decimals) == 0 else "−" if value < 0 else "+" if signed else ""
        return sign + digits

    def percent(self, share: float, decimals: int = 1, *, signed: bool = False) -> str:
        return f"{self.number(100 * share, decimals, signed=signed)}%" if math.isfinite(share) else UNKNOWN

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


@cache
def language(code: Lang) -> Language:
    return Language(code, tomllib.loads(asset(f"{code}.toml")))
