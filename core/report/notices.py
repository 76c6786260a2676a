"""The alerts about the data, in the reader's language: what to settle before the forecasts are trusted."""

import math
import re
from dataclasses import dataclass

import pandas as pd

from ..store.published import Published
from .language import Language
from .outlook import Row, records

_URGENT = ("doubt", "ahead", "held", "blocked", "withdrawn", "lookalike", "renamed", "slip", "unit", "leap")
"""About single prices and names. They come first, in this order, and unfolded."""
_QUIET = ("released", "source", "setting", "stale", "left_out")
_SHOWN_ELSEWHERE = ("spike", "ceiling", "crossing")
_PLACEHOLDER = re.compile(r"(?<=\d{4}-\d\d-\d\d )PRICE\b")
_COLUMNS = ["kind", "unique_id", "ds", "value", "message", "before", "before_ds", "other", "command"]


@dataclass(frozen=True)
class Line:
    text: str
    remedies: list[tuple[str, str]]
    """Each is when it applies, and a command."""


@dataclass(frozen=True)
class Notice:
    kind: str
    title: str
    lines: list[Line]

    @property
    def urgent(self) -> bool:
        return self.kind in _URGENT


def notices(published: Published, words: Language) -> list[Notice]:
    alerts, left_out = published.alerts, published.quality[published.quality["left_out"]]
    twice = (alerts["kind"] == "stale") & alerts["unique_id"].isin(left_out["unique_id"])
    gone = pd.DataFrame({"kind": "left_out", "unique_id": left_out["unique_id"], "ds": left_out["last_ds"]})
    rows = pd.concat([alerts[~twice & ~alerts["kind"].isin(_SHOWN_ELSEWHERE)], gone]).reindex(columns=_COLUMNS)
    units = dict(zip(published.series["unique_id"], published.series["unit"], strict=True))
    lines: dict[str, list[Line]] = {kind: [] for kind in (*_URGENT, *_QUIET, "other")}
    for row in records(rows):
        kind = row["kind"] if row["kind"] in lines else "other"
        plain = kind in ("source", "setting", "other")
        text = row["message"] if plain else alert_text(row, units.get(row["unique_id"], ""), words)
        lines[kind].append(Line(text, [] if plain else _remedies(row, words)))
    return [Notice(kind, words.say(f"notices.{kind}", len(own)), own) for kind, own in lines.items() if own]


def alert_text(row: Row, unit: str, words: Language) -> str:
    key = "since" if row["kind"] in ("stale", "left_out") else row["kind"]
    if not math.isfinite(row["before"]) and f"{key}_alone" in words.words["alerts"]:
        key += "_alone"
    return words.say(
        f"alerts.{key}",
        name=row["unique_id"],
        date=words.date(row["ds"]),
        value=words.price(row["value"], unit),
        before=words.price(row["before"], unit),
        before_date="" if pd.isna(row["before_ds"]) else words.date(row["before_ds"]),
        other=row["other"],
    )


def _remedies(row: Row, words: Language) -> list[tuple[str, str]]:
    """The alert's commands, one a line, each with when to use it."""
    commands = row["command"].splitlines() if isinstance(row["command"], str) else []
    own = row["kind"] if row["kind"] in words.words["remedies"] else "wrong"
    return [
        (
            words.say("remedies.right" if command.startswith("staplecast confirm") else f"remedies.{own}"),
            _PLACEHOLDER.sub(words.say("remedies.placeholder"), command),
        )
        for command in commands
    ]
