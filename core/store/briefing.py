"""The stored tables of ceilings and baskets. Each is empty where none is set, as in a version-1 workspace."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from .files import digest
from .transaction import Transaction
from .workspace import RESULTS, Workspace

_ABOUT = f"{RESULTS}/briefing.json"
_TEXT, _DATE, _NUMBER, _COUNT = "str", "datetime64[us]", "float64", "int64"
TYPES = {
    "ceilings": {"unique_id": _TEXT, "ceiling": _NUMBER, "last_ds": _DATE, "last_y": _NUMBER, "gap": _NUMBER}
    | {"grade": _TEXT, "ds": _DATE, "chance": _NUMBER, "points": _COUNT, "brier": _NUMBER, "base_brier": _NUMBER},
    "ceiling_lines": {"unique_id": _TEXT, "start": _DATE, "end": _DATE, "ceiling": _NUMBER},
    "baskets": {"basket": _TEXT, "place": _TEXT, "month": _TEXT, "week": _COUNT, "ds": _DATE, "commodity": _TEXT}
    | {"unique_id": _TEXT}
    | dict.fromkeys(("weight", "change", "contribution", "fluctuation", "lo_80", "hi_80"), _NUMBER)
    | {"status": _TEXT, "cost": _NUMBER},
    "basket_scores": {"basket": _TEXT, "place": _TEXT, "ahead": _COUNT, "points": _COUNT}
    | dict.fromkeys(("mae", "naive_mae", "skill", "p_value"), _NUMBER)
    | {"verdict": _TEXT},
}


def typed(table: str, rows: Any = ()) -> pd.DataFrame:
    """That table's columns, with their types, from anything that makes a data frame."""
    return pd.DataFrame(rows or None, columns=list(TYPES[table])).astype(TYPES[table])


@dataclass(frozen=True)
class Briefing:
    """docs/briefing.md describes the columns."""

    ceilings: pd.DataFrame = field(default_factory=lambda: typed("ceilings"))
    ceiling_lines: pd.DataFrame = field(default_factory=lambda: typed("ceiling_lines"))
    baskets: pd.DataFrame = field(default_factory=lambda: typed("baskets"))
    basket_scores: pd.DataFrame = field(default_factory=lambda: typed("basket_scores"))
    title: str = ""
    series: list[str] = field(default_factory=list)
    """Those that the brief is about. None at all means every one."""

    def stored_in(self, workspace: Workspace) -> bool:
        return bool(workspace.json(_ABOUT, {}) == self._about())

    def put(self, transaction: Transaction) -> None:
        transaction.put_json(_ABOUT, self._about())
        for name in TYPES:
            if len(table := getattr(self, name)) or transaction.current(_file(name)).exists():
                transaction.put_table(_file(name), table)

    def _about(self) -> dict[str, Any]:
        tables = [table for name in TYPES if len(table := getattr(self, name))]
        return {"title": self.title, "series": self.series, "digest": digest(*tables)}


def load_briefing(workspace: Workspace) -> Briefing:
    tables = {name: workspace.table(_file(name)) for name in TYPES if workspace.has(_file(name))}
    about = workspace.json(_ABOUT, {})
    return Briefing(**tables, title=about.get("title", ""), series=about.get("series", []))


def _file(table: str) -> str:
    return f"{RESULTS}/{table}.parquet"
