"""Which season `diagnose` looks for, and the unbroken run of values that it needs for that."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd

from ..errors import InputError
from ..models.box_jenkins.season import FEWEST_CYCLES
from ..prices.calendars import Calendar, Daily, detect_calendar

Seasonal = bool | int | None
"""None looks for one in monthly and quarterly prices, True in any and False in none. A number is its period."""

_LONGEST_PERIOD = 53  # a year of weeks: the likelihood's cost grows with the period's square
_MOST_FILLED = 0.2  # of the steps. Beyond it, the season would be more interpolation's than the prices'


@dataclass(frozen=True)
class Season:
    period: int
    """1 where none is looked for."""
    prices: pd.Series
    """One for each step of the calendar, since a gap that was closed up would shift the season."""
    note: str = ""


def check_seasonal(seasonal: object) -> None:
    is_period = isinstance(seasonal, Integral) and 2 <= int(seasonal) <= _LONGEST_PERIOD
    if not (seasonal is None or isinstance(seasonal, bool | np.bool_) or is_period):
        raise InputError(
            f"A season cannot be {seasonal!r}. Give its length in steps, from 2 to {_LONGEST_PERIOD}: "
            "seasonal=12 in Python, or --period 12. For none, give seasonal=False or --no-seasonal."
        )


def season_of(prices: pd.Series, seasonal: Seasonal) -> Season:
    days = prices.index.to_numpy().astype("datetime64[D]")
    calendar = detect_calendar(np.unique(days)) or Daily()
    period = _period(calendar, seasonal)
    if not 2 <= period <= _LONGEST_PERIOD:
        return Season(1, prices, "Its calendar has no cycle, so no season was looked for." if seasonal else "")
    by_step = prices.groupby(calendar.steps(days)).last()
    steps = np.arange(by_step.index[0], by_step.index[-1] + 1)
    missing, repeated = len(steps) - len(by_step), len(prices) - len(by_step)
    if len(steps) < FEWEST_CYCLES * period:
        return Season(1, prices, f"No season was looked for: one of {period} needs {FEWEST_CYCLES * period} values.")
    if missing > _MOST_FILLED * len(steps):
        return Season(1, prices, f"No season was looked for: {missing:,} of its {len(steps):,} steps have no price.")
    if not missing and not repeated:
        return Season(period, prices)
    filled = pd.Series(np.interp(steps, by_step.index, by_step), pd.DatetimeIndex(calendar.dates(steps)))
    changes = {"missing, and interpolated": missing, "repeated, and left out for the last of their step": repeated}
    done = "; ".join(f"{count:,} {what}" for what, count in changes.items() if count)
    return Season(period, filled, f"To keep the season in step, some values were mended: {done}.")


def _period(calendar: Calendar, seasonal: Seasonal) -> int:
    if seasonal is None:
        return 1 if calendar.daily else calendar.season
    if seasonal in (False, True):
        return 1 if not seasonal else calendar.season if calendar.daily else round(calendar.per_year)
    return int(seasonal)
