"""The long table to series on their calendars, with gaps and slips marked and every finding counted."""

import warnings
from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..arrays import Bools, Dates, Floats, Ints
from ..errors import InputError, StaplecastWarning
from ..text import listed
from .calendars import Calendar, Daily, Monthly, detect_calendar
from .outliers import flag_slips, placeholder_zeros

MAX_SPAN = 100_000
MAX_SERIES = 100_000
_FEW_DATES = 30  # too few to show closed weekdays for sure, so the longer series' calendar is tried first
_STRAYS = 2  # the most dates that may stand far from the rest and still be taken for mistakes

_FINDINGS = {
    "slips": "likely typing slips kept out of the fit",
    "zeros": "zeros taken as missing",
    "repeats": "dates with unequal prices, of which the last is used",
    "closed": "prices on closed weekdays left out",
}


@dataclass
class _Series:
    """The rows of the table that make one series. Cleaning drops some, and counts why."""

    name: str
    rows: Ints
    dates: Dates
    prices: Floats
    calendar: Calendar | None = None
    counts: Counter[str] = field(default_factory=Counter)
    strays: list[str] = field(default_factory=list)

    def keep(self, kept: Bools) -> None:
        self.rows, self.dates, self.prices = self.rows[kept], self.dates[kept], self.prices[kept]

    def keep_last_of(self, keys: Ints | Dates) -> None:
        repeated = keys[1:] == keys[:-1]
        self.counts["repeats"] += len(np.unique(keys[1:][repeated & (self.prices[1:] != self.prices[:-1])]))
        self.keep(np.append(~repeated, True))

    def set_aside(self, stray: Bools) -> None:
        if not stray.all():
            self.strays += self.dates[stray].astype(str).tolist()
            self.keep(~stray)


def clean_prices(prices: pd.DataFrame, max_behind: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The clean table and the quality table.

    The clean table has a row for every step from a series' first price to the latest date on its calendar:
    unique_id, ds, y, status, calendar and the drivers. The status is "ok", "gap", "slip", or "lifted" for a
    price that looked like a slip until the next ones bore it out. Only "ok" prices are fitted and scored.
    """
    if prices.empty:
        raise InputError("There are no prices to forecast. Check the table, and any selection of series or dates.")
    prices = prices.sort_values(["unique_id", "ds"], kind="stable", ignore_index=True)
    pieces, findings = [], []
    for calendar, members in _by_calendar(_split(prices)).items():
        latest = _place(members, calendar)
        for series in members:
            piece = _on_grid(series, calendar, latest)
            findings.append(_quality(series, calendar, piece, max_behind))
            if not findings[-1]["left_out"]:
                pieces.append(piece)
    quality = pd.DataFrame(findings).sort_values("unique_id", ignore_index=True)
    _warn(quality, max_behind)
    if not pieces:
        raise InputError("No series has a recent price that can be used. Raise --max-behind, or check the last rows.")
    clean = pd.DataFrame({column: np.concatenate([piece[column] for piece in pieces]) for column in pieces[0]})
    drivers = prices.drop(columns=["unique_id", "ds", "y"]).reindex(clean.pop("row")).reset_index(drop=True)
    return pd.concat([clean, drivers], axis=1), quality


def _split(prices: pd.DataFrame) -> list[_Series]:
    dates, values = prices["ds"].to_numpy().astype("datetime64[D]"), prices["y"].to_numpy()
    groups = prices.groupby("unique_id").indices
    if len(groups) > MAX_SERIES:
        raise InputError(f"The table has {len(groups):,} series; the limit is {MAX_SERIES:,}. Select or split them.")
    every = [_Series(name, rows, dates[rows], values[rows]) for name, rows in groups.items()]
    for series in every:
        zeros = placeholder_zeros(series.prices)
        series.counts["zeros"] = int(zeros.sum())
        series.keep(~zeros)
        series.keep_last_of(series.dates)
        series.calendar = detect_calendar(series.dates)
    return every


def _by_calendar(every: list[_Series]) -> dict[Calendar, list[_Series]]:
    common = Counter(s.calendar for s in every if s.calendar and len(s.dates) >= _FEW_DATES).most_common()
    common = common or Counter(s.calendar for s in every if s.calendar).most_common(1)
    groups = defaultdict(list)
    for series in every:
        calendar = series.calendar
        if len(series.dates) < _FEW_DATES:
            calendar = next((other for other, _ in common if _could_follow(series, other)), calendar)
        first_of_month = series.dates[0] == series.dates[0].astype("datetime64[M]")
        groups[calendar or (Monthly() if first_of_month else Daily())].append(series)
    return dict(sorted(groups.items(), key=lambda group: group[0].code))


def _could_follow(series: _Series, calendar: Calendar) -> bool:
    steps = calendar.steps(series.dates)
    return bool((calendar.dates(steps) == series.dates).all() and (len(steps) == 1 or np.diff(steps).min() <= 2))


def _place(members: list[_Series], calendar: Calendar) -> int:
    """Leave each series one price a step, and none on a stray date. Returns the latest step."""
    far = max(10, round(calendar.per_year / 6))
    for series in members:
        if calendar.daily:
            is_open = calendar.dates(calendar.steps(series.dates)) == series.dates
            series.counts["closed"] = int((~is_open).sum())
            series.keep(is_open)
        series.keep_last_of(calendar.steps(series.dates))
        steps = calendar.steps(series.dates)
        _check_span(series, steps)
        series.set_aside(steps < -_last_before_strays(-steps[::-1], far))
    latest = _last_before_strays(np.unique(calendar.steps(np.concatenate([s.dates for s in members]))), far)
    for series in members:
        series.set_aside(calendar.steps(series.dates) > latest)
    return latest


def _last_before_strays(steps: Ints, far: int) -> int:
    """The last step, unless the last few stand far from the many before them."""
    gaps = np.diff(steps)
    for count in range(min(_STRAYS, len(steps) // 4), 0, -1):
        if gaps[-count] > max(far, 2 * gaps[:-count].max(initial=0) if count == _STRAYS else 0):
            return int(steps[-count - 1])
    return int(steps[-1])


def _check_span(series: _Series, steps: Ints) -> None:
    if steps[-1] - steps[0] > MAX_SPAN:
        odd = np.abs(steps - np.median(steps)).argmax()
        raise InputError(
            f"Series {series.name!r} spans {steps[-1] - steps[0]:,} steps; the limit is {MAX_SPAN:,}. "
            f"Check the year of its row dated {series.dates[odd]} (price {series.prices[odd]:g})."
        )


def _on_grid(series: _Series, calendar: Calendar, latest: int) -> dict[str, np.ndarray]:
    steps = calendar.steps(series.dates)
    grid = np.arange(steps[0], max(latest, steps[-1]) + 1)
    flagged, lifted = flag_slips(series.prices)
    series.counts["slips"] = int((flagged & ~lifted).sum())
    series.counts["ahead"] = int(steps[-1] > latest)
    prices, rows, status = np.full(len(grid), np.nan), np.full(len(grid), -1), np.zeros(len(grid), dtype=int)
    at = steps - steps[0]
    prices[at], rows[at], status[at] = series.prices, series.rows, 1 + flagged.astype(int) + lifted
    return {
        "unique_id": np.full(len(grid), series.name, dtype=object),
        "ds": calendar.dates(grid).astype("datetime64[us]"),
        "y": prices,
        "status": np.array(["gap", "ok", "slip", "lifted"], dtype=object)[status],
        "calendar": np.full(len(grid), calendar.code, dtype=object),
        "row": rows,
    }


def _quality(series: _Series, calendar: Calendar, piece: dict[str, np.ndarray], max_behind: int) -> dict[str, object]:
    usable = np.flatnonzero(piece["status"] == "ok")
    behind = len(piece["status"]) - 1 - int(usable[-1])
    notes = [f"{text}: {series.counts[key]}" for key, text in _FINDINGS.items() if series.counts[key]]
    strays = series.strays or (series.dates.astype(str).tolist() if series.counts["ahead"] else [])
    if strays:
        notes.append(f"dates far from all the rest set aside: {', '.join(strays)}")
    return {
        "unique_id": series.name,
        "calendar": calendar.code,
        "first_ds": piece["ds"][usable[0]],
        "last_ds": piece["ds"][usable[-1]],
        "points": len(usable),
        "gaps": int((piece["status"][: usable[-1]] == "gap").sum()),
        **{key: series.counts[key] for key in _FINDINGS},
        "stray_dates": ", ".join(strays),
        "behind": behind,
        "left_out": behind > max_behind or bool(series.counts["ahead"]),
        "note": "; ".join(notes),
    }


def _warn(quality: pd.DataFrame, max_behind: int) -> None:
    strays = quality[quality["stray_dates"] != ""]
    if len(strays):
        warnings.warn(
            f"Set aside dates far from all the rest ({listed(strays['stray_dates'].unique())}) in "
            f"{listed(strays['unique_id'])}. Correct the year if it is mistyped.",
            StaplecastWarning,
            stacklevel=2,
        )
    stale = quality[quality["behind"] > max_behind]
    if len(stale):
        warnings.warn(
            f"Left out {len(stale):,} series more than {max_behind} steps behind the latest date: "
            f"{listed(stale['unique_id'], most=20)}. Raise --max-behind to forecast them anyway.",
            StaplecastWarning,
            stacklevel=2,
        )
