"""The app's words: the report's, its own, and the core's English messages put for a reader with no terminal."""

import re
import tomllib
from datetime import date
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from staplecast.core.report.language import Language, language
from staplecast.core.settings.report import Lang

_SLOT = re.compile(r"\\\{(\w+)\\\}")
_SHAPES = {"day": r"\d{4}-\d\d-\d\d", "price": r"-?[\d.e+]+", "n": r"[\d,]+"}


class Message(NamedTuple):
    text: str
    lang: Lang


def asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


@cache
def app_language(code: Lang) -> Language:
    return Language(code, language(code).words | tomllib.loads(asset(f"{code}.toml")))


def reworded(words: Language, message: str) -> Message:
    """By the first phrase of [messages] that fits the whole of it. A message that none fits stays as it is."""
    for english, own in words.words["messages"].items():
        if found := _pattern(english).fullmatch(message):
            slots = {name: _written(words, name, text) for name, text in found.groupdict().items()}
            return Message(own.format(**slots), words.code)
    return Message(message, "en")


@cache
def _pattern(english: str) -> re.Pattern[str]:
    return re.compile(
        _SLOT.sub(lambda slot: f"(?P<{slot[1]}>{_SHAPES.get(_kind(slot[1]), '.*?')})", re.escape(english)), re.S
    )


def _kind(slot: str) -> str:
    return slot.rstrip("0123456789")


def _written(words: Language, slot: str, text: str) -> str:
    match _kind(slot):
        case "day":
            return words.date(date.fromisoformat(text))
        case "price":
            return exactly(words, float(text))
        case "n":
            return words.number(int(text.replace(",", "")))
        case "message":
            return reworded(words, text).text
    return text


def exactly(words: Language, price: float) -> str:
    """With all of its decimals, where the report would round."""
    return words.number(price, len(f"{price:.6f}".rstrip("0").partition(".")[2]))
