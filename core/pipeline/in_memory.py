"""All the stages at once, with no server and no workspace."""

import warnings
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, fields
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from ..errors import StaplecastWarning
from ..prices.doubts import no_confirmations, warn_of_news
from ..prices.series import series_table
from ..results import Results, Tuned
from ..settings.forecast import ForecastSettings
from . import stages
from .tables import Earlier, MemoryTables, ParquetTables, Tables, nothing_earlier

_MOST_IN_MEMORY = 1_000_000  # prices, whose lag window takes about 200 MB. More go through temporary files


@dataclass(frozen=True)
class Fitted:
    """All that a forecaster has learned. Its fields, and theirs, are the format of a saved one."""

    prices: pd.DataFrame
    normalized: stages.Normalized
    trials: pd.DataFrame
    tuned: Tuned
    results: Results
    tuning: str
    """The tuned models serve only while the settings and the program give this key."""
    confirmed: pd.DataFrame = field(default_factory=no_confirmations)
    """The prices that the user vouched for: unique_id, ds, y."""
    series: pd.DataFrame = field(default_factory=pd.DataFrame)


@contextmanager
def staged(
    prices: pd.DataFrame, settings: ForecastSettings, before: Fitted | None = None, series: pd.DataFrame | None = None
) -> Iterator[Tables]:
    """The tables that the stages leave. With `before`, its models are brought up to date and nothing is searched.

    `series` is what is known of the prices' series, besides their names.
    """
    tuned = before.tuned if before and before.tuning == stages.tuning_key(settings) else None
    if before and not tuned:
        warnings.warn("Searching afresh: another staplecast tuned these models.", StaplecastWarning, stacklevel=5)
    if before and len(before.series):
        series = pd.concat([before.series, series]).drop_duplicates("unique_id")
    series, confirmed = series_table(prices["unique_id"].unique(), series), before.confirmed if before else None
    earlier = _reading(tuned) if tuned else nothing_earlier
    with ExitStack() as stack:
        tables: Tables = MemoryTables()
        if len(prices) > _MOST_IN_MEMORY:
            tables = ParquetTables(Path(stack.enter_context(TemporaryDirectory(prefix="staplecast-"))))
        with stages.workers(settings):
            stages.normalize(
                tables, partial(MemoryTables({"prices": prices}).read, "prices"), series, settings, confirmed
            )
            known = (before.normalized.quality, before.normalized.doubts) if before else ()
            warn_of_news(tables.read("quality"), tables.read("doubts"), *known)
            stages.lag_window(tables, settings, earlier)
            stages.optimize(tables, settings, earlier, None if tuned else lambda *_: ())
            stages.evaluate(tables, settings, earlier)
        yield tables


def run_stages(
    prices: pd.DataFrame, settings: ForecastSettings, before: Fitted | None = None, series: pd.DataFrame | None = None
) -> Fitted:
    tuning = stages.tuning_key(settings)
    with staged(prices, settings, before, series) as tables:
        return Fitted(
            prices=prices,
            normalized=stages.Normalized(*(tables.read(part.name) for part in fields(stages.Normalized))),
            trials=before.trials if before and before.tuning == tuning else tables.read("trials"),
            tuned=Tuned(*(tables.read(part.name) for part in fields(Tuned))),
            results=Results(*(stages.in_order(tables.read(part.name)) for part in fields(Results))),
            tuning=tuning,
            confirmed=before.confirmed if before else no_confirmations(),
            series=tables.read("series"),
        )


def _reading(tuned: Tuned) -> Earlier:
    tables = MemoryTables(vars(tuned))

    def read(name: str, series: Collection[str] | None) -> pd.DataFrame | None:
        return tables.read(name, series) if len(getattr(tuned, name)) else None

    return read
