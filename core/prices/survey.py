"""The little that cleaning one series needs to know of the others, gathered a batch at a time."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Bools, Dates
from ..errors import InputError
from .calendars import Calendar, Daily, Monthly, detect_calendar
from .rows import SeriesRows, split
from .shared_moves import MoveCollector, SharedMoves
from .stray_dates import Ending, latest_step

MAX_SERIES = 100_000
_FEW_DATES = 30  # too few to show closed weekdays for sure, so the longer series' calendar is tried first
Confirmed = dict[str, set[tuple[np.datetime64, float]]]


@dataclass(frozen=True)
class Survey:
    calendars: dict[str, Calendar]
    calendar_since: dict[str, np.datetime64]
    """For a series whose calendar has changed: the date from which its past gave the present one."""
    latest: dict[Calendar, int]
    """The step from which each calendar's series are forecast."""
    moves: SharedMoves
    confirmed: Confirmed


def survey(
    batches: Iterable[pd.DataFrame], confirmed: pd.DataFrame | None = None, described: pd.DataFrame | None = None
) -> Survey:
    """From checked tables of whole series.

    `confirmed` has the prices that the user vouches for, as unique_id, ds and y. `described` is the series table;
    without it, names tell which series are relatives.
    """
    return survey_of((series for batch in batches for series in split(batch)), confirmed, described)


def survey_of(every: Iterable[SeriesRows], confirmed: pd.DataFrame | None, described: pd.DataFrame | None) -> Survey:
    vouched, moves = _by_series(confirmed), MoveCollector()
    detected: dict[str, Calendar | None] = {}
    endings, since = {}, {}
    for series in every:
        name, dates = series.name, series.dates
        detected[name], changed = _settled_calendar(dates)
        if changed is not None:
            since[name] = changed
        endings[name] = Ending.of(dates, dates[is_confirmed(series, vouched)])
        moves.add(series)
    if not endings:
        raise InputError("There are no prices to forecast. Check the table, and any selection of series or dates.")
    if len(endings) > MAX_SERIES:
        raise InputError(f"The table has {len(endings):,} series; the limit is {MAX_SERIES:,}. Select or split them.")
    calendars = _calendars(detected, endings)
    commodities = {} if described is None else dict(zip(described["unique_id"], described["commodity"], strict=True))
    return Survey(calendars, since, _latest_steps(calendars, endings), moves.shared(commodities), vouched)


def is_confirmed(series: SeriesRows, confirmed: Confirmed) -> Bools:
    """A confirmation is of one value on one date. It lapses when that price is revised."""
    found = np.zeros(len(series.dates), dtype=bool)
    for day, price in confirmed.get(series.name, ()):
        found |= (series.dates == day) & (series.prices == price)
    return found


def _by_series(confirmed: pd.DataFrame | None) -> Confirmed:
    vouched: Confirmed = {}
    if confirmed is not None:
        days = confirmed["ds"].to_numpy().astype("datetime64[D]")
        for name, day, price in zip(confirmed["unique_id"], days, confirmed["y"], strict=True):
            vouched.setdefault(name, set()).add((day, price))
    return vouched


def _settled_calendar(dates: Dates) -> tuple[Calendar | None, np.datetime64 | None]:
    """The calendar, and if it has changed within a backtest's reach, the date from which the past alone gave it."""
    calendar, halfway = detect_calendar(dates), max(len(dates) // 2, _FEW_DATES)
    if detect_calendar(dates[:halfway]) == calendar:  # a backtest begins later than halfway
        return calendar, None
    ends = range(halfway, len(dates) + 1)
    return calendar, dates[ends[bisect_left(ends, True, key=lambda end: detect_calendar(dates[:end]) == calendar)] - 1]


def _calendars(detected: dict[str, Calendar | None], endings: dict[str, Ending]) -> dict[str, Calendar]:
    def commonest(names: Iterable[str]) -> list[Calendar]:
        counts = Counter(calendar for name in names if (calendar := detected[name]))
        return sorted(counts, key=lambda calendar: (-counts[calendar], calendar.code))

    common = commonest(name for name in endings if len(endings[name].dates) >= _FEW_DATES) or commonest(endings)[:1]
    calendars = {}
    for name, calendar in detected.items():
        dates = endings[name].dates
        if len(dates) < _FEW_DATES:
            calendar = next((other for other in common if _could_follow(dates, other)), calendar)
        calendars[name] = calendar or (Monthly() if dates[0] == dates[0].astype("datetime64[M]") else Daily())
    return calendars


def _could_follow(dates: Dates, calendar: Calendar) -> bool:
    steps = calendar.steps(dates)
    return bool((calendar.dates(steps) == dates).all() and (len(steps) == 1 or np.diff(steps).min() <= 2))


def _latest_steps(calendars: dict[str, Calendar], endings: dict[str, Ending]) -> dict[Calendar, int]:
    members = defaultdict(list)
    for name, calendar in calendars.items():
        members[calendar].append(endings[name].on(calendar))
    latest = {calendar: latest_step(own, calendar, None) for calendar, own in members.items()}
    newest = max(calendar.dates(np.array([step]))[0] for calendar, step in latest.items())
    return {
        calendar: latest_step(own, calendar, newest) if len(latest) > 1 else latest[calendar]
        for calendar, own in members.items()
    }
