"""The settings that have a form, and how each kind of field goes from a setting to text and back."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, get_args

from staplecast.core.errors import InputError
from staplecast.core.prices.reading.typed import typed_number
from staplecast.core.settings.briefing import Weekday
from staplecast.core.settings.forecast import Effort
from staplecast.core.settings.refresh import RefreshSettings
from staplecast.core.text import plain_number

Kind = Literal["text", "number", "price", "date", "month", "time", "choice", "lines", "amounts", "secret"]
_DEFAULT_CRON = RefreshSettings.model_fields["cron"].default
_AMOUNT = re.compile(r"(.+?)\s*[=\t:;]\s*([^=\t:;]+?)\s*%?")
_USUAL_WEIGHT = 10  # per cent, so that 5,125 is not five thousand


@dataclass(frozen=True)
class Field:
    key: str
    kind: Kind = "text"
    choices: tuple[str, ...] = ()
    suggest: str = ""
    """The page's list of names to offer."""

    def shown(self, values: Mapping[str, Any]) -> str:
        value = values.get(self.key)
        if self.kind == "time":
            clock = re.match(r"(\d+) (\d+) ", value or _DEFAULT_CRON)
            return f"{int(clock[2]):02}:{int(clock[1]):02}" if clock else ""
        if value is None or self.kind == "secret":
            return ""
        if self.kind == "amounts":
            return "\n".join(f"{name} = {plain_number(float(amount))}" for name, amount in value.items())
        if self.kind == "price":
            return plain_number(float(value))
        return "\n".join(map(str, value)) if isinstance(value, list) else str(value)

    def read(self, text: str, old: Any, level: float) -> Any:
        """None for no setting. `level` is the usual size of a price. The settings check whatever stays text."""
        lines = [line.strip() for line in text.splitlines() if line.strip()]
        if not lines:
            return None
        match self.kind:
            case "number" if text.isdecimal():
                return int(text)
            case "price":
                return _whole(typed_number(text, level))
            case "date":
                return _day(text)
            case "time":
                return _cron(text, old or _DEFAULT_CRON)
            case "lines":
                return lines
            case "amounts":
                return _amounts(lines, _USUAL_WEIGHT if self.key == "weights" else math.nan)
        return text.strip('"') if self.key in ("path", "file") else text  # Windows copies a path with its quotes


@dataclass(frozen=True)
class Form:
    table: str
    fields: tuple[Field, ...]
    many: bool = False
    kind: str = ""
    """Of a source."""


def _source(kind: str, *fields: Field) -> Form:
    return Form("sources", fields, many=True, kind=kind)


_PLACES, _START = Field("places", "lines"), Field("start", "date")
_FEED = (Field("commodities", "lines"), _START)
_PRICE_TYPE = Field("price_type", "choice", ("traditional", "modern", "wholesale", "producer"))
_CEILING = (Field("commodity", suggest="commodities"), Field("price", "price"), _PLACES, _START, Field("end", "date"))
_BASKET = (Field("name"), Field("weights", "amounts"), Field("month", "month"), Field("quantities", "amounts"), _PLACES)
FORMS = {
    "files": _source("files", Field("path")),
    "pihps": _source("pihps", Field("provinces", "lines"), _PRICE_TYPE, *_FEED),
    "siskaperbapo": _source("siskaperbapo", Field("region"), Field("markets", "lines"), *_FEED),
    "sp2kp": _source("sp2kp", Field("place"), Field("province"), Field("regency"), Field("market"), *_FEED),
    "url": _source("url", Field("url", "secret"), Field("name")),
    "schedule": Form("refresh", (Field("cron", "time"), Field("timezone", suggest="zones"))),
    "forecast": Form("forecast", (Field("horizon", "number"), Field("effort", "choice", get_args(Effort)))),
    "ceiling": Form("ceilings", (*_CEILING, Field("file")), many=True),
    "basket": Form("baskets", (*_BASKET, Field("file")), many=True),
    "notify": Form("refresh", (Field("notify", "secret"), Field("webhook", "secret"))),
    "brief": Form("brief", (Field("title"), _PLACES, Field("weekday", "choice", get_args(Weekday)))),
}


def secrets_of(value: str | list[str] | None) -> list[str]:
    return [value] if isinstance(value, str) else list(value or ())


def _whole(number: float) -> float:
    return int(number) if number.is_integer() else number


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise InputError(f"{text!r} is not a date. Write it like 2025-01-31.") from None


def _cron(text: str, old: str) -> str:
    """The days of a schedule that was written by hand are kept."""
    if not (clock := re.fullmatch(r"([01]?\d|2[0-3])[:.]([0-5]\d)", text)):
        raise InputError(f"{text!r} is not a time of day. Write it like 15:00.")
    return " ".join([str(int(clock[2])), str(int(clock[1])), *(old.split()[2:5] or "***")])


def _amounts(lines: list[str], level: float) -> dict[str, float]:
    amounts = {}
    for line in lines:
        if not (found := _AMOUNT.fullmatch(line)) or found[1] in amounts:
            raise InputError(f"{line!r} cannot be read. Give each commodity once, on a line like Beras = 25.")
        amounts[found[1]] = _whole(typed_number(found[2], level))
    return amounts
