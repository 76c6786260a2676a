"""What needs attention: doubted prices, sources that failed, data that has stopped, and likely spikes."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..prices.calendars import Calendar
from ..prices.doubts import KINDS, described
from ..store.workspace import Workspace
from ..text import listed
from .notices import notice_alerts
from .run import Run

_LINES = 15
_APART = 3  # more alerts of one of the kinds below than this share a line
_TOGETHER = {
    "leap": "leapt, and forecasts follow them",
    "unit": "changed their unit, and earlier prices are rescaled",
    "ceiling": "are above their ceiling",
    "crossing": "are likely to pass their ceiling",
}
_DATE = "datetime64[us]"
_TYPES = ("str", "str", _DATE, "float64", "str", "float64", _DATE, "str", "str")


class Alert(NamedTuple):
    kind: str
    unique_id: str
    """For a source, its name."""
    ds: date
    """The price's date. Otherwise the day of the failure, the last date with a price, or the horizon's date."""
    value: float
    """The price. Otherwise the steps missed, or the chance of a spike."""
    message: str
    before: float = np.nan
    """The price that `value` is set against."""
    before_ds: date | None = None
    other: str = ""
    """The other series or the file that it concerns."""
    command: str = ""
    """What to paste into a terminal to settle it: a line for each choice."""


def alerts_table(alerts: Iterable[Alert]) -> pd.DataFrame:
    return pd.DataFrame(alerts, columns=Alert._fields).astype(dict(zip(Alert._fields, _TYPES, strict=True)))


def find_alerts(run: Run, summary: pd.DataFrame, quality: pd.DataFrame, doubts: pd.DataFrame) -> pd.DataFrame:
    limits = run.settings.refresh
    alerts = [
        *_doubted(doubts, run.workspace),
        *(Alert(**row) for row in notice_alerts(run.workspace, run.today).to_dict("records")),
        *(Alert("source", failure.source, run.today, np.nan, str(failure)) for failure in run.failures),
        *_spikes(summary, limits.spike_alert),
        *(() if run.sample else _stale(quality, run.today, limits.stale_after)),
    ]
    return alerts_table(alerts)


def in_brief(alerts: pd.DataFrame) -> list[str]:
    """A line an alert, but one for all the series that leapt or stopped together, and not too many."""
    stale, lines = alerts["kind"] == "stale", []
    for kind, rows in alerts[~stale].groupby("kind", sort=False):
        if kind in _TOGETHER and len(names := rows["unique_id"].unique()) > _APART:
            lines.append(f"{len(names):,} series {_TOGETHER[kind]}: {listed(names, most=3)}")
        else:
            lines += list(rows["message"])
    for last, rows in alerts[stale].groupby("ds"):
        together = f"{len(rows):,} series have had no price since {last.date()}: {listed(rows['unique_id'], most=3)}"
        lines.append(together if len(rows) > 1 else rows["message"].iloc[0])
    return lines[:_LINES] + ([f"and {len(lines) - _LINES:,} more, in the report"] if len(lines) > _LINES else [])


def _doubted(doubts: pd.DataFrame, workspace: Workspace) -> Iterator[Alert]:
    current = doubts[doubts["current"]].sort_values("ds", ascending=False, kind="stable")
    for row in current.sort_values("kind", key=lambda kinds: kinds.map(KINDS.index), kind="stable").itertuples():
        name, day = row.unique_id, row.ds.date()
        price, flags = ([], ["--remove"]) if row.kind == "ahead" else (["PRICE"], [])
        mend = workspace.command("correct", name, day, *price, flags=flags)
        confirm = "" if row.kind in _TOGETHER else workspace.command("confirm", name, day)
        remedy = f"If it is wrong: `{mend}`." + (confirm and f" If it is right: `{confirm}`.")
        message, commands = f"{name}: {described(row)}. {remedy}", f"{confirm}\n{mend}".strip()
        yield Alert(row.kind, name, row.ds, row.value, message, row.before, row.before_ds, command=commands)


def _spikes(summary: pd.DataFrame, least: float) -> Iterator[Alert]:
    for row in summary[summary["spike_chance"] >= least].sort_values("spike_chance", ascending=False).itertuples():
        rise = f"{row.spike_chance:.0%} chance of a rise of more than {row.spike_threshold:.0%} by {row.ds.date()}"
        yield Alert("spike", row.unique_id, row.ds, row.spike_chance, f"{row.unique_id}: {rise}")


def _stale(quality: pd.DataFrame, today: date, least: int) -> Iterator[Alert]:
    for code, rows in quality.groupby("calendar"):
        calendar, now = Calendar.parse(code), np.array([today], dtype="datetime64[D]")
        current = calendar.steps(now)
        latest_due = current - (calendar.dates(current) >= now)  # today's own price may still come
        missed = latest_due - calendar.steps(rows["last_ds"].to_numpy().astype("datetime64[D]"))
        for name, last, steps in zip(rows["unique_id"], rows["last_ds"], missed, strict=True):
            if steps >= least:
                yield Alert("stale", name, last, steps, f"{name}: no price since {last.date()} ({steps:,} missed)")
