"""The feasts that move food prices, dated by the `holidays` package."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from functools import lru_cache

import holidays
import numpy as np

from ..arrays import Dates
from ..errors import InputError
from ..settings.forecast import Holiday

_NAMES: dict[Holiday, re.Pattern[str]] = {
    "idul_fitri": re.compile(r"Eid al-Fitr( \(estimated\))?"),
    "idul_adha": re.compile(r"Eid al-Adha( \(estimated\))?"),
    "christmas": re.compile(r"Christmas( Day)?"),
    "new_year": re.compile(r"(International )?New Year's Day"),
}


def holiday_dates(
    country: str | None, overrides: Mapping[Holiday, Sequence[date]], first_year: int, last_year: int
) -> dict[Holiday, Dates]:
    """The first day of each feast in those years. An override replaces the country's date in its own year."""
    official = _official(country.upper(), first_year, min(last_year, 2100)) if country else ()
    feasts = {}
    for feast, pattern in _NAMES.items():
        chosen = overrides.get(feast, ())
        replaced = {day.year for day in chosen}
        own = [day for day, name in official if pattern.fullmatch(name) and day.year not in replaced]
        days = np.unique(np.array([*own, *chosen], dtype="datetime64[D]"))
        feasts[feast] = days[np.diff(days.astype(int), prepend=-(10**6)) > 30]
    return feasts


@lru_cache(maxsize=16)
def _official(country: str, first_year: int, last_year: int) -> tuple[tuple[date, str], ...]:
    try:
        known = holidays.country_holidays(country, years=range(first_year, last_year + 1), language="en_US")
    except (NotImplementedError, TypeError):
        raise InputError(
            f"No holidays are known for country {country!r}. Give an ISO code such as ID or MY, or '' for none."
        ) from None
    return tuple((day, name) for day in known for name in known.get_list(day))
