"""Prices against their ceilings."""

import math

import pandas as pd

from ...store.published import Published
from ..language import UNKNOWN, Language
from ..outlook import Row, records, with_series
from ..sentences import price
from .table import MOST_ROWS, Cell, Section, headings


def ceilings_of(published: Published, outlook: pd.DataFrame) -> pd.DataFrame:
    """The farthest above its ceiling first."""
    ceilings = published.optional("ceilings")
    if ceilings is None:
        return pd.DataFrame()
    return with_series(ceilings, outlook).sort_values("gap", ascending=False, kind="stable")


def ceilings_section(ceilings: pd.DataFrame, alerts: pd.DataFrame, words: Language) -> Section:
    def cells(row: Row) -> list[Cell]:
        chance = Cell(words.chance(row["chance"]), words.date(row["ds"], short=True))
        return [
            Cell(row["commodity"], row["place"]),
            Cell(words.percent(row["gap"], signed=True), style="rise" if row["gap"] > 0 else ""),
            Cell(words.say(f"grades.{row['grade']}"), style=f"text grade {row['grade']}"),
            Cell(price(row, "last_y", words)),
            Cell(price(row, "ceiling", words)),
            chance if math.isfinite(row["chance"]) else Cell(UNKNOWN),
        ]

    above, total = int((ceilings["gap"] > 0).sum()), words.number(len(ceilings))
    gist = words.say("ceilings.gist" if above else "ceilings.gist_none", above, total=total)
    crossing = int((alerts["kind"] == "crossing").sum())
    return Section(
        "ceilings",
        words.say("ceilings.title"),
        words.say("ceilings.gist_crossing", crossing, gist=gist) if crossing else gist,
        [words.say("ceilings.about"), crossing_record(ceilings, words)],
        headings(words, "unique_id", "gap", "grade", "last_y", "ceiling", "chance"),
        [cells(row) for row in records(ceilings.head(MOST_ROWS))],
        max(len(ceilings) - MOST_ROWS, 0),
    )


def crossing_record(ceilings: pd.DataFrame, words: Language) -> str:
    """The backtest of the chance of crossing, pooled over the series."""
    points = int(ceilings["points"].sum())
    if not points:
        return words.say("ceilings.untested")
    brier, base = ((ceilings[score] * ceilings["points"]).sum() / points for score in ("brier", "base_brier"))
    key = "ceilings.better" if brier < base else "ceilings.no_better"
    return words.say(key, points, brier=words.number(brier, 3), base=words.number(base, 3))
