"""The index's calendar: months of whole Monday-to-Friday weeks. Days are numbered, and weekends have no number."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from ..arrays import Dates, Ints
from ..prices.calendars import Calendar

WEEK = 5
NO_DAY = np.iinfo(np.int32).min
_MONDAY = np.datetime64("1970-01-05")


@dataclass(frozen=True)
class Month:
    name: str
    """Such as 2026-03."""
    first: int
    fridays: range


def day_numbers(dates: Dates) -> Ints:
    """A Saturday or a Sunday has the number of the Monday after it."""
    weeks, weekday = np.divmod((dates - _MONDAY).astype(int), 7)
    return np.asarray(WEEK * weeks + np.minimum(weekday, WEEK))


def date_of(day: int) -> np.datetime64:
    return _MONDAY + (7 * (day // WEEK) + day % WEEK)


def months_between(first: np.datetime64, last: np.datetime64, first_days: Sequence[date] = ()) -> list[Month]:
    """A week belongs to the month of its Friday, unless one of `first_days` moves the month's start."""
    names = np.arange(first.astype("datetime64[M]") - 1, last.astype("datetime64[M]") + 3)
    usual = _usual_first_days(names)
    starts = usual.copy()
    for day in day_numbers(np.array(first_days, "datetime64[D]")):
        starts[np.abs(usual - day).argmin()] = day
    months = [
        Month(str(name), start, range(start + WEEK - 1 - start % WEEK, end, WEEK))
        for name, start, end in zip(names[1:-2], starts[1:-2].tolist(), starts[2:-1].tolist(), strict=True)
    ]
    return [month for month in months if month.fridays]


def counted_on(dates: Dates, calendar: Calendar) -> Ints:
    """The day for which each price counts. A daily price of a weekend counts for `NO_DAY`, a weekly one for the
    Friday before, and a monthly one for its month's last Friday."""
    if calendar.per_year <= 12:
        return _usual_first_days(dates.astype("datetime64[M]") + 1) - 1
    days = day_numbers(dates)
    return np.where(np.is_busday(dates), days, NO_DAY if calendar.daily else days - 1)


def first_day_after(last: np.datetime64, calendar: Calendar, steps: int = 0) -> int:
    """The first day that is still open once the prices are in up to `last`, and for `steps` steps more."""
    following = calendar.dates(calendar.steps(np.array([last])) + steps + np.arange(1, 8))
    days = counted_on(following, calendar)
    return int(days[days != NO_DAY].min(initial=day_numbers(following[-1:])[0] + WEEK))


def _usual_first_days(months: Dates) -> Ints:
    return day_numbers(months.astype("datetime64[D]")) // WEEK * WEEK
