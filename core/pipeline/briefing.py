"""Ceilings and baskets in a run: their tables and alerts, and the brief on its weekday."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd

from ...data.sample import BRIEFING
from ..baskets.contents import contents_of
from ..baskets.tables import basket_tables
from ..brief import TEXT
from ..ceilings.crossing import ceiling_table
from ..ceilings.lines import ceiling_lines, rules_of, rules_of_price_files
from ..errors import InputError
from ..feeds.batch import Failure
from ..prices.lookup import Lookup, NoSuchName
from ..report.language import is_money
from ..settings import Settings
from ..settings.briefing import Weekday
from ..store.briefing import Briefing, typed
from ..store.series import load_ceilings, load_series
from ..text import decimals_for
from .alerts import Alert, alerts_table
from .delivery import send_once
from .run import Run
from .tables import ParquetTables

log = logging.getLogger(__name__)


def work_out(
    run: Run, folder: Path, summary: pd.DataFrame, quality: pd.DataFrame, alerts: pd.DataFrame
) -> tuple[Briefing, pd.DataFrame]:
    """The tables, and the alerts with theirs. A mistaken entry fails the run, but keeps back nothing else."""
    settings, mistakes = run.settings, list[Failure]()
    own = Settings.checked(BRIEFING) if run.sample and not (settings.ceilings or settings.baskets) else settings
    in_files, seed = load_ceilings(run.workspace, summary["unique_id"]), settings.forecast.seed
    if not (own.ceilings or own.baskets or settings.brief.places or len(in_files)):
        return Briefing(title=settings.brief.title), alerts

    read = ParquetTables(folder).read
    lookup = Lookup(load_series(run.workspace, quality["unique_id"]), settings.zones)
    last_prices = dict(zip(summary["unique_id"], summary["last_y"], strict=True))
    rules, baskets, in_brief = rules_of_price_files(in_files, last_prices), [], []
    for number, entry in enumerate(own.ceilings, 1):
        with _noted(mistakes, f"[[ceilings]] number {number}"):
            rules += rules_of(entry, lookup, last_prices)
    for basket in own.baskets:
        with _noted(mistakes, f"The basket {basket.name!r}"):
            baskets.append(basket_tables(contents_of(basket, lookup), read, seed))
    if settings.brief.places:
        with _noted(mistakes, "[brief] places"):
            in_brief = sorted(lookup.within(settings.brief.places) & last_prices.keys())
            if not in_brief:
                raise InputError("No series with a forecast is in those places, so the brief covers all. Correct them.")
    lines = ceiling_lines(rules)
    briefing = Briefing(
        ceilings=ceiling_table(lines, read, settings.grades, seed),
        ceiling_lines=lines,
        baskets=pd.concat([typed("baskets"), *(weeks for weeks, _ in baskets)], ignore_index=True),
        basket_scores=pd.concat([typed("basket_scores"), *(scores for _, scores in baskets)], ignore_index=True),
        title=settings.brief.title,
        series=in_brief,
    )
    run.failures += mistakes
    failed = [Alert("setting", mistake.source, run.today, np.nan, str(mistake)) for mistake in mistakes]
    added = alerts_table([*failed, *_ceiling_alerts(briefing.ceilings, settings.grades.alert)])
    return briefing, pd.concat([alerts, added], ignore_index=True)


def with_units(series: pd.DataFrame, units: Mapping[str, str]) -> pd.DataFrame:
    """The series table, with the units of the settings for the series that have none, or only a currency."""
    if not units:
        return series
    lookup, given = Lookup(series, {}), dict[str, str]()
    for commodity, unit in units.items():
        try:
            given |= dict.fromkeys(lookup.of(commodity), unit)
        except NoSuchName as error:
            log.warning("[units]: %s", error)
    wanting = ((series["unit"] == "") | series["unit"].map(is_money)) & ~series["rate"]
    return series.assign(
        unit=series["unit"].mask(wanting & series["unique_id"].isin(given), series["unique_id"].map(given))
    )


def send_brief(run: Run) -> None:
    """Once on the chosen weekday, however many runs that day has."""
    weekday = run.settings.brief.weekday
    if weekday and not run.settings.refresh.notify:
        log.warning("The brief has a weekday, but nowhere to go. Add addresses to `notify`, under [refresh].")
    elif weekday == get_args(Weekday)[run.today.weekday()]:
        title, _, text = (run.workspace.root / TEXT).read_text(encoding="utf-8").partition("\n")
        send_once(run, f"brief:{run.today}", title, text.strip())


@contextmanager
def _noted(mistakes: list[Failure], setting: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        mistakes.append(Failure(setting, str(error)))


def _ceiling_alerts(ceilings: pd.DataFrame, least: float) -> Iterator[Alert]:
    for row in ceilings[ceilings["gap"] > 0].sort_values("gap", ascending=False, kind="stable").itertuples():
        price, ceiling = (f"{each:,.{decimals_for(row.last_y)}f}" for each in (row.last_y, row.ceiling))
        message = f"{row.unique_id}: {price} on {row.last_ds.date()} is {row.gap:.1%} above its ceiling of {ceiling}"
        yield Alert("ceiling", row.unique_id, row.last_ds, row.gap, message, row.ceiling)
    for row in ceilings[ceilings["chance"] >= least].sort_values("chance", ascending=False, kind="stable").itertuples():
        message = f"{row.unique_id}: {min(row.chance, 0.99):.0%} chance of passing its ceiling by {row.ds.date()}"
        yield Alert("crossing", row.unique_id, row.ds, row.chance, message, row.ceiling)
