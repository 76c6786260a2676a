"""What single cells leave open about their dates, decided from all of them and their spacing."""

from collections.abc import Callable

import numpy as np

from ....arrays import Bools, Dates, Ints
from ....errors import InputError
from ..cells.date_forms import DAY, GRAIN, MONTH, OPEN, WEEK, YEAR, Grain, Open, full_year
from ..findings import Findings, Rival, Undecided

Cite = Callable[[int], str]
"""Where the date of that number stands, and how it is written."""
_ORDER_FLAGS = "Give --dayfirst if the day comes first, or --monthfirst."
_FEWEST_WITH_GAPS = 8  # dates; fewer fill half of some calendar by chance


def dates_of(year: Ints, month: Ints, day: Ints) -> Dates:
    """NaT where there is no such day."""
    months = ((year.astype(np.int64) - 1970) * 12 + month - 1).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    valid = (year > 0) & (month >= 1) & (month <= 12) & (day >= 1) & (dates.astype("datetime64[M]") == months)
    return np.where(valid, dates, np.datetime64("NaT", "D"))


def calendar_fill(dates: Dates) -> float:
    """The share of its calendar that the dates fill, for the calendar that suits them best."""
    if np.isnat(dates).any():
        return 0
    dates = np.unique(dates)
    if len(dates) < 2:
        return 1
    days, months = dates.astype(np.int64), dates.astype("datetime64[M]")
    slots = [(days[-1] - days[0]) // (7 if not (np.diff(days) % 7).any() else 1) + 1]
    if np.is_busday(dates).all():
        slots.append(np.busday_count(dates[0], dates[-1]) + 1)
    if np.ptp(dates - months) <= np.timedelta64(3, "D") and (gaps := np.diff(months).astype(int)).all():
        step = next(step for step in (12, 6, 3, 1) if not (gaps % step).any())
        slots.append(gaps.sum() // step + 1)
    return float(len(dates) / min(slots))


def _clearly_fuller(dates: Dates, other: Dates) -> bool:
    count, fill, rival = len(np.unique(dates)), calendar_fill(dates), calendar_fill(other)
    return (count >= 5 and fill >= 0.9 and rival <= fill - 0.15) or (count >= 3 and fill >= 0.5 and rival <= fill / 3)


def settle_day_or_year(stamps: Ints) -> None:
    """In Jan-24, Feb-24 the number is the year. In Jan-24, Jan-25 it is the day."""
    at = stamps[:, OPEN] == Open.DAY_OR_YEAR
    number, month = stamps[at, DAY], stamps[at, MONTH]
    by_month = np.count_nonzero(np.diff(month)) >= np.count_nonzero(np.diff(number))
    years = stamps[~at, YEAR] if (stamps[~at, GRAIN] == Grain.MONTH).all() else []
    among_months = np.isin(2000 + number, years).any()
    if among_months or (at.any() and not stamps[at, YEAR].any() and (by_month or number.max() > 31 or 0 in number)):
        stamps[at, YEAR], stamps[at, DAY], stamps[at, GRAIN] = [full_year(int(n)) for n in number], 0, Grain.MONTH


def settle_crop_years(stamps: Ints, cite: Cite, findings: Findings) -> None:
    """2009-10 beside 2010-11 is a year, not October. The months of such a year run on into its second half."""
    spans = stamps[:, OPEN] == Open.TWO_YEARS
    alike = ~spans & (stamps[:, GRAIN] == Grain.MONTH) & (stamps[:, MONTH] == (stamps[:, YEAR] + 1) % 100)
    if (alike | spans).all() and np.ptp(stamps[:, YEAR]):
        stamps[alike, GRAIN], stamps[alike, MONTH] = Grain.YEAR, 0
    if not len(at := np.flatnonzero(spans & (stamps[:, MONTH] > 0))):
        return
    months, turns = stamps[at, MONTH], np.diff(stamps[at, YEAR]) != 0
    if 2 * np.count_nonzero(np.diff(months) % 12 > 6) > len(months):  # the newest come first
        at, months, turns = at[::-1], months[::-1], turns[::-1]
    first = months[np.argmax(turns) + 1 if turns.any() else 0]
    stamps[at[months < first], YEAR] += 1
    findings.warnings.append(
        f"Each year spans two, and is taken to start in month {first}: {cite(at[0])}. If not, write the calendar years."
    )


def settle_order(stamps: Ints, dayfirst: bool | None, cite: Cite, findings: Findings) -> None:
    """Put the day and the month of dates such as 03/01/2022 in their places."""
    at = np.flatnonzero(np.isin(stamps[:, OPEN], (Open.ORDER, Open.SHORT_ORDER)))
    if not len(at):
        return
    if dayfirst is None and _year_comes_first(stamps[at]):
        stamps[at, YEAR], stamps[at, DAY] = [full_year(int(n)) for n in stamps[at, DAY]], stamps[at, YEAR] % 100
        findings.notes.append("Date order: year, month, day, by the spacing of the dates")
        return
    reason = "as asked"
    if dayfirst is None:
        if (stamps[at, DAY] == stamps[at, MONTH]).all():
            return
        dayfirst, reason = _day_comes_first(stamps[at], lambda number: cite(at[number]), findings)
        findings.dayfirst.add(dayfirst)
    if not dayfirst:
        stamps[at, DAY], stamps[at, MONTH] = stamps[at, MONTH], stamps[at, DAY]
    findings.notes.append(f"Date order: {'day' if dayfirst else 'month'} first, {reason}")


def _year_comes_first(stamps: Ints) -> bool:
    if (stamps[:, OPEN] != Open.SHORT_ORDER).any():
        return False
    year, first, second = stamps[:, YEAR], stamps[:, DAY], stamps[:, MONTH]
    dates = dates_of(np.array([full_year(int(number)) for number in first]), second, year % 100)
    rivals = dates_of(year, second, first), dates_of(year, first, second)
    if all(_clearly_fuller(dates, rival) for rival in rivals):
        return True
    if (
        len(np.unique(dates)) > 2
        and len(np.unique(year)) > 2
        and calendar_fill(dates) >= max(0.9, *map(calendar_fill, rivals))
    ):
        raise Undecided(
            "Dates of three short numbers may start or end with the year. If they end with it, give "
            "--dayfirst or --monthfirst; else write the year in full."
        )
    return False


def _day_comes_first(stamps: Ints, cite: Cite, findings: Findings) -> tuple[bool, str]:
    year, first, second = stamps[:, YEAR], stamps[:, DAY], stamps[:, MONTH]
    day_first, month_first = (first > 12) & (second <= 12), (second > 12) & (first <= 12)
    if day_first.any() and month_first.any():
        raise InputError(
            f"Dates are written both ways: {cite(int(np.argmax(day_first)))}, but {cite(int(np.argmax(month_first)))}. "
            f"Write them one way. {_ORDER_FLAGS}"
        )
    if day_first.any() or month_first.any():
        return bool(day_first.any()), "as the days over 12 show"
    readings = {True: dates_of(year, second, first), False: dates_of(year, first, second)}
    example = int(np.argmax(first != second))
    for dayfirst, dates in readings.items():
        if _clearly_fuller(dates, readings[not dayfirst]):
            if len(np.unique(dates)) < _FEWEST_WITH_GAPS and calendar_fill(dates) < 1:
                doubt = f"Few dates show the order of day and month: {cite(example)}, read as {dates[example]}"
                findings.offer(f"Read it as {readings[not dayfirst][example]}", doubt, dayfirst=not dayfirst)
            return dayfirst, "by the spacing of the dates"
    raise Undecided(
        f"The order of day and month is open: {cite(example)}, which is {readings[True][example]} or "
        f"{readings[False][example]}. {_ORDER_FLAGS}",
        Rival(f"Day first: {readings[True][example]}", {"dayfirst": True}),
        Rival(f"Month first: {readings[False][example]}", {"dayfirst": False}),
    )


def mend_swapped(stamps: Ints, cite: Cite, findings: Findings) -> None:
    """A spreadsheet set to the other order swaps day and month where it can, and leaves days over 12 as text."""
    at = np.flatnonzero(~np.isnat(dates_of(stamps[:, YEAR], stamps[:, MONTH], stamps[:, DAY])))
    year, month, day = (stamps[at, part] for part in (YEAR, MONTH, DAY))
    converted, late = stamps[at, OPEN] == Open.NOTHING, day > 12
    swap = converted & ~late
    if not late.any() or not (swap & (day != month)).any():
        return
    before, after = dates_of(year, month, day), dates_of(year, np.where(swap, day, month), np.where(swap, month, day))
    steps_before, steps_after = np.diff(before).astype(int), np.diff(after).astype(int)
    smoother = 1.5 * np.abs(steps_after).sum() < np.abs(steps_before).sum()
    if (converted != late).all():
        mend = smoother or calendar_fill(after) > 1.3 * calendar_fill(before)
    else:
        mend = smoother and len(at) >= 10 and ((steps_after >= 0).all() or (steps_after <= 0).all())
    if mend:
        example = int(np.argmax(swap & (day != month)))
        stamps[at[swap], DAY], stamps[at[swap], MONTH] = month[swap], day[swap]
        findings.swapped_dates = True
        findings.rivals.append(Rival(f"Keep {before[example]}", {"dayfirst": findings.dayfirst != {False}}, close=True))
        findings.warnings.append(
            f"A spreadsheet had swapped day and month for days 1 to 12, and they were swapped back: "
            f"{cite(at[example])}, read as {after[example]}. To keep them as they are, give --dayfirst or --monthfirst."
        )


def mondays(stamps: Ints, cite: Cite, findings: Findings) -> Dates:
    """The Monday of each week that is given by its number in a year or in a month."""
    year, month, week = (stamps[:, part].astype(np.int64) for part in (YEAR, MONTH, WEEK))
    if week.max() > 5 or not month.all():
        findings.notes.append("Weeks: ISO weeks, each dated on its Monday")
        first = np.busday_offset(dates_of(year, np.ones_like(year), np.full_like(year, 4)), 0, "backward", "Mon")
        return np.asarray(first + (7 * (week - 1)).astype("timedelta64[D]"))
    months = dates_of(year, month, np.ones_like(year))
    dates = np.busday_offset(months, week - 1, "forward", "Mon")
    fits = _within(dates, months)
    steps = np.diff(dates).astype(int)
    if not fits.all() or steps.min(initial=0) < 0 < steps.max(initial=0):
        consecutive = _consecutive_mondays(months)
        if consecutive is None and not fits.all():
            misfit = cite(int(np.argmin(fits)))
            raise InputError(f"The weeks have no dates and do not fit the calendar: {misfit}. Write each week's date.")
        dates = dates if consecutive is None else consecutive
    findings.warnings.append(
        f"The weeks have no dates, so each is dated on a Monday of its month: {cite(0)}, read as {dates[0]}."
    )
    return dates


def _within(dates: Dates, months: Dates) -> Bools:
    return np.asarray(dates.astype("datetime64[M]") == months.astype("datetime64[M]"))


def _consecutive_mondays(months: Dates) -> Dates | None:
    """Where the numbers fit no calendar, the weeks may still follow each other through their months."""
    for skipped in range(5):
        dates = np.busday_offset(months[0], skipped + np.arange(len(months)), "forward", "Mon")
        if _within(dates, months).all():
            return dates
    return None
