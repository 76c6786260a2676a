"""Arriving rows that may not enter the history: those against the user's edits, and those dated ahead."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from ..arrays import Bools, Dates
from ..prices.calendars import Monthly, Weekly, detect_calendar
from ..store.draft import Draft
from ..store.history import History, corrections, renamed, standing
from ..store.notices import OF_NAMES, Notice, Notices
from ..store.rows import Rows


class Screen:
    """Whatever it keeps out, but for a dropped series, becomes a notice."""

    def __init__(self, history: History, notices: Notices, today: date) -> None:
        self._history, self._notices, self._today = history, notices, today
        self._names, self._corrected = renamed(history.journal), corrections(history.journal)
        self._dropped = {change.series for change in standing(history.journal).values() if change.kind == "drop"}
        self._mistakes: dict[int, set[float]] = {}

    def name_now(self, name: str) -> str:
        return self._names.get(name, name)

    def named_now(self, series: Iterable[tuple[str, Rows]]) -> dict[str, Rows]:
        joined: dict[str, Rows] = {}
        for given, rows in series:
            name = self.name_now(given)
            joined[name] = joined[name].overlaid(rows) if name in joined else rows
        return joined

    def admitted(self, draft: Draft, series: dict[str, Rows], source: str, *, revive: bool) -> dict[str, Rows]:
        """With `revive`, a dropped series comes back."""
        kept = {}
        for name, given in series.items():
            if revive or name not in self._dropped or name in draft.stored:
                rows = self._begun(draft, name, self._uncorrected(draft, name, given, source), source)
                if len(rows):
                    kept[name] = rows
        return kept

    def settle_given(self, series: dict[str, Rows]) -> None:
        """A price that has entered answers whatever was open about its date."""
        for name, rows in series.items():
            for notice in self._notices.of(name):
                if notice.kind not in OF_NAMES and np.datetime64(notice.ds) in rows.dates:
                    self._notices.settle(notice)

    def waiting(self, columns: list[str]) -> Iterator[tuple[Notice, Rows]]:
        for notice in self._notices.all():
            if notice.kind == "held":
                values = json.loads(notice.drivers) | {"y": notice.value}
                row = [values.get(column, np.nan) for column in columns]
                yield notice, Rows(np.array([notice.ds], "datetime64[D]"), np.array([row]))

    def release(self, draft: Draft) -> None:
        """A held price enters when its day comes, unless that day has got a price of its own."""
        due: dict[str, dict[str, Rows]] = {}
        for notice, row in list(self.waiting(draft.columns)):
            name = notice.unique_id
            if _has_begun(row.dates, draft[name].dates, self._today)[0]:
                self._notices.settle(notice)
                if np.isnan(draft[name].at(row.dates)[0, 0]):
                    rows = due.setdefault(notice.other, {})
                    rows[name] = rows[name].overlaid(row) if name in rows else row
                    self._notices.put(replace(notice, kind="released", until=self._today))
        for source, series in due.items():
            draft.put(series, source)

    def _uncorrected(self, draft: Draft, name: str, rows: Rows, source: str) -> Rows:
        if not (corrected := self._corrected.get(name)):
            return rows
        blocked = np.isin(rows.dates, np.array(list(corrected), "datetime64[D]"))
        stored = draft[name].at(rows.dates[blocked])[:, 0].tolist()
        for day, value, kept in zip(rows.dates[blocked].tolist(), rows.y[blocked].tolist(), stored, strict=True):
            if value != kept:
                # A source that repeats the very mistake is no news after the first day.
                until = self._today if value in self._replaced_by(corrected[day]) else None
                self._notices.add(Notice("blocked", name, day, value, source, kept, until=until))
            elif earlier := self._notices.on(name, day):
                self._notices.settle(earlier)
        return rows.where(~blocked)

    def _replaced_by(self, correction: int) -> set[float]:
        if correction not in self._mistakes:
            self._mistakes[correction] = {old for cells in self._history.cells(correction) for old in cells["old"]}
        return self._mistakes[correction]

    def _begun(self, draft: Draft, name: str, rows: Rows, source: str) -> Rows:
        if not len(rows) or rows.dates[-1].item() <= self._today:
            return rows
        begun = _has_begun(rows.dates, draft[name].dates, self._today)
        ahead = rows.where(~begun & draft.changed_by(name, rows))
        for day, (value, *others) in zip(ahead.dates.tolist(), ahead.values.tolist(), strict=True):
            drivers = {key: other for key, other in zip(draft.columns[1:], others, strict=True) if not np.isnan(other)}
            self._notices.add(Notice("held", name, day, value, source, drivers=json.dumps(drivers)))
        return rows.where(begun)


def _has_begun(dates: Dates, stored: Dates, today: date) -> Bools:
    """A month's price may bear its last day, and a week's its Friday. The series' own calendar tells."""
    now, known = np.datetime64(today), np.union1d(stored, dates)
    calendar = detect_calendar(known[known <= now]) or detect_calendar(known)
    starts = dates
    if isinstance(calendar, Weekly):
        starts = np.busday_offset(dates, 0, "backward", "Mon")
    elif isinstance(calendar, Monthly) and len(calendar.days) == 1:
        months = dates.astype("datetime64[M]")
        within = months.astype(int) % calendar.every if 12 % calendar.every == 0 else 0  # of its quarter or year
        starts = (months - within).astype("datetime64[D]")
    elif isinstance(calendar, Monthly) and calendar.days[0] != 1:  # parts of a month, dated on their last days
        starts = np.minimum(dates, calendar.dates(calendar.steps(dates) - 1) + 1)
    return np.asarray(starts <= now)
