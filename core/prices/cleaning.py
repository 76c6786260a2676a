"""The long table to series on their calendars, with gaps and doubted prices marked and every finding counted."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import InputError
from .calendars import Calendar
from .doubts import Doubt, doubts_of, doubts_table, forecast_note, price_notes, set_aside
from .outliers import DOUBTED, LIFTED, is_calm, judge
from .rows import SeriesRows, split
from .stray_dates import early_strays
from .survey import Survey, is_confirmed, survey_of

MAX_SPAN = 100_000
_STATUSES = pd.array(["gap", "ok", "slip", "lifted"], dtype="str")
_FINDINGS = {
    "slips": "likely typing slips kept out of the fit",
    "zeros": "zeros taken as missing",
    "repeats": "dates with unequal prices, of which the last is used",
    "closed": "prices on closed weekdays left out",
}
_QUALITY = {
    **dict.fromkeys(("unique_id", "calendar"), "str"),
    **dict.fromkeys(("first_ds", "last_ds"), "datetime64[us]"),
    **dict.fromkeys(("points", "gaps", *_FINDINGS), "int64"),
    "stray_dates": "str",
    "behind": "int64",
    "left_out": "bool",
    "note": "str",
    "forecast_note": "str",
    "calendar_since": "datetime64[us]",
}


class Cleaned(NamedTuple):
    clean: pd.DataFrame
    """A row for every step from a series' first price to the latest date on its calendar.

    unique_id, ds, y (in the series' latest unit), status, calendar and the drivers. The status is "ok", "gap", "slip"
    for a doubted price, or "lifted" for one that the next prices bore out. Only "ok" prices are fitted and scored.
    """
    quality: pd.DataFrame
    """A row a series, also for those that are left out. `forecast_note` is the note that its forecasts carry."""
    doubts: pd.DataFrame
    """A row for each `Doubt`."""


class _Grid(NamedTuple):
    """A series' usable rows, and their places among the steps from its first to its calendar's latest."""

    series: SeriesRows
    calendar: Calendar
    steps: Ints
    length: int
    prices: Floats
    statuses: Ints


def clean_prices(
    prices: pd.DataFrame, max_behind: int, confirmed: pd.DataFrame | None = None, described: pd.DataFrame | None = None
) -> Cleaned:
    """`survey` and `clean_batch` on one checked table."""
    every = list(split(prices))
    cleaned = _cleaned(prices, every, survey_of(every, confirmed, described), max_behind)
    require_series(cleaned.quality)
    return cleaned


def clean_batch(prices: pd.DataFrame, survey: Survey, max_behind: int) -> Cleaned:
    """Any whole series of the table that was surveyed. How they are batched changes nothing."""
    return _cleaned(prices, split(prices), survey, max_behind)


def require_series(quality: pd.DataFrame) -> None:
    if quality["left_out"].all():
        raise InputError("No series has a recent price that can be used. Raise --max-behind, or check the last rows.")


def _cleaned(prices: pd.DataFrame, every: Iterable[SeriesRows], survey: Survey, max_behind: int) -> Cleaned:
    grids, findings, doubts = [], [], []
    for series in every:
        calendar = survey.calendars[series.name]
        steps, strays = _placed(series, calendar, survey.latest[calendar])
        grid, doubted = _judged(series, calendar, steps, survey, max_behind)
        findings.append(_quality(grid, strays + doubted, survey, max_behind))
        doubts += strays + doubted
        if not findings[-1]["left_out"]:
            grids.append(grid)
    quality = pd.DataFrame(findings, columns=list(_QUALITY)).astype(_QUALITY)
    return Cleaned(_clean_table(grids, prices), quality, doubts_table(doubts))


def _placed(series: SeriesRows, calendar: Calendar, latest: int) -> tuple[Ints, list[Doubt]]:
    """Leave the series one price a step, and none on a stray date unless it has no other."""
    if calendar.daily and calendar.season < 7:
        next_open = calendar.dates(np.array([latest + 1]))[0]
        is_open = calendar.is_open(series.dates) | (series.dates > next_open)  # those are named as ahead
        series.counts["closed"] = len(is_open) - int(is_open.sum())
        series.keep(is_open)
    steps = calendar.steps(series.dates)
    if not calendar.daily:
        series.keep_last_of(steps)
        steps = np.unique(steps)
    _check_span(series, steps)
    early, end = early_strays(steps, calendar), int(np.searchsorted(steps, latest, side="right"))
    early = early if early < end else 0
    if not early and end == len(steps):
        return steps, []
    strays = set_aside(series, early, end, calendar.dates(np.array([latest]))[0])
    kept = (np.arange(len(steps)) >= early) & (steps <= latest) if end else np.ones(len(steps), dtype=bool)
    series.keep(kept)
    return steps[kept], strays


def _check_span(series: SeriesRows, steps: Ints) -> None:
    if steps[-1] - steps[0] > MAX_SPAN:
        odd = np.abs(steps - np.median(steps)).argmax()
        raise InputError(
            f"Series {series.name!r} spans {steps[-1] - steps[0]:,} steps; the limit is {MAX_SPAN:,}. "
            f"Check the year of its row dated {series.dates[odd]} (price {series.prices[odd]:g})."
        )


def _judged(
    series: SeriesRows, calendar: Calendar, steps: Ints, survey: Survey, max_behind: int
) -> tuple[_Grid, list[Doubt]]:
    prices, statuses, doubts = series.prices, np.ones(len(steps), dtype=np.int8), []
    if not is_calm(prices):
        pause = max(3, round(calendar.per_year / 12))  # a month, or more than a report or two gone missing
        shared = survey.moves.beside(series.name, series.dates)
        verdicts, before, prices = judge(prices, steps, is_confirmed(series, survey.confirmed), shared, pause)
        statuses[verdicts == DOUBTED], statuses[verdicts == LIFTED] = 2, 3
        series.counts["slips"] = int((verdicts == DOUBTED).sum())
        oldest, latest = calendar.dates(survey.latest[calendar] - np.array([min(max_behind, MAX_SPAN), 0]))
        doubts = doubts_of(series, verdicts, before, oldest, latest)
    length = max(survey.latest[calendar], steps[-1]) + 1 - steps[0]
    return _Grid(series, calendar, steps, int(length), prices, statuses), doubts


def _quality(grid: _Grid, doubts: list[Doubt], survey: Survey, max_behind: int) -> dict[str, object]:
    series, usable = grid.series, np.flatnonzero(grid.statuses == 1)
    first, last = grid.steps[usable[0]], grid.steps[usable[-1]]
    behind = int(grid.steps[0] + grid.length - 1 - last)
    notes = [f"{text}: {series.counts[key]}" for key, text in _FINDINGS.items() if series.counts[key]]
    first_ds, last_ds = grid.calendar.dates(np.array([first, last])).astype("datetime64[us]")
    return {
        "unique_id": series.name,
        "calendar": grid.calendar.code,
        "first_ds": first_ds,
        "last_ds": last_ds,
        "points": len(usable),
        "gaps": int(last - grid.steps[0] - usable[-1]),
        **{key: series.counts[key] for key in _FINDINGS},
        "stray_dates": ", ".join(str(doubt.ds) for doubt in doubts if doubt.kind in ("stray", "ahead")),
        "behind": behind,
        "left_out": behind > max_behind or last > survey.latest[grid.calendar],
        "note": "; ".join(notes + price_notes(doubts)),
        "forecast_note": forecast_note(doubts),
        "calendar_since": survey.calendar_since.get(series.name, np.datetime64("NaT", "D")),
    }


def _clean_table(grids: list[_Grid], prices: pd.DataFrame) -> pd.DataFrame:
    ends = np.cumsum([0] + [grid.length for grid in grids])
    y, dates = np.full(ends[-1], np.nan), np.empty(ends[-1], dtype="datetime64[us]")
    statuses, positions = np.zeros(ends[-1], dtype=np.int8), np.full(ends[-1], -1)
    longest: dict[Calendar, np.ndarray] = {}  # a calendar's series all end on one date, so they share their dates
    for grid, start, end in zip(grids, ends[:-1], ends[1:], strict=True):
        if len(longest.get(grid.calendar, ())) < grid.length:
            longest[grid.calendar] = grid.calendar.dates(grid.steps[0] + np.arange(grid.length)).astype(dates.dtype)
        dates[start:end], at = longest[grid.calendar][-grid.length :], start + grid.steps - grid.steps[0]
        y[at], statuses[at], positions[at] = grid.prices, grid.statuses, grid.series.positions
    owners = np.repeat(np.arange(len(grids)), np.diff(ends))
    columns = {
        "unique_id": pd.array([grid.series.name for grid in grids], dtype="str").take(owners),
        "ds": dates,
        "y": y,
        "status": _STATUSES.take(statuses),
        "calendar": pd.array([grid.calendar.code for grid in grids], dtype="str").take(owners),
    }
    for name in prices.columns.drop(["unique_id", "ds", "y"]):
        columns[f"driver:{name}" if name in columns else name] = np.append(prices[name].to_numpy(), np.nan)[positions]
    return pd.DataFrame(columns, copy=False)
