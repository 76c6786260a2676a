"""Tables of prices as markets to learn from: each as it is, averaged over its places, and by week and by month."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ....arrays import Bools, Floats, Ints
from ....prices.calendars import Calendar, detect_calendar

_FEWEST_PRICES = 24
_SLIP = 2.9  # times the prices around it. The rule is training's own, so that the weights do not change with cleaning
_MOST_PLACES = 40
_MEANS = 400  # series of means made from one table, at most


@dataclass(frozen=True)
class Market:
    prices: pd.DataFrame
    """Positive. A row for every step and a column a series, with NaN at gaps."""
    per_year: float

    @cached_property
    def z(self) -> Floats:
        return np.ascontiguousarray(np.log(self.prices.ffill().to_numpy()))

    @cached_property
    def observed(self) -> Bools:
        return np.ascontiguousarray(self.prices.notna().to_numpy())

    @cached_property
    def starts(self) -> Ints:
        return np.asarray(np.isnan(self.z).sum(axis=0))


def markets_of(table: pd.DataFrame) -> Iterator[Market]:
    """The positive series of a long table, without their slips. Daily ones share the commonest daily calendar."""
    groups: dict[float, dict[str, pd.Series]] = defaultdict(dict)
    calendars: dict[float, Counter[Calendar]] = defaultdict(Counter)
    for name, rows in table[table["y"] > 0].groupby("unique_id"):
        dates, first = np.unique(rows["ds"].to_numpy().astype("datetime64[D]"), return_index=True)
        if len(dates) >= _FEWEST_PRICES and (calendar := detect_calendar(dates)):
            prices, rhythm = pd.Series(rows["y"].to_numpy()[first], dates), 0 if calendar.daily else calendar.per_year
            usual = prices.rolling(5, center=True, min_periods=1).median()
            groups[rhythm][name] = prices[(prices / usual).between(1 / _SLIP, _SLIP)]
            calendars[rhythm][calendar] += 1
    for rhythm, series in groups.items():
        yield _on_calendar(series, calendars[rhythm].most_common(1)[0][0])


def _on_calendar(series: dict[str, pd.Series], calendar: Calendar) -> Market:
    steps = [calendar.steps(each.index.to_numpy().astype("datetime64[D]")) for each in series.values()]
    grid = np.arange(min(map(np.min, steps)), max(map(np.max, steps)) + 1)
    prices = np.full((len(grid), len(series)), np.nan)
    for column, (own, each) in enumerate(zip(steps, series.values(), strict=True)):
        prices[own - grid[0], column] = each
    return Market(pd.DataFrame(prices, calendar.dates(grid), list(series)), calendar.per_year)


def views_of(market: Market, rng: np.random.Generator) -> Iterator[Market]:
    """The market itself, and what a publisher might have made of it."""
    for each in (market, *_means_over_places(market, rng)):
        yield each
        for rule, per_year in (("W", 365.25 / 7), ("MS", 12.0)):
            if each.per_year > 2 * per_year:
                periods = each.prices.resample(rule)
                means, quotes = periods.mean(), periods.last()
                yield Market(
                    means.where(np.broadcast_to(rng.random(means.shape[1]) < 0.7, means.shape), quotes), per_year
                )


def _means_over_places(market: Market, rng: np.random.Generator) -> Iterator[Market]:
    """Official prices are often means over markets, whose moves carry on where a single quote's do not."""
    commodities = pd.Series(market.prices.columns.str.split("|").str[0])
    shared = np.flatnonzero(commodities.duplicated(keep=False))
    steps = np.diff(market.z, axis=0, prepend=np.nan)
    steps[market.prices.ffill(limit=7).isna()] = np.nan  # a place that has stopped reporting leaves the mean
    means = []
    for column in rng.permutation(shared)[:_MEANS]:
        places = rng.permutation(np.flatnonzero(commodities == commodities[column]))
        places = places[: round(np.exp(rng.uniform(np.log(3), np.log(_MOST_PLACES))))]
        own = steps[:, places]
        level = np.cumsum(np.nansum(own, axis=1) / np.maximum((~np.isnan(own)).sum(axis=1), 1))
        grain = np.exp(rng.uniform(np.log(1e-4), np.log(5e-3)))  # published means are rounded
        means.append(np.where(market.observed[:, places].any(axis=1), np.exp(np.round(level / grain) * grain), np.nan))
    if means:
        yield Market(pd.DataFrame(np.array(means).T, market.prices.index), market.per_year)
