"""The normalize stage."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import pandas as pd

from ...compute.jobs import Waves
from ...errors import InputError
from ...features.drivers import join_drivers
from ...prices.cleaning import clean_batch, clean_prices, require_series
from ...prices.doubts import doubts_table
from ...prices.reading import read_prices
from ...prices.survey import survey
from ...prices.table import checked_prices
from ...settings.forecast import ForecastSettings
from ...text import listed
from ..tables import Tables

_BATCH = 400  # series: about 50 MB for four years of days


@dataclass(frozen=True)
class Normalized:
    """The stage's tables, which `Cleaned` describes."""

    clean: pd.DataFrame
    quality: pd.DataFrame
    doubts: pd.DataFrame = field(default_factory=doubts_table)


def normalize(
    tables: Tables,
    prices_of: Callable[[list[str]], pd.DataFrame],
    series: pd.DataFrame,
    settings: ForecastSettings,
    confirmed: pd.DataFrame | None = None,
) -> None:
    """Put each series of the series table on its calendar, and mark its gaps and its doubted prices."""
    names = sorted(series["unique_id"].tolist())
    batches = [names[first : first + _BATCH] for first in range(0, len(names), _BATCH)]
    drivers = read_prices(list(settings.driver_files)) if settings.driver_files else None

    def load(batch: list[str]) -> pd.DataFrame:
        prices = checked_prices(prices_of(batch), settings.drivers)
        if missing := [name for name in settings.drivers if name not in prices.columns]:
            raise InputError(f"The prices have no column {listed(missing)} to use as a driver. Check --drivers.")
        return prices if drivers is None else join_drivers(prices, drivers)

    if len(batches) > 1:
        surveyed = survey(Waves("Finding calendars", batches, n_jobs=1).map(lambda rows: rows, load), confirmed, series)
        work = partial(clean_batch, survey=surveyed, max_behind=settings.max_behind)
        cleaned = Waves("Cleaning", batches, settings.n_jobs).map(work, load)
    else:
        cleaned = iter([clean_prices(load(names), settings.max_behind, confirmed, series)])
    with tables.writing() as write:
        qualities = []
        for batch in cleaned:
            write("clean", batch.clean)
            write("doubts", batch.doubts)
            qualities.append(batch.quality)
        require_series(quality := pd.concat(qualities, ignore_index=True))
        write("quality", quality)
        write("series", series)


def findings(quality: pd.DataFrame, most: int = 10) -> list[str]:
    """What cleaning found, a line a series."""
    noted = quality[quality["note"] != ""]
    lines = [f"{name}: {note}" for name, note in zip(noted["unique_id"], noted["note"], strict=True)]
    return lines[:most] + ([f"{len(lines) - most:,} more series have such notes."] if len(lines) > most else [])
