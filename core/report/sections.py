"""The page's short tables: prices against their ceilings, baskets, and what prices did before the coming feast."""

import math
from dataclasses import dataclass

import pandas as pd

from ..prices.moves import RUN_UP
from ..store.published import Published
from .language import UNKNOWN, Language
from .outlook import Row, change_of, records, with_series
from .sentences import VERDICTS, price

_MOST_ROWS = 600  # a row for each regency; the workbook has the rest
_PAST_WEEKS = 5  # a month of a basket's observed weeks
_FEW_BASKETS = 4  # beyond them, each shows only its latest observed week and the next
_CONTRIBUTIONS = 3  # as in the weekly table that inflation teams get


@dataclass(frozen=True)
class Cell:
    text: str
    below: str = ""
    style: str = ""


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    gist: str
    """One line, for the top of the page."""
    about: list[str]
    headings: list[Cell]
    rows: list[list[Cell]]
    left_out: int


def sections(published: Published, outlook: pd.DataFrame, words: Language) -> list[Section]:
    found = []
    if (baskets := published.optional("baskets")) is not None and len(baskets):
        found.append(_baskets(baskets, published.table("basket_scores"), words))
    if len(ceilings := ceilings_of(published, outlook)):
        found.append(_ceilings(ceilings, words))
    if len(run_ups := with_series(published.run_ups, outlook)):
        found.append(_run_ups(run_ups, words))
    return found


def ceilings_of(published: Published, outlook: pd.DataFrame) -> pd.DataFrame:
    """The farthest above its ceiling first."""
    ceilings = published.optional("ceilings")
    if ceilings is None:
        return pd.DataFrame()
    return with_series(ceilings, outlook).sort_values("gap", ascending=False, kind="stable")


def _ceilings(ceilings: pd.DataFrame, words: Language) -> Section:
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
    return Section(
        "ceilings",
        words.say("ceilings.title"),
        words.say("ceilings.gist" if above else "ceilings.gist_none", above, total=total),
        [words.say("ceilings.about"), crossing_record(ceilings, words)],
        _headings(words, "unique_id", "gap", "grade", "last_y", "ceiling", "chance"),
        [cells(row) for row in records(ceilings.head(_MOST_ROWS))],
        max(len(ceilings) - _MOST_ROWS, 0),
    )


def crossing_record(ceilings: pd.DataFrame, words: Language) -> str:
    """The backtest of the chance of crossing, pooled over the series."""
    points = int(ceilings["points"].sum())
    if not points:
        return words.say("ceilings.untested")
    brier, base = ((ceilings[score] * ceilings["points"]).sum() / points for score in ("brier", "base_brier"))
    key = "ceilings.better" if brier < base else "ceilings.no_better"
    return words.say(key, points, brier=words.number(brier, 3), base=words.number(base, 3))


def _baskets(baskets: pd.DataFrame, scores: pd.DataFrame, words: Language) -> Section:
    keys, own = ["basket", "place"], baskets[baskets["commodity"] == ""]
    few = len(own[keys].drop_duplicates()) <= _FEW_BASKETS
    observed, ahead = (own[own["status"] == status].groupby(keys) for status in ("observed", "forecast"))
    weeks = pd.concat([observed.tail(_PAST_WEEKS if few else 1), ahead.head(_PAST_WEEKS if few else 1)]).sort_index()
    shown = weeks.head(_MOST_ROWS).assign(number=lambda table: range(len(table)))
    goods = baskets[baskets["commodity"] != ""].merge(shown[[*keys, "ds", "number"]])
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
        _headings(words, "week", "index", "status", "contributions", "volatile"),
        [_basket_cells(row, by_week[row["number"]], words) for row in records(shown)],
        len(weeks) - len(shown),
    )


def _basket_cells(row: Row, goods: list[Row], words: Language) -> list[Cell]:
    index, low, high = (words.percent(row[name] / 100, 2, signed=True) for name in ("change", "lo_80", "hi_80"))
    spread = words.say("baskets.range", low=low, high=high) if math.isfinite(row["lo_80"]) else ""
    moved = [good for good in goods if round(abs(good["contribution"]), 4) > 0]
    # As in the published table, the goods named are those that pushed the way that the index went.
    largest = sorted(moved, key=lambda good: -good["contribution"] * math.copysign(1, row["change"]))[:_CONTRIBUTIONS]
    named = "; ".join(f"{good['commodity']} {words.number(good['contribution'], 4, signed=True)}" for good in largest)
    wildest = max((good for good in goods if good["fluctuation"] > 0), key=lambda g: g["fluctuation"], default=None)
    cost = words.price(row["cost"]) if math.isfinite(row["cost"]) else ""
    return [
        Cell(_week(row, words), " · ".join(filter(None, (row["basket"], row["place"])))),
        Cell(index, spread, "rise" if row["change"] > 0 else "fall" if row["change"] < 0 else ""),
        Cell(words.say(f"baskets.{row['status']}"), cost and words.say("baskets.cost", cost=cost), "text"),
        Cell(named or UNKNOWN, style="text long"),
        Cell(wildest["commodity"], words.number(wildest["fluctuation"], 4), "text")
        if wildest
        else Cell(UNKNOWN, "", "text"),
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


def _run_ups(run_ups: pd.DataFrame, words: Language) -> Section:
    """A row a commodity, with the median over its places."""
    feast, coming = words.say(f"feasts.{run_ups['feast'].iloc[0]}"), words.date(run_ups["coming"].iloc[0])
    by_year = run_ups.assign(change=change_of(run_ups)).groupby(["commodity", "rate", "held"])["change"].median()
    grid = by_year.unstack()
    years, grid = list(grid.columns), grid.assign(usual=grid.median(axis=1)).sort_values("usual", ascending=False)
    rows = [
        [Cell(commodity), *(Cell(words.moved(change, rate), style=_way(change)) for change in (usual, *changes))]
        for (commodity, rate), *changes, usual in grid.head(_MOST_ROWS).itertuples()
    ]
    return Section(
        "run_ups",
        words.say("run_ups.title", feast=feast),
        words.say("run_ups.gist", feast=feast, date=coming),
        [words.say("run_ups.about", RUN_UP, feast=feast, date=coming)],
        [*_headings(words, "commodity", "usual"), *(Cell(str(held.year)) for held in years)],
        rows,
        len(grid) - len(rows),
    )


def _way(change: float) -> str:
    return "rise" if change > 0 else "fall" if change < 0 else ""


def _headings(words: Language, *names: str) -> list[Cell]:
    texts = ("grade", "status", "contributions", "volatile")
    return [Cell(words.say(f"columns.{name}"), style="text" if name in texts else "") for name in names]
