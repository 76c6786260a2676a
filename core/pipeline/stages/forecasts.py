"""The evaluate stage: the backtest, the ensemble's rounds, and the results."""

from collections.abc import Iterator
from dataclasses import fields
from functools import partial, reduce
from itertools import islice

import numpy as np
import pandas as pd

from ...backtest.ledger import Ledger, naive_ledger, recalled
from ...compute.jobs import Waves
from ...ensemble.forecast import ROUNDS, Ensemble
from ...ensemble.past_errors import Sums, added
from ...evaluation.assessment import Assessment
from ...models.registry import model_specs
from ...prices.calendars import Calendar
from ...results import Results
from ...settings.forecast import ForecastSettings
from ...tuning.fits import POOL, fits_by_series, fits_to_frame
from ..shards import Shard, by_calendar, shards_of
from ..tables import Earlier, Tables
from .backtests import backtest

_HELD_CELLS = 1_500_000  # origins x series x steps, about 150 MB. Later shards are read again for each round
_SORTED_SHARDS = 8  # whose results are put in order of name together


def evaluate(tables: Tables, settings: ForecastSettings, earlier: Earlier) -> None:
    """Writes "models" and "ledger", and then each table of `Results`."""
    shards = shards_of(tables.read("shards"))
    held = _replayed(tables, shards, settings, earlier)
    results = (each for calendar in by_calendar(shards) for each in _results(tables, calendar, held, settings))
    with tables.writing() as write:
        while batch := list(islice(results, _SORTED_SHARDS)):
            for field in fields(Results):
                write(field.name, in_order(pd.concat([getattr(each, field.name) for each in batch], ignore_index=True)))


def in_order(table: pd.DataFrame) -> pd.DataFrame:
    """By name, with each series' rows as they were."""
    codes = pd.factorize(table["unique_id"], sort=True)[0]
    return table if (np.diff(codes) >= 0).all() else table.take(codes.argsort(kind="stable")).reset_index(drop=True)


def _replayed(tables: Tables, shards: list[Shard], settings: ForecastSettings, earlier: Earlier) -> dict[int, Ensemble]:
    """Stores every shard's ledger, and returns as many as are worth keeping in memory."""
    held, cells, quality = {}, 0, tables.read("quality")
    with tables.writing() as write:
        write("models", fits_to_frame([]))
        for members in by_calendar(shards):
            short = (naive_ledger(tables.panel(shard.number)) for shard in members)
            ledgers = short if members[0].short else backtest(tables, members, settings, earlier)
            for shard, ledger in zip(members, ledgers, strict=True):
                write("ledger", ledger.to_frame(_longest_horizon(shards, settings)))
                write(
                    "models", fits_to_frame(fit for fit in ledger.fits if fit.unique_id != POOL or shard is members[0])
                )
                if (cells := cells + ledger.changes["naive"].size) <= _HELD_CELLS:
                    held[shard.number] = Ensemble(ledger, settings)
        left_out = earlier("models", quality.loc[quality["left_out"], "unique_id"].tolist())
        for code in () if left_out is None else left_out["calendar"].unique():  # they may return
            fits = fits_by_series(left_out, Calendar.parse(code))
            write("models", fits_to_frame(fit for each in fits.values() for fit in each))
    return held


def _longest_horizon(shards: list[Shard], settings: ForecastSettings) -> int:
    return settings.horizon or max(
        Calendar.parse(code).default_horizon for code in {shard.calendar for shard in shards}
    )


def _results(
    tables: Tables, shards: list[Shard], held: dict[int, Ensemble], settings: ForecastSettings
) -> Iterator[Results]:
    """Of one calendar's shards."""
    totals: Sums = {}
    quality = tables.read("quality").set_index("unique_id")

    def load(shard: Shard) -> Ensemble:
        ensemble = held.get(shard.number) or Ensemble(_stored_ledger(tables, shard, settings), settings)
        ensemble.totals = totals
        return ensemble

    for name in ROUNDS:
        waves = Waves(f"Learning the {name}", shards, settings.n_jobs, each=8)
        totals |= reduce(added, waves.map(partial(Ensemble.sums, round_name=name), load))
    waves = Waves("Forecasting", shards, settings.n_jobs, each=4)
    yield from waves.map(_assessed, lambda shard: (load(shard), quality.loc[shard.names]))


def _stored_ledger(tables: Tables, shard: Shard, settings: ForecastSettings) -> Ledger:
    panel = tables.panel(shard.number, features=False)
    if shard.short:
        return naive_ledger(panel)
    fits = fits_by_series(tables.read("models", [*shard.names, POOL]), panel.calendar)
    names = [spec.name for spec in model_specs(settings)]
    return recalled(panel, [fit for each in fits.values() for fit in each], names, tables.read("ledger", shard.names))


def _assessed(shard: tuple[Ensemble, pd.DataFrame]) -> Results:
    return Assessment(*shard).results()
