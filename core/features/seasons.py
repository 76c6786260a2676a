"""What the calendar leads one to expect: the way a price moved at the same time in earlier years or weeks.

Each expectation is a curve, the running sum of the change expected at every step, which goes on past the
last price. The change expected from an origin is the curve's rise. Arrays are steps x series.
"""

import math

import numpy as np

from ..arrays import Dates, Floats, Ints, or_zero
from ..compute.kernels import kernel
from ..prices.calendars import Calendar
from ..settings.forecast import Holiday
from .rolling import by_series, rolling_mean, shifted

_YEARS, _WEEKS = 8, 16  # the earlier cycles that count: habits older than these have changed
# The days before and after each holiday in which prices answer to it. Christmas ends where New Year begins.
_HOLIDAY_DAYS: dict[Holiday, tuple[int, int]] = {
    "idul_fitri": (45, 28),
    "idul_adha": (14, 14),
    "christmas": (21, 3),
    "new_year": (3, 21),
}
_LUNAR_YEAR = 350  # days: a little under the least time between two dates of one holiday
_SHORTEST_HOLIDAY_YEAR = 320  # the same, less the 30 days that a month's step may add


def season_curves(z: Floats, calendar: Calendar, dates: Dates, holidays: dict[Holiday, Dates]) -> dict[str, Floats]:
    """`dates` has the dates of `z`'s rows, and then those of the steps ahead."""
    changes = np.full((len(dates), z.shape[1]), np.nan, order="F")
    changes[1 : len(z)] = np.diff(z, axis=0)
    expected = {}
    if calendar.per_year >= 2:
        expected["year"] = _cycle(changes, calendar.per_year, _YEARS, _smoothing(calendar))
    if calendar.per_year >= 12 and any(len(days) for days in holidays.values()):
        expected["feast"] = _holiday_moves(z, dates, holidays)
    if calendar.daily and calendar.season > 1:
        expected["week"] = _cycle(changes, calendar.season, _WEEKS, 1)
    return {name: np.cumsum(moves.T, axis=1).T for name, moves in expected.items()}


def within_reach(curve: str, calendar: Calendar, steps: Ints) -> Ints:
    """The steps ahead at which to read a curve, so that it rests only on prices known at the origin.

    A cycle of whole steps repeats itself; other curves hold their last value.
    """
    if curve == "feast":
        return np.minimum(steps, math.floor(calendar.per_year * _SHORTEST_HOLIDAY_YEAR / 365.25))
    period = calendar.season if curve == "week" else calendar.per_year
    if period == int(period):
        return steps % int(period)
    return np.minimum(steps, int(period) - _smoothing(calendar))


def days_from(holiday: Dates, dates: Dates, far: int = 60) -> Floats:
    """Days since the nearest date of a holiday: negative before it, and `far` when there is none so near."""
    offsets = np.subtract.outer(dates, holiday).astype(int)
    offsets = np.column_stack([offsets, np.full(len(dates), far)])
    return np.asarray(offsets[np.arange(len(dates)), np.abs(offsets).argmin(axis=1)], dtype=float)


def _smoothing(calendar: Calendar) -> int:
    """Steps in about a month: the yearly season is no finer than that. Always odd."""
    return 1 if calendar.per_year == int(calendar.per_year) else 2 * round(calendar.per_year / 24) + 1


def _cycle(changes: Floats, period: float, cycles: int, smoothing: int) -> Floats:
    """The mean change at the same place in earlier cycles, less the trend."""
    trend = or_zero(shifted(rolling_mean(changes, round(period * cycles), least=round(period)), round(period)))
    smooth = rolling_mean(changes, smoothing, ahead=smoothing // 2) if smoothing > 1 else changes
    shifts = np.array([round(cycle * period) for cycle in range(1, cycles + 1)])
    total, count = (sums.T for sums in _earlier_sums(by_series(smooth), shifts))
    doubt = 0.5 if smoothing == 1 else 4  # one year's weather says little about the same weeks of the next
    return np.asarray((total - count * trend) / (count + doubt))


@kernel
def _earlier_sums(values: Floats, shifts: Ints) -> tuple[Floats, Floats]:
    """The sum and the number of the known values that lie `shifts` before each step. Arrays are series x steps."""
    total, count = np.zeros(values.shape), np.zeros(values.shape)
    for series in range(len(values)):
        for shift in shifts:
            earlier, sums, counts = values[series], total[series, shift:], count[series, shift:]
            for step in range(len(sums)):
                known = not math.isnan(earlier[step])
                sums[step] += earlier[step] if known else 0.0
                counts[step] += known
    return total, count


def _holiday_moves(z: Floats, dates: Dates, holidays: dict[Holiday, Dates]) -> Floats:
    """The mean change over the same days before or after each earlier date of a holiday."""
    days = dates.astype(int)
    moves = np.zeros((len(days), z.shape[1]), order="F")

    def level(on: Ints) -> Floats:
        at = np.interp(on, days[: len(z)], np.arange(len(z)), left=0)
        below, share = at.astype(int), (at % 1)[:, None]
        value = z[below] * (1 - share) + z[np.ceil(at).astype(int)] * share
        return np.where((on >= days[0])[:, None], value, np.nan)

    windows = _HOLIDAY_DAYS
    if any(day.month == 1 for day in holidays["christmas"].tolist()):  # the Eastern churches' follows New Year
        windows = windows | {"new_year": windows["christmas"], "christmas": windows["new_year"]}
    for holiday, occurrences in holidays.items():
        before, after = windows[holiday]
        held = occurrences.astype(int)
        for day in held:
            rows = 1 + np.flatnonzero((days[1:] > day - before) & (days[:-1] < day + after))
            earlier = held[held <= day - _LUNAR_YEAR][-_YEARS:]
            if len(rows) and len(earlier):
                edges = np.clip(days[np.append(rows[0] - 1, rows)] - day, -before, after)
                if np.diff(days).min() > 7:  # a month's price is its average: move whole steps, not parts of them
                    edges = days[np.append(rows[0] - 1, rows)] - day
                seen = np.stack([np.diff(level(edges + then), axis=0) for then in earlier])
                moves[rows] += np.nansum(seen, axis=0) / ((~np.isnan(seen)).sum(axis=0) + 0.5)
    return moves
