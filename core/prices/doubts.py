"""What cleaning doubted, held back or rescaled, as a table and in words."""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Ints
from ..errors import InputError, StaplecastWarning
from ..text import listed
from .outliers import DOUBTED, GOOD, LEAP, LIFTED, NEW_UNIT
from .rows import SeriesRows

KINDS = ("doubt", "ahead", "slip", "leap", "unit", "stray")
"""In order of urgency."""
_CURRENT_DAYS = {"slip": 7, "leap": 3, "unit": 7}  # long enough to outlast a weekend, or for a weekly reader
_REMEDIES = {  # a leap is no fault, and gets no warning
    "doubt": "Correct it if it is mistyped. If it is right, the next prices will bear it out (in Python: confirm).",
    "ahead": "Correct the date if it is mistyped. If it is right, later dates will bear it out (in Python: confirm).",
    "slip": "Correct it if it is mistyped.",
    "unit": "Correct the prices if they are mistyped.",
    "stray": "Correct the year if it is mistyped.",
}
_NAMED = 5  # the most that one warning or note spells out


class Doubt(NamedTuple):
    kind: str
    """"doubt": a last price that nothing has settled yet. "slip": a doubted price that the later ones left behind.
    "leap": an unusual move that is believed. "unit": the first price in a new unit. "ahead": a row held back, since
    it is dated after all the rest. "stray": a row set aside, since it is dated far before the rest."""
    unique_id: str
    ds: np.datetime64
    value: float
    """As it is stored."""
    before: float
    """The last good price before it."""
    before_ds: np.datetime64
    """That price's date. For "ahead", the latest date of the rest."""
    current: bool
    """Whether it is open or recent, and so deserves an alert."""


def doubts_table(doubts: list[Doubt] | None = None) -> pd.DataFrame:
    types = ("str", "str", "datetime64[us]", "float64", "float64", "datetime64[us]", "bool")
    return pd.DataFrame(doubts or [], columns=Doubt._fields).astype(dict(zip(Doubt._fields, types, strict=True)))


def doubts_of(
    series: SeriesRows, verdicts: Ints, before: Ints, oldest: np.datetime64, latest: np.datetime64
) -> list[Doubt]:
    """From what `judge` found. An open doubt from before `oldest` is that of a series that has ended."""
    kinds = {DOUBTED: "slip", LIFTED: "leap", LEAP: "leap", NEW_UNIT: "unit"}
    last_good, doubts = np.flatnonzero(verdicts != DOUBTED)[-1], []
    for row in np.flatnonzero(verdicts != GOOD).tolist():
        if verdicts[row] == verdicts[row - 1] == LIFTED:  # one leap, borne out late
            continue
        kind, day, good = "doubt" if row > last_good else kinds[verdicts[row]], series.dates[row], before[row]
        current = bool(day >= oldest if kind == "doubt" else latest - day < np.timedelta64(_CURRENT_DAYS[kind], "D"))
        doubts.append(
            Doubt(kind, series.name, day, series.prices[row], series.prices[good], series.dates[good], current)
        )
    return doubts


def no_confirmations() -> pd.DataFrame:
    return to_confirm(doubts_table(), "", None)


def to_confirm(doubts: pd.DataFrame, series: str, day: pd.Timestamp | None) -> pd.DataFrame:
    """A series' doubts of one day, or else its open ones, as rows of a table of confirmed prices."""
    own = doubts[(doubts["unique_id"] == series) & doubts["kind"].isin(("doubt", "ahead", "slip", "leap"))]
    rows = own[own["kind"].isin(("doubt", "ahead"))] if day is None else own[own["ds"] == day]
    return rows[["unique_id", "ds", "value"]].rename(columns={"value": "y"})


def nothing_to_confirm(doubts: pd.DataFrame, series: str, day: pd.Timestamp | None) -> InputError:
    doubted = doubts[doubts["kind"].isin(("doubt", "ahead", "slip"))]
    own, current = doubted[doubted["unique_id"] == series], doubted[doubted["current"]]
    if len(own):
        remedy = f"Give one of its doubted dates: {listed(own['ds'].dt.date[::-1])}."
    else:
        remedy = (
            f"Those in doubt are {listed(current['unique_id'].unique())}." if len(current) else "Nor has any other."
        )
    return InputError(f"{series!r} has no {f'doubted price on {day.date()}' if day else 'open doubt'}. {remedy}")


def set_aside(series: SeriesRows, start: int, end: int, latest: np.datetime64) -> list[Doubt]:
    """The rows before `start` and from `end` on."""
    name, never, good = series.name, np.datetime64("NaT", "D"), series.prices[end - 1] if end else math.nan
    rows = list(zip(series.dates, series.prices, strict=True))
    early = [Doubt("stray", name, day, price, math.nan, never, False) for day, price in rows[:start]]
    return early + [Doubt("ahead", name, day, price, good, latest, True) for day, price in rows[end:]]


def described(doubt: Any) -> str:
    """What happened, for a `Doubt` or a row of their table."""
    price, before = f"{doubt.value:,.10g} on {_day(doubt.ds)}", f"{doubt.before:,.10g} on {_day(doubt.before_ds)}"
    if doubt.kind == "unit":
        power = round(math.log10(doubt.value / doubt.before))
        rescaled = f"{'multiplied' if power > 0 else 'divided'} by {10 ** abs(power):,}"
        return f"{price}, after {before}, is taken as a change of unit, so earlier prices are {rescaled}"
    return {
        "doubt": f"{price} is doubted, so forecasts go on from {before}",
        "slip": f"{price} is doubted and left out, as a likely slip beside {before}",
        "leap": f"{price} is a leap from {before}, and forecasts follow it",
        "ahead": f"{price} is held back, since it is dated far ahead of the rest, which end on {_day(doubt.before_ds)}",
        "stray": f"{price} is set aside, since it is dated far before the rest",
    }[doubt.kind]


def price_notes(doubts: list[Doubt]) -> list[str]:
    """For the quality table: the latest few of all that was not simply believed."""
    return [described(doubt) for doubt in sorted(doubts, key=lambda d: d.ds) if doubt.kind != "leap"][-_NAMED:]


def forecast_note(doubts: list[Doubt]) -> str:
    """What the reader of a series' forecast must know."""
    latest = {doubt.kind: doubt for doubt in doubts if doubt.kind in ("doubt", "ahead", "unit")}
    return "; ".join(described(latest[kind]) for kind in KINDS if kind in latest)


def warn_of_news(
    quality: pd.DataFrame,
    doubts: pd.DataFrame,
    earlier_quality: pd.DataFrame | None = None,
    earlier_doubts: pd.DataFrame | None = None,
    *,
    alerted: bool = False,
) -> None:
    """Warn of what the earlier tables did not have. With `alerted`, not of what is current, since its alert tells."""
    news = _news(doubts, earlier_quality, earlier_doubts)
    for kind, remedy in _REMEDIES.items():
        if len(rows := news[(news["kind"] == kind) & ~(news["current"] & alerted)]):
            lines = [f"{row.unique_id!r}: {described(row)}." for row in rows.head(_NAMED).itertuples()]
            more = [f"And {len(rows) - _NAMED:,} more, in the quality table."] if len(rows) > _NAMED else []
            _warn(" ".join([*lines, *more, remedy]))
    stale = _too_far_behind(quality)
    if earlier_quality is not None:
        stale = stale[~stale.isin(_too_far_behind(earlier_quality))]
    if len(stale):
        _warn(
            f"Left out {len(stale):,} series too many steps behind the latest date: {listed(stale, most=20)}. "
            "Raise --max-behind to forecast them anyway."
        )


def _news(doubts: pd.DataFrame, earlier_quality: pd.DataFrame | None, earlier: pd.DataFrame | None) -> pd.DataFrame:
    if earlier_quality is None:  # a first run's old slips matter to no forecast, and are only noted
        return doubts[doubts["current"] | ~doubts["kind"].isin(("slip", "doubt"))]
    if earlier is None or "forecast_note" not in earlier_quality:  # format 1 kept no doubts, but had warned of strays
        return doubts[doubts["current"]]
    seen = pd.concat([earlier[earlier["kind"] != "leap"], doubts])
    return doubts[~seen.duplicated(["unique_id", "ds", "value"]).to_numpy()[len(seen) - len(doubts) :]]


def _too_far_behind(quality: pd.DataFrame) -> pd.Series:
    return quality.loc[quality["left_out"] & (quality["behind"] > 0), "unique_id"]


def _warn(message: str) -> None:
    warnings.warn(message, StaplecastWarning, stacklevel=3)


def _day(date: np.datetime64 | pd.Timestamp) -> str:
    return str(date)[:10]
