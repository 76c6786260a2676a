"""What the user typed for an edit, read with the help of the workspace."""

import math
from datetime import date
from pathlib import Path

import pandas as pd

from ..errors import InputError
from ..prices.reading.findings import located
from ..prices.reading.typed import typed_number, typed_period
from .editor import Editor
from .progress import Progress
from .workspace import MARKER, Workspace

_NEIGHBOURS = 9  # prices whose middle is the series' level, whatever slips are among them


def read_day(workspace: Workspace, series: str, text: str, dayfirst: bool | None = None) -> date:
    """Without `dayfirst`, the order is that of the workspace's files. A month stands for the series' one date in it."""
    first, last = typed_period(text, Progress.load(workspace).usual_dayfirst() if dayfirst is None else dayfirst)
    if first == last:
        return first
    days: list[date] = [day for day in Editor(workspace).rows_of(series)["ds"].dt.date if first <= day <= last]
    if len(days) != 1:
        raise InputError(
            f"{series!r} has {len(days):,} prices in {text!r}. Give the day, such as {(days or [first])[0]}."
        )
    return days[0]


def read_bounds(root: Path, typed: dict[str, str], dayfirst: bool | None) -> dict[str, str]:
    """`start` and `end` as ISO dates. A month or a year stands for its first day, or as `end` its last."""
    if dayfirst is None and (root / MARKER).exists():
        dayfirst = Progress.load(Workspace(root)).usual_dayfirst()
    bounds = {}
    for key, text in typed.items():
        with located(f"--{key}"):
            bounds[key] = typed_period(text, dayfirst)[key == "end"].isoformat()
    return bounds


def read_price(workspace: Workspace, series: str, day: date, text: str) -> float:
    return typed_number(text, level_near(Editor(workspace).rows_for(series, day), day))


def level_near(rows: pd.DataFrame, day: date) -> float:
    """The size of a series' other prices around a day."""
    others = rows[(rows["ds"] != pd.Timestamp(day)) & (rows["y"] != 0)]
    nearest = (others["ds"] - pd.Timestamp(day)).abs().nsmallest(_NEIGHBOURS).index
    return float(others.loc[nearest, "y"].abs().median()) if len(others) else math.nan
