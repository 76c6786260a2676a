"""The dates on which a series has prices. A calendar numbers them, so that a step is always the next one."""

import calendar as names
import functools
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Dates, Ints

_MONDAY = np.datetime64("1970-01-05")
_MONDAY_NUMBER = int(_MONDAY.astype(int))
_MONTH_END = 31
_RECENT = 260  # dates that detection looks at: a market may have changed its opening days long ago


class Calendar(ABC):
    @property
    @abstractmethod
    def code(self) -> str:
        """The stored form, which `parse` reads."""

    @property
    @abstractmethod
    def per_year(self) -> float: ...

    @property
    @abstractmethod
    def season(self) -> int:
        """Steps in the short cycle: the week of daily data, the year of monthly or quarterly data; else 1."""

    @abstractmethod
    def steps(self, dates: Dates) -> Ints:
        """The number of the step that each date belongs to."""

    @abstractmethod
    def dates(self, steps: Ints) -> Dates: ...

    @abstractmethod
    def describe(self) -> str: ...

    def is_open(self, dates: Dates) -> Bools:
        """Whether a price on each date belongs to a step. Only a daily calendar has closed days."""
        return np.ones(len(dates), dtype=bool)

    @property
    def daily(self) -> bool:
        return isinstance(self, Daily)

    @property
    def default_horizon(self) -> int:
        return 14 if self.daily else 8 if self.per_year >= 48 else 6

    @staticmethod
    def parse(code: str) -> "Calendar":
        kind, *fields = code.split(":")
        if kind == "daily":
            return Daily(fields[0])
        if kind == "weekly":
            return Weekly(int(fields[0]), int(fields[1]))
        return Monthly(int(fields[0]), int(fields[1]), tuple(int(day) for day in fields[2].split(",")))


@dataclass(frozen=True)
class Daily(Calendar):
    open_days: str = "1111111"
    """A digit for each weekday, from Monday."""

    @property
    def code(self) -> str:
        return f"daily:{self.open_days}"

    @property
    def per_year(self) -> float:
        return 365.25 * self.season / 7

    @property
    def season(self) -> int:
        return self.open_days.count("1")

    def steps(self, dates: Dates) -> Ints:
        weeks, weekday = _week_and_day(dates)
        return np.asarray(weeks * self.season + _open_before(self.open_days)[weekday])

    def is_open(self, dates: Dates) -> Bools:
        return np.asarray(_open_mask(self.open_days)[_week_and_day(dates)[1]])

    def dates(self, steps: Ints) -> Dates:
        weeks, place = np.divmod(steps, self.season)
        return np.asarray(_MONDAY + (7 * weeks + _weekdays(self.open_days)[place]))

    def describe(self) -> str:
        closed = [names.day_abbr[day] for day, digit in enumerate(self.open_days) if digit == "0"]
        if closed == ["Sat", "Sun"]:
            return "daily, weekdays only"
        return "daily" + (f", closed on {', '.join(closed)}" if closed else "")


@dataclass(frozen=True)
class Weekly(Calendar):
    every: int = 1
    offset: int = 0
    """Days from Monday 5 January 1970 to step 0."""

    @property
    def code(self) -> str:
        return f"weekly:{self.every}:{self.offset}"

    @property
    def per_year(self) -> float:
        return 365.25 / 7 / self.every

    @property
    def season(self) -> int:
        return 1

    def steps(self, dates: Dates) -> Ints:
        return np.asarray(np.rint(((dates - _MONDAY).astype(int) - self.offset) / (7 * self.every)), dtype=int)

    def dates(self, steps: Ints) -> Dates:
        return np.asarray(_MONDAY + (self.offset + 7 * self.every * steps))

    def describe(self) -> str:
        rhythm = "weekly" if self.every == 1 else f"every {self.every} weeks"
        return f"{rhythm}, on {names.day_name[self.offset % 7]}"


@dataclass(frozen=True)
class Monthly(Calendar):
    """Also quarters and years, and fixed days within each month."""

    every: int = 1
    offset: int = 0
    """Months from January 1970 to step 0."""
    days: tuple[int, ...] = (1,)
    """Days of the month; 31 stands for its end."""

    @property
    def code(self) -> str:
        return f"monthly:{self.every}:{self.offset}:{','.join(map(str, self.days))}"

    @property
    def per_year(self) -> float:
        return 12 * len(self.days) / self.every

    @property
    def season(self) -> int:
        return 12 // self.every if 12 % self.every == 0 and len(self.days) == 1 else 1

    def steps(self, dates: Dates) -> Ints:
        periods = (dates.astype("datetime64[M]").astype(int) - self.offset + self.every // 2) // self.every
        nearest = np.abs(np.subtract.outer(_day_of_month(dates), self.days)).argmin(axis=-1)
        return np.asarray(periods * len(self.days) + nearest)

    def dates(self, steps: Ints) -> Dates:
        periods, place = np.divmod(steps, len(self.days))
        months = np.asarray(periods * self.every + self.offset).astype("datetime64[M]")
        wanted = months.astype("datetime64[D]") + (np.array(self.days)[place] - 1)
        return np.asarray(np.minimum(wanted, (months + 1).astype("datetime64[D]") - 1))

    def describe(self) -> str:
        rhythm = {1: "monthly", 3: "quarterly", 12: "yearly"}.get(self.every, f"every {self.every} months")
        days = ["the month's end" if day == _MONTH_END else f"day {day}" for day in self.days]
        return f"{rhythm}, on {' and '.join(days)}"


def detect_calendar(dates: Dates) -> Calendar | None:
    """The calendar that sorted, distinct dates follow. One date shows none."""
    return _detected(dates[-_RECENT:].astype("datetime64[D]").tobytes()) if len(dates) > 1 else None


@functools.lru_cache(maxsize=256)  # most series of a table have the very same dates
def _detected(packed: bytes) -> Calendar:
    dates = np.frombuffer(packed, dtype="datetime64[D]")
    gaps = np.sort(np.diff(dates).astype(int))
    gap = int(gaps[(len(gaps) - 1) * 2 // 5])  # under the median, because missing prices only lengthen gaps
    if gap < 6:
        return _daily(dates)
    days = _day_of_month(dates)
    fixed_days = np.unique(days)
    if gap < 26 and 2 <= len(fixed_days) <= min(5, len(dates) // 3):
        return Monthly(days=tuple(fixed_days.tolist()))
    if gap < 26 or (len(dates) > 3 and gap < 80 and (gaps == gap).all() and gap % 7 == 0):
        every = round(gap / 7)
        return Weekly(every, _commonest((dates - _MONDAY).astype(int) % (7 * every)))
    every = round(gap / 30.44)
    day = _commonest(days)
    if day > 25 and (days == day).mean() < 0.5:  # the last trading day
        day = _MONTH_END
    return Monthly(every, _commonest(dates.astype("datetime64[M]").astype(int) % every), (day,))


def _daily(dates: Dates) -> Daily:
    """A weekday is closed when it was passed over far more often than the others."""
    days = (dates - _MONDAY).astype(int)
    seen = np.bincount(days % 7, minlength=7)
    passed = np.bincount(np.arange(max(days[0], days[-1] - 7 * _RECENT), days[-1] + 1) % 7, minlength=7)
    enough = passed >= np.array([3, 3, 3, 3, 2, 1, 1])  # one missing Monday is a holiday; one weekend is a habit
    closed = enough & (seen < 0.25 * seen.max())
    return Daily("".join("0" if shut else "1" for shut in closed))


def _week_and_day(dates: Dates) -> tuple[Ints, Ints]:
    days = np.asarray(dates, "datetime64[D]").view(np.int64) - _MONDAY_NUMBER
    weeks = days // 7  # several times quicker than divmod
    return weeks, days - 7 * weeks


@functools.cache
def _open_mask(open_days: str) -> Bools:
    return np.array([digit == "1" for digit in open_days])


@functools.cache
def _weekdays(open_days: str) -> Ints:
    return np.flatnonzero(_open_mask(open_days))


@functools.cache
def _open_before(open_days: str) -> Ints:
    """For each weekday, how many open ones come before it in its week."""
    return np.searchsorted(_weekdays(open_days), np.arange(7))


def _day_of_month(dates: Dates) -> Ints:
    """With the last day of any month as 31."""
    months = dates.astype("datetime64[M]")
    return np.where((dates + 1).astype("datetime64[M]") > months, _MONTH_END, (dates - months).astype(int) + 1)


def _commonest(values: Ints) -> int:
    return int(np.bincount(values).argmax())
