"""Dates that stand apart from all the rest, as a mistyped month or year does."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..arrays import Dates, Ints
from .calendars import Calendar

_STRAYS = 2  # the most dates in a row that are taken for mistakes; a third makes them real
_FIRST = 12  # early strays are told from a series' first dates alone, so that no later date changes its start
_TAIL = 32  # the last dates, which show how regular a series is
_WEEK = 7
_LONE_JUMP = 21  # days: more than a holiday closes a market, and less than a mistyped month
_YEAR = 365
_SEASON_SHIFT = 45  # days by which a crop may come earlier or later than the year before


@dataclass(frozen=True)
class Ending:
    """What decides whether a series' last dates are believed."""

    dates: Dates
    """Its last few."""
    resumed: Dates
    """Those of them that end a yearly pause."""
    confirmed: Dates

    @classmethod
    def of(cls, dates: Dates, confirmed: Dates) -> "Ending":
        days, start = dates.view(np.int64), max(len(dates) - _TAIL, 0)
        after_pause = (days[start + 1 :] - days[start:-1] > _LONE_JUMP).nonzero()[0].tolist()[-_STRAYS:]
        resumed = [start + 1 + gap for gap in after_pause if _ends_yearly_pause(days, start + 1 + gap)]
        return cls(dates[start:].copy(), dates[resumed], confirmed)

    def on(self, calendar: Calendar) -> "Ending":
        """Without the dates on closed weekdays, which belong to no step."""
        is_open = calendar.is_open(self.dates)
        if is_open.all() or not is_open.any():
            return self
        return Ending(self.dates[is_open], self.resumed[calendar.is_open(self.resumed)], self.confirmed)


def early_strays(steps: Ints, calendar: Calendar) -> int:
    """How many of the first steps stand far before the many after them."""
    if steps[: _STRAYS + 1][-1] - steps[0] <= _far(calendar):
        return 0
    gaps = np.diff(steps[:_FIRST])
    for count in range(min(_STRAYS, len(steps) // 4), 0, -1):
        if gaps[count - 1] > max(_far(calendar), 2 * gaps[count:].max(initial=0) if count == _STRAYS else 0):
            return count
    return 0


def latest_step(endings: list[Ending], calendar: Calendar, elsewhere: np.datetime64 | None) -> int:
    """The step from which a calendar's series are forecast. Rows after it are held back.

    It is the latest that any series reached at its own pace, or by a jump that is believed. `elsewhere` is the date
    that the table's other calendars have reached.
    """
    steps = [calendar.steps(ending.dates) for ending in endings]
    reached = [_reached(own, ending, calendar) for own, ending in zip(steps, endings, strict=True)]
    known = [step for step in reached if step is not None]
    latest = max(known) if known else int(np.sort([own[0] for own in steps])[(len(steps) - 1) // 2])
    active = sum(latest - step <= _far(calendar) for step in known) or len(steps)
    jumps = Counter(step for own in steps if own[-1] > latest for step in set(own[own > latest].tolist()))
    resumed = {step for e in endings if len(e.resumed) for step in _resumptions(e, calendar, latest)}
    for step, count in sorted(jumps.items()):
        ahead, (since, day) = step - latest, calendar.dates(np.array([latest, step]))
        days = int((day - since).astype(int))
        if active == 1:  # with no others to go by
            believed = days <= _LONE_JUMP or ahead <= _STRAYS + 1 or (elsewhere is not None and day <= elsewhere)
        else:
            believed = count > active / 2 and ahead <= _far(calendar)
        newcomer = any(last is None and step in own for own, last in zip(steps, reached, strict=True))
        if believed or step in resumed or (ahead == 1 and (days < _WEEK or newcomer or latest in jumps)):
            latest = step
    return latest


def _far(calendar: Calendar) -> int:
    """Two months, and at least ten steps."""
    return max(10, round(calendar.per_year / 6))


def _reached(steps: Ints, ending: Ending, calendar: Calendar) -> int | None:
    """The last step that follows the ones before it at the series' usual pace, or that the user confirmed."""
    if len(steps) > _STRAYS and steps[-1] - steps[-2] == steps[-2] - steps[-3] == 1:
        return int(steps[-1])
    gaps = steps[1:] - steps[:-1]
    usual = 2 * max(np.sort(gaps)[(len(gaps) - 1) * 3 // 4], 1) - 1 if len(gaps) > _STRAYS else 1
    short = ending.dates[1:] - ending.dates[:-1] < np.timedelta64(_WEEK, "D")
    regular = gaps <= usual
    regular[1:] &= (regular | short)[:-1]  # after a long gap, it takes a third date
    found = [*steps[1:][regular][-1:], *(calendar.steps(ending.confirmed) if len(ending.confirmed) else ())]
    return int(max(found)) if found else None


def _resumptions(ending: Ending, calendar: Calendar, latest: int) -> list[int]:
    """A crop's first steps after its pause, unless the other series went on through nearly all of that pause."""
    steps, row = calendar.steps(ending.dates), int(np.searchsorted(ending.dates, ending.resumed[-1]))
    if steps[row] - latest < (steps[row] - steps[row - 1]) / 4:
        return []
    return [step for step in steps[row:].tolist() if step - steps[row] <= _far(calendar) / 4]


def _ends_yearly_pause(days: Ints, row: int) -> bool:
    """Whether a year earlier the series had prices near this date, and next to none in the pause before it."""
    stopped, length = days[row - 1] - _YEAR, days[row] - days[row - 1]
    if length >= _YEAR - _WEEK or np.abs(days[:row] - (days[row] - _YEAR)).min() > _SEASON_SHIFT:
        return False
    if days[0] > stopped:  # in its first year only a long pause says anything
        return bool(length > 2 * _SEASON_SHIFT)
    inside = np.ptp(np.searchsorted(days, [stopped + length // 4, stopped + 3 * length // 4]))
    return bool(inside * np.median(np.diff(days[:row][-_TAIL:])) < length / 8) if row > 1 else False
