"""A date or a number that the user typed, read as a file's cell is."""

import math
from calendar import monthrange
from datetime import date

import numpy as np
import pyarrow as pa

from ...errors import InputError
from ...text import plain_number
from .cells.date_forms import Grain, Open, Stamp, read_stamps
from .cells.number_forms import read_numerals
from .dates.order import dates_of

_MONTHS = {Grain.MONTH: 1, Grain.QUARTER: 3, Grain.HALF: 6, Grain.YEAR: 12}
_NEAR = 10  # the two readings of a mark differ a thousandfold, so a level within this factor of one rules out the other


def typed_period(text: str, dayfirst: bool | None) -> tuple[date, date]:
    """The first and last day of a day, a month, a quarter or a year. `dayfirst` counts only if both orders can be."""
    stamp = Stamp(*read_stamps(pa.array([text.strip()]))[0][0].tolist())
    if stamp.year and stamp.grain in _MONTHS:
        first = date(stamp.year, stamp.month or 1, 1)
        month = min(first.month + _MONTHS[Grain(stamp.grain)] - 1, 12)
        return first, date(stamp.year, month, monthrange(stamp.year, month)[1])
    months, days = np.array([stamp.month, stamp.day]), np.array([stamp.day, stamp.month])
    both = dates_of(np.full(2, stamp.year), months, days).tolist()
    readings = list(dict.fromkeys(filter(None, both[:1] if stamp.open == Open.NOTHING else both)))
    if stamp.grain != Grain.DAY or not readings:
        raise InputError(f"{text!r} is not a date. Write it like 2025-01-31.")
    if len(readings) > 1 and dayfirst is None:
        raise InputError(f"{text!r} may be {both[0]} (day first) or {both[1]} (month first). Write the one you mean.")
    day = readings[0 if dayfirst else -1]
    return day, day


def typed_number(text: str, level: float) -> float:
    """`level` is the usual size of such numbers, or NaN. It tells whether a mark is for decimals or for thousands."""
    found = read_numerals(pa.array([text.strip()]), np.empty(0))
    both = {float(reading[0]) for reading in (found.by_point, found.by_comma) if not math.isnan(reading[0])}
    small, large = min(both or {_plain(text)}, key=abs), max(both or {_plain(text)}, key=abs)
    if small == large or level <= _NEAR * abs(small):
        return small
    if level >= abs(large) / _NEAR:
        return large
    hint = "" if math.isnan(level) else f", and the series stands near {level:.6g}"
    raise InputError(f"{text!r} may be {plain_number(large)} or {plain_number(small)}{hint}. Write the one you mean.")


def _plain(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{text!r} is not a price. Give a number, such as 12500.")
    return number
