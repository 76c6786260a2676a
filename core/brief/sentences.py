"""The brief's facts as sentences, for the text and the page alike."""

import tomllib
from datetime import date
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from ..report.language import Language, capitalized, language
from ..report.outlook import WATCHED_CHANCE, Row
from ..settings.report import Lang
from ..text import printable
from .facts import BasketFacts, Facts

_LONGEST_NAME = 48
_GOODS_NAMED = 3  # as in the table that the teams hand in
_DOUBTS_NAMED = 3
_WHOLE = 99.5  # per cent of weight, from which a basket is complete but for rounding


class Line(NamedTuple):
    text: str
    unproven: bool = False


def asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


@cache
def _language(lang: Lang) -> Language:
    """The report's words, and the brief's own."""
    return Language(lang, language(lang).words | tomllib.loads(asset(f"{lang}.toml")))


def clipped(name: str) -> str:
    name = printable(" ".join(name.split()))
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


class Writer:
    def __init__(self, facts: Facts, lang: Lang) -> None:
        self.facts, self.words = facts, _language(lang)

    def say(self, phrase: str, count: int | None = None, /, **values: object) -> str:
        return self.words.say(f"brief.{phrase}", count, **values)

    def title(self) -> str:
        sender = printable(self.facts.title) or clipped(self.facts.place or "")
        return self.say("title_of", sender=sender) if sender else self.say("title")

    def name(self, row: Row) -> str:
        return self.words.named(clipped(row["commodity"]), clipped(row["place"]) if self.facts.place is None else "")

    def price(self, row: Row, column: str) -> str:
        return self.words.price(row[column], clipped(row["unit"]))

    def day(self, day: date) -> str:
        """Without the year, which the heading gives."""
        return f"{day.day}\N{NO-BREAK SPACE}{self.words.month(day)}"

    def moves(self) -> list[Line]:
        lines = [
            self.say(
                "rose" if row["change"] > 0 else "fell",
                name=self.name(row),
                change=self.words.moved(abs(row["change"]), row["rate"], signed=False),
                price=self.price(row, "y"),
            )
            for row in self.facts.moves
        ]
        return [Line(capitalized(line)) for line in lines or [self.say("still" if self.facts.period else "no_past")]]

    def ceilings_heading(self) -> str:
        above, total = (self.words.number(count) for count in (self.facts.above, self.facts.with_ceiling))
        return self.say("ceilings" if self.facts.above else "ceilings_none", above=above, total=total)

    def ceilings(self) -> list[Line]:
        lines = []
        for row in self.facts.ceilings:
            side = "above" if row["gap"] > 0 else "below" if row["gap"] < 0 else "at"
            figures = {"gap": self.words.percent(abs(row["gap"])), "price": self.price(row, "last_y")}
            text = capitalized(self.say(side, name=self.name(row), **figures))
            if row["chance"] >= WATCHED_CHANCE:
                chance = self.say("crossing", chance=self.words.chance(row["chance"]), date=self.day(row["ds"]))
                lines.append(self._forecast(f"{text}; {chance}", self.facts.chances_proven))
            else:
                lines.append(Line(text))
        return lines

    def basket_heading(self, basket: BasketFacts) -> str:
        week = basket.latest or basket.weeks[0]
        name, place = clipped(week["basket"]), clipped(week["place"])
        if place and self.facts.place is None:
            name = f"{name} {place}" if basket.places == 1 else self.say("top", basket.places, name=name, place=place)
        weight = self.words.percent(week["weight"] / 100, 0)
        return self.say("basket" if week["weight"] >= _WHOLE else "basket_part", name=name, weight=weight)

    def basket(self, basket: BasketFacts) -> list[Line]:
        """The latest week with the goods behind it, the next two, and the most volatile good."""
        ahead = [self._week_ahead(week) for week in basket.ahead[:2]]
        if (week := basket.latest) is None:
            return ahead
        text = self.say("index", week=self._week(week), index=self.index(week["change"]))
        if week["cost"] > 0:
            text += self.say("cost", cost=self.words.price(week["cost"], basket.money))
        behind = [
            f"{self._good(good)} {self.words.number(good['contribution'], 2, signed=True)}"
            for good in basket.goods[:_GOODS_NAMED]
            if round(good["contribution"], 2) * week["change"] > 0
        ]
        lines = [Line(capitalized(text) + (self.say("behind", goods="; ".join(behind)) if behind else "")), *ahead]
        if moved := [good for good in basket.goods if good["fluctuation"] > 0]:
            good = max(moved, key=lambda good: good["fluctuation"])
            value = self.words.number(good["fluctuation"], 3)
            lines.append(Line(self.say("volatile", week=self._week(week), name=self._good(good), value=value)))
        return lines

    def index(self, per_cent: float) -> str:
        return self.words.percent(per_cent / 100, 2, signed=True)

    def watch(self) -> list[Line]:
        facts, lines = self.facts, [self._outlook(row) for row in self.facts.forecasts]
        lines = lines or [Line(self.say("calm", date=self.day(facts.horizon)))]
        if facts.feast:
            text = self.say("feast", feast=self.words.say(f"feasts.{facts.feast[0]}"), date=self.day(facts.feast[1]))
            if row := facts.run_up:
                change = self.words.percent(row["change"])
                text += self.say("run_up", year=row["held"].year, name=self.name(row), change=change)
            lines.insert(1, Line(text))
        return lines

    def cautions(self) -> list[Line]:
        """What is wrong with the data."""
        facts = self.facts
        lines = [
            self.say("doubt", name=self.name(row), price=self.price(row, "value"), date=self.day(row["ds"]))
            for row in facts.doubts[:_DOUBTS_NAMED]
        ]
        if len(facts.doubts) > 1:
            lines.insert(1, self.say("doubts", len(facts.doubts)))
        counts = {"stale": facts.stale, "failures": facts.failures}
        lines[2:2] = [self.say(kind, count) for kind, count in counts.items() if count]
        return [Line(line) for line in lines]

    def _outlook(self, row: Row) -> Line:
        figures = {
            "name": self.name(row),
            "change": self.words.percent(abs(row["change"])),
            "price": self.price(row, "yhat"),
            "date": self.day(row["ds"]),
            "chance": self.words.chance(row["spike_chance"]),
            "threshold": self.words.threshold(row["spike_threshold"]),
        }
        text = self.say("may_spike" if row["steady"] else "will_rise" if row["change"] > 0 else "will_fall", **figures)
        if row["spike_chance"] >= WATCHED_CHANCE and not row["steady"]:
            text += self.say("spike", **figures)
        return self._forecast(capitalized(text), row["proven"])

    def _forecast(self, text: str, proven: bool) -> Line:
        return Line(text) if proven else Line(self.say("unproven", forecast=text), unproven=True)

    def _week(self, week: Row) -> str:
        return self.say("week", week=week["week"], month=self.words.month(date.fromisoformat(f"{week['month']}-01")))

    def _week_ahead(self, week: Row) -> Line:
        figures = {name: self.index(week[name]) for name in ("change", "lo_80", "hi_80")}
        return self._forecast(capitalized(self.say("index_ahead", week=self._week(week), **figures)), week["proven"])

    def _good(self, good: Row) -> str:
        return self.words.named(clipped(good["commodity"]))
