"""The list of series: its rows, which are written here so that they show where scripts do not run, and its index."""

from typing import Any

import pandas as pd

from ...arrays import Ints
from ...prices.series import JOINER
from .. import sentences
from ..language import Language
from ..outlook import PAST, STEADY, Row, as_shares, main_level, records
from ..templates import template
from .packing import packed_columns
from .trends import HEIGHT, WIDTH, Trend

_MOST_CHOICES = 1000  # of a filter: more than the country has regencies


class Listing:
    def __init__(self, outlook: pd.DataFrame, ceilings: pd.DataFrame | None, words: Language) -> None:
        gaps = {} if ceilings is None else ceilings.set_index("unique_id")["gap"]
        self.outlook, self.words = outlook.assign(gap=outlook["unique_id"].map(gaps).astype(float)), words
        self.level, self.data_date = main_level(outlook), outlook["last_ds"].max().date()
        self.horizon_date, self.month = _shared(outlook["ds"]), _shared(outlook["month"])
        self.has_months, self.has_ceilings = outlook["month_mean"].notna().any(), self.outlook["gap"].notna().any()
        self.periods = [period for period, column in PAST.items() if outlook[column].notna().any()]

    def rows(self, trends: dict[str, Trend], start: int, stop: int) -> list[str]:
        """The HTML of those rows of the outlook."""
        rows: Any = template("row.html.j2").make_module(
            {"listing": self, "words": self.words, "say": self.words.say, "box": f"0 0 {WIDTH} {HEIGHT}"}
        )
        return [
            rows.row(row, trends[row["unique_id"]], self._name(row), self._texts(row))
            for row in records(self.outlook.iloc[start:stop])
        ]

    def sort_keys(self) -> list[str]:
        optional = {"month": self.has_months, "gap": self.has_ceilings}
        past = [PAST[period] for period in self.periods]
        keys = ["rank", *past, "gap", "change", "spike", "month", "last", "forecast", "skill", "name"]
        return [key for key in keys if optional.get(key, True)]

    def filters(self) -> dict[str, list[str]]:
        places = self.outlook.loc[self.outlook["place"] != "", "place"].unique()
        choices = {"commodity": self.outlook["commodity"].unique(), "place": places} if len(places) else {}
        return {
            part: sorted(names, key=str.casefold) for part, names in choices.items() if 1 < len(names) <= _MOST_CHOICES
        }

    def index(self, parts: Ints) -> dict[str, Any]:
        """What the scripts search, sort and shade by, and how they write each series' prices."""
        outlook = self.outlook
        affixes = {unit: "{}".join(self.words.affixes(unit.replace("{}", ""))) for unit in outlook["unit"].unique()}
        columns = {
            "name": outlook["unique_id"],
            **{name: outlook[name] for name in ("commodity", "place", "cadence", "decimals", "rate", "doubted")},
            "pattern": outlook["unit"].map(affixes),
            "part": parts,
            "last": outlook["last_y"],
            "forecast": outlook["yhat"],
            "spike": outlook["spike_chance"],
            "month": outlook["month_change"].mask(
                outlook["rate"], (outlook["month_mean"] - outlook["month_before"]) / 100
            ),
            **{name: outlook[name] for name in ("skill", "gap")},
            **{name: as_shares(outlook, name) for name in ("change", *PAST.values())},
        }
        return packed_columns(pd.DataFrame(columns))

    def _name(self, row: Row) -> dict[str, str]:
        """The commodity stands out, with the rest of the name below it. Read aloud or copied, the name is whole."""
        before, title, after = row["unique_id"].partition(row["commodity"] or row["unique_id"])
        if not title:
            return {"before": "", "title": before, "after": "", "below": row["place"]}
        below = JOINER.join(filter(None, (before.removesuffix(JOINER), after.removeprefix(JOINER))))
        return {"before": before, "title": title, "after": after, "below": below or row["place"]}

    def _texts(self, row: Row) -> dict[str, Any]:
        words, rate = self.words, row["rate"]
        past = [(period, row[PAST[period]]) for period in self.periods]
        return {
            "past": [(period, _direction(change), words.moved(change, rate)) for period, change in past],
            "month_change": sentences.month_change(row, words),
            "verdict": sentences.VERDICTS[row["verdict"]],
        }


def _direction(change: float) -> str:
    return "rise" if change > STEADY else "fall" if change < -STEADY else "steady"


def _shared(dates: pd.Series) -> pd.Timestamp | None:
    """The date, if all series agree on it: it then stands in the column's heading, not in each row."""
    distinct = dates.dropna().unique()
    return distinct[0] if len(distinct) == 1 else None
