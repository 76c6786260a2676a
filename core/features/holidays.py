"""The feasts that move food prices, dated by the `holidays` package."""

import logging
import re
from collections.abc import Mapping, Sequence
from datetime import date
from functools import lru_cache

import holidays
import numpy as np

from ..arrays import Dates
from ..errors import InputError
from ..settings.forecast import ForecastSettings, Holiday

log = logging.getLogger(__name__)
_TITLES: dict[Holiday, str] = {
    "idul_fitri": "Idul Fitri",
    "idul_adha": "Idul Adha",
    "christmas": "Christmas",
    "new_year": "New Year",
}
_SAME_FEAST = 30  # days; dates closer than this are days of one feast
_LAST_YEAR = 2100  # of the package
_CHRISTMAS = re.compile(r"(Catholic |Coptic |(Armenian )?Orthodox )?Christmas( Day)?( and .*| \(by \w+ style\))?")


def holiday_dates(
    country: str | None, overrides: Mapping[Holiday, Sequence[date]], first_year: int, last_year: int
) -> dict[Holiday, Dates]:
    """The first day of each feast in those years. An override replaces the nearest of the country's in its year."""
    official = _official(country.upper(), first_year, min(last_year, _LAST_YEAR)) if country else {}
    feasts = {}
    for feast in _TITLES:
        own, chosen = official.get(feast, ()), overrides.get(feast, ())
        replaced = {_replaced_by(day, own) for day in chosen}
        kept = [day for day in own if day not in replaced]
        feasts[feast] = np.array(_first_days([*kept, *chosen]), dtype="datetime64[D]")
    return feasts


def say_feasts(settings: ForecastSettings) -> None:
    if not settings.country:
        return
    year = date.today().year
    dates = holiday_dates(settings.country, settings.holidays, year - 1, year)
    has = ", ".join(_TITLES[feast] for feast, days in dates.items() if len(days))
    lacks = " or ".join(_TITLES[feast] for feast, days in dates.items() if not len(days))
    remedy = f" It has no holiday for {lacks}; the setting `holidays` can give dates." if lacks else ""
    log.info("Feasts of %s: %s.%s", settings.country.upper(), has, remedy)


def _replaced_by(chosen: date, own: Sequence[date]) -> date | None:
    """A lunar feast can fall twice in a year, or just across its turn."""
    rivals = [day for day in own if day.year == chosen.year or abs((day - chosen).days) <= _SAME_FEAST]
    return min(rivals, key=lambda day: abs(day - chosen), default=None)


def _first_days(days: Sequence[date]) -> list[date]:
    days = sorted(set(days))
    return [day for i, day in enumerate(days) if i == 0 or (day - days[i - 1]).days > _SAME_FEAST]


@lru_cache(maxsize=16)
def _official(country: str, first_year: int, last_year: int) -> dict[Holiday, list[date]]:
    years = range(first_year, last_year + 1)
    try:
        known = holidays.country_holidays(country, years=years, language="en_US")
    except (NotImplementedError, TypeError):
        raise InputError(
            f"No holidays are known for country {country!r}. Give an ISO code such as ID or MY, or '' for none."
        ) from None
    named = [(day, name) for day in known for name in known.get_list(day)]
    christmas = [day for day, name in named if _CHRISTMAS.fullmatch(name)]
    return {
        "idul_fitri": _eid(known, named, "fitr", years),
        "idul_adha": _eid(known, named, "adha", years),
        "christmas": _first_days([day for day in christmas if day.month == 12] or christmas),
        "new_year": [date(year, 1, 1) for year in years],  # also where it is no day off
    }


def _eid(known: holidays.HolidayBase, named: list[tuple[date, str]], which: str, years: range) -> list[date]:
    """Some countries list only the days off, which may begin before the feast. Their lunar calendar then dates it."""
    title = f"Eid al-{which.title()}"
    days = [day for day, name in named if name in (title, f"{title} (estimated)")]
    if not days and any(title in name for _, name in named):
        dates_in = getattr(known._islamic_calendar, f"eid_al_{which}_dates")
        days = [day for year in years for day, _ in dates_in(year) if day and day.year == year]
    return _first_days(days)
