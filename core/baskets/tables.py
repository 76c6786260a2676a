"""A basket's two tables: its weeks, and how the forecasts of its index fared against "no more change"."""

import logging
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import ratio
from ..ensemble.paths import Sampler
from ..ensemble.prospects import BATCH, Read, prospects_of
from ..evaluation.significance import diebold_mariano, verdicts
from ..store.briefing import typed
from ..text import listed
from .contents import Contents
from .formula import Week
from .index import Index, Trial
from .weeks import date_of

log = logging.getLogger(__name__)
_PATHS = 500  # the ends of an 80% range then stray by about 3% of its width
_DECIMALS = 10  # beyond them is only the rounding of logs, by which a still price would seem to move
_FEWEST_TRIALS = 5  # as for a series


def basket_tables(places: Sequence[Contents], read: Read, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The stored tables `baskets` and `basket_scores`, for one basket in each of its places."""
    sampler, weeks, unrolled = Sampler(_PATHS, seed), [], False
    scores: list[tuple[Any, ...]] = []
    for index in indices(places, read):
        rows = [_rows(index.contents, week) for week in (*index.observed(), *index.ahead(sampler))]
        if rows:
            weeks.append(typed("baskets", {name: np.concatenate([each[name] for each in rows]) for name in rows[0]}))
            scores += _scores(index.contents, list(index.trials()))
            unrolled |= index.unrolled
    if not weeks:
        log.warning("The basket %r has no figure yet: it needs prices from the month before.", places[0].basket.name)
        return typed("baskets"), typed("basket_scores")
    table = pd.concat(weeks, ignore_index=True)
    _warn(table, places, unrolled)
    return table, typed("basket_scores", scores)


def indices(places: Sequence[Contents], read: Read) -> Iterator[Index]:
    at_once = max(BATCH // max(len(contents.series) for contents in places), 1)
    for first in range(0, len(places), at_once):
        batch = places[first : first + at_once]
        prospects = prospects_of(read, [name for contents in batch for name in contents.series])
        yield from (Index(contents, prospects) for contents in batch if prospects.keys() & contents.series)


def _rows(contents: Contents, week: Week) -> dict[str, Any]:
    """The basket's own row, and then one for each good."""
    count, forecast = len(contents.series) + 1, week.change.ndim > 1
    changes = np.atleast_2d(np.concatenate([week.index[..., None], week.change], axis=-1))
    price, weights, contributions = (np.atleast_2d(each)[0] for each in (week.price, week.weights, week.contributions))
    costs = price * contents.amounts if contents.shopping else np.full(len(price), np.nan)
    low, high = np.quantile(changes[1:], [0.1, 0.9], axis=0) if forecast else np.full((2, count), np.nan)
    figures = {
        "weight": [weights[~np.isnan(contributions)].sum(), *weights],
        "change": changes[0],
        "contribution": [changes[0, 0], *contributions],
        # The forecast is smoother than any price that will come, so the paths give the fluctuation.
        "fluctuation": [np.nan, *(np.median(week.fluctuation[1:], axis=0) if forecast else week.fluctuation)],
        "lo_80": np.minimum(low, changes[0]),
        "hi_80": np.maximum(high, changes[0]),
        "cost": [costs.sum(), *costs],
    }
    same = {
        "basket": contents.basket.name,
        "place": contents.place,
        "month": week.month.name,
        "week": week.month.fridays.index(week.friday) + 1,
        "ds": date_of(week.friday),
        "status": "forecast" if forecast else "observed",
    }
    return (
        {"commodity": ["", *contents.commodities], "unique_id": ["", *contents.series]}
        | {name: np.round(values, _DECIMALS) + 0.0 for name, values in figures.items()}  # adding 0 turns -0 into 0
        | {name: np.full(count, value) for name, value in same.items()}
    )


def _scores(contents: Contents, trials: list[Trial]) -> Iterator[tuple[Any, ...]]:
    for ahead in sorted({trial.ahead for trial in trials}):
        own = [trial for trial in trials if trial.ahead == ahead]
        if len(own) < _FEWEST_TRIALS:
            continue
        errors = np.abs([[trial.forecast - trial.truth, trial.naive - trial.truth] for trial in own]).round(_DECIMALS)
        days_apart = np.median(np.diff([trial.origin for trial in own]).astype(int))
        overlap = max(math.ceil(7 * ahead / days_apart), ahead)  # origins whose forecasts share days
        mae, naive_mae = errors.mean(axis=0)[:, None]
        p_value = diebold_mariano(errors[:, 1:] - errors[:, :1], overlap)
        skill = np.where(mae == naive_mae, 0, 1 - ratio(mae, naive_mae))
        figures = (mae, naive_mae, skill, p_value, verdicts(mae, naive_mae, p_value))
        yield contents.basket.name, contents.place, ahead, len(own), *(figure.item() for figure in figures)


def _warn(table: pd.DataFrame, places: Sequence[Contents], unrolled: bool) -> None:
    basket, observed = places[0].basket, table[table["status"] == "observed"]
    latest = observed[observed["ds"] == observed["ds"].max()] if len(observed) else table
    priced = set(latest.loc[latest["change"].notna(), "unique_id"])
    if missing := [name for contents in places for name in contents.series if name not in priced]:
        message = "The basket %r leaves out %s: no price in its latest month, or in the month before."
        log.warning(message, basket.name, listed(missing))
    if unrolled:
        message = "The basket %r has no prices from before %s, so its weights stay as given until it has some."
        log.warning(message, basket.name, basket.month)
    if len(observed) == len(table):
        log.warning("The horizon reaches the end of no week of the basket %r. Raise it for a forecast.", basket.name)
