"""Each basket's index by week, with the goods behind it."""

import math

import pandas as pd

from ..language import UNKNOWN, Language, capitalized
from ..outlook import Row, records
from ..sentences import VERDICTS
from .table import MOST_ROWS, Cell, Section, headings, way

_PAST_WEEKS = 5  # a month of a basket's observed weeks
_FEW_BASKETS = 4  # beyond them, each shows only its latest observed week and the next
_CONTRIBUTIONS = 3  # as in the weekly table that inflation teams get


def baskets_section(baskets: pd.DataFrame, scores: pd.DataFrame, words: Language) -> Section:
    keys, own = ["basket", "place"], baskets[baskets["commodity"] == ""]
    few = len(own[keys].drop_duplicates()) <= _FEW_BASKETS
    observed, ahead = (own[own["status"] == status].groupby(keys) for status in ("observed", "forecast"))
    weeks = pd.concat([observed.tail(_PAST_WEEKS if few else 1), ahead.head(_PAST_WEEKS if few else 1)]).sort_index()
    shown = weeks.head(MOST_ROWS).assign(number=lambda table: range(len(table)))
    goods = baskets[baskets["commodity"] != ""].merge(shown[[*keys, "month", "week", "number"]])
    by_week: dict[int, list[Row]] = {number: [] for number in shown["number"]}
    for good in records(goods):
        by_week[good["number"]].append(good)
    latest = records(observed.tail(1))
    gist = words.say("baskets.gist_many", len(own[keys].drop_duplicates()))
    if len(latest) == 1:
        index = words.percent(latest[0]["change"] / 100, 2, signed=True)
        gist = words.say("baskets.gist", basket=latest[0]["basket"], week=_week(latest[0], words), index=index)
    return Section(
        "baskets",
        words.say("baskets.title"),
        gist,
        [words.say("baskets.about"), basket_record(scores, words)],
        headings(words, "week", "index", "status", "contributions", "volatile"),
        [_basket_cells(row, by_week[row["number"]], words) for row in records(shown)],
        len(weeks) - len(shown),
    )


def _basket_cells(row: Row, goods: list[Row], words: Language) -> list[Cell]:
    index, low, high = (words.percent(row[name] / 100, 2, signed=True) for name in ("change", "lo_80", "hi_80"))
    spread = words.say("baskets.range", low=low, high=high) if math.isfinite(row["lo_80"]) else ""
    # As in the published table, the goods named are those that pushed the way that the index went.
    pushed = [good for good in goods if round(good["contribution"], 4) * row["change"] > 0]
    largest = sorted(pushed, key=lambda good: -abs(good["contribution"]))[:_CONTRIBUTIONS]
    named = "; ".join(f"{good['commodity']} {words.number(good['contribution'], 4, signed=True)}" for good in largest)
    wildest = max((good for good in goods if good["fluctuation"] > 0), key=lambda g: g["fluctuation"], default=None)
    volatile, fluctuation = (
        (wildest["commodity"], words.number(wildest["fluctuation"], 4)) if wildest else (UNKNOWN, "")
    )
    cost = words.price(row["cost"]) if math.isfinite(row["cost"]) else ""
    return [
        Cell(capitalized(_week(row, words)), " · ".join(filter(None, (row["basket"], row["place"])))),
        Cell(index, spread, way(row["change"])),
        Cell(words.say(f"baskets.{row['status']}"), cost and words.say("baskets.cost", cost=cost), "text"),
        Cell(named or UNKNOWN, style="text long"),
        Cell(volatile, fluctuation, "text"),
    ]


def _week(row: Row, words: Language) -> str:
    month = pd.Timestamp(row["month"])
    return words.say("baskets.week", week=row["week"], month=words.month(month), year=month.year)


def basket_record(scores: pd.DataFrame, words: Language) -> str:
    """Has the forecast of the first unfinished week beaten "no more change"?"""
    first = scores[(scores["ahead"] == 1) & (scores["points"] > 0)]
    if first.empty:
        return words.say("baskets.untested")
    mae, naive = (
        words.points((first[n] * first["points"]).sum() / first["points"].sum()) for n in ("mae", "naive_mae")
    )
    proven = int((first["verdict"].map(VERDICTS) == "beats").sum())
    key = "some_proven" if 0 < proven < len(first) else "proven" if proven else "unproven"
    verdict = words.say(f"baskets.{key}", proven, total=words.number(len(first)))
    return f"{words.say('baskets.record', mae=mae, naive_mae=naive)} {verdict}"
