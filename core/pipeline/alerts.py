"""What needs attention: sources that failed, data that has stopped, and likely spikes."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..prices.calendars import Calendar
from ..text import listed
from .notices import notice_alerts
from .run import Run

_LINES = 15


class Alert(NamedTuple):
    kind: str
    unique_id: str
    """For a source, its name."""
    ds: date
    """The day of the failure, the last date with a price, or the horizon's date."""
    value: float
    """The steps missed, or the chance of a spike."""
    message: str


def find_alerts(run: Run, summary: pd.DataFrame, quality: pd.DataFrame) -> pd.DataFrame:
    limits = run.settings.refresh
    alerts = [
        *(Alert("source", failure.source, run.today, np.nan, str(failure)) for failure in run.failures),
        *_spikes(summary, limits.spike_alert),
        *(() if run.sample else _stale(quality, run.today, limits.stale_after)),
    ]
    types = {"kind": "str", "unique_id": "str", "ds": "datetime64[us]", "value": "float64", "message": "str"}
    found = pd.DataFrame(alerts, columns=list(types)).astype(types)
    return pd.concat([notice_alerts(run.workspace, run.today), found], ignore_index=True)


def in_brief(alerts: pd.DataFrame) -> list[str]:
    """A line an alert, but one for all the series that stopped on the same day, and not too many."""
    stale = alerts["kind"] == "stale"
    lines = list(alerts["message"][~stale])
    for last, rows in alerts[stale].groupby("ds"):
        together = f"{len(rows):,} series have had no price since {last.date()}: {listed(rows['unique_id'], most=3)}"
        lines.append(together if len(rows) > 1 else rows["message"].iloc[0])
    return lines[:_LINES] + ([f"and {len(lines) - _LINES:,} more, in the report"] if len(lines) > _LINES else [])


def _spikes(summary: pd.DataFrame, least: float) -> Iterator[Alert]:
    for row in summary[summary["spike_chance"] >= least].sort_values("spike_chance", ascending=False).itertuples():
        rise = f"{row.spike_chance:.0%} chance of a rise of {row.spike_threshold:.0%} or more by {row.ds.date()}"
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
