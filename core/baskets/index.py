"""One basket's index in one place: the weeks observed, the weeks ahead, and what would have been forecast before."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ..arrays import Dates, Floats
from ..ensemble.paths import Sampler
from ..ensemble.prospects import Prospect
from ..errors import InputError
from .contents import Contents
from .formula import Days, Week, chained_weights, cost_shares, weeks_of
from .weeks import counted_on, date_of, first_day_after, months_between

_MONTHS_SHOWN = 13  # at least, so that the same month of last year is there


class Trial(NamedTuple):
    """A past forecast of a week's index."""

    origin: np.datetime64
    ahead: int
    truth: float
    naive: float
    """With no more change: each price stays where it was at the origin."""
    forecast: float
    paths: Floats


class Index:
    def __init__(self, contents: Contents, prospects: Mapping[str, Prospect]) -> None:
        """At least one of the goods must have a prospect."""
        self.contents = contents
        self._goods = {good: prospects[name] for good, name in enumerate(contents.series) if name in prospects}
        goods, basket = self._goods.values(), contents.basket
        self.open_from = min(first_day_after(each.ds[-1], each.calendar) for each in goods)
        """The first day whose prices are not all in."""
        self._beyond = min(first_day_after(each.track.ds[-1, -1], each.calendar) for each in goods)

        today = date_of(self.open_from).astype("datetime64[M]")
        given = today if contents.shopping else np.datetime64(str(basket.month), "M")
        if given > today + 2:
            raise InputError(f"The weights are for {given}, but the prices end in {today}. Correct the month.")
        last = max(given, date_of(self._beyond).astype("datetime64[M]") + 1)
        self.months = months_between(min(given, today - _MONTHS_SHOWN) - 1, last, basket.first_days)
        first = self.months[0].first
        self._observed = Days(first, np.full((self.months[-1].fridays.stop - first, len(contents.series)), np.nan))
        for good, each in self._goods.items():
            self._put(self._observed, good, each.ds, each.y)

        expected = Days(first, self._observed.prices.copy())
        for good, each in self._goods.items():
            self._put(expected, good, each.track.ds[-1], each.track.yhat[-1])
        prices, at = np.stack([expected.of(month) for month in self.months]), self._month_named(str(given))
        self.unrolled = not contents.shopping and at < self._month_of(self.open_from) and np.isnan(prices[at - 1]).all()
        """The prices do not reach back far enough to roll the weights on from their month."""
        amounts = contents.amounts
        self._weights = cost_shares(prices, amounts) if contents.shopping else chained_weights(prices, amounts, at)

    def observed(self) -> Iterator[Week]:
        for month in range(1, self._month_of(self.open_from) + 1):
            fridays = self.months[month].fridays
            yield from self._weeks(self._observed, range(fridays.start, min(fridays.stop, self.open_from)))

    def ahead(self, sampler: Sampler) -> Iterator[Week]:
        """The weeks that the horizon reaches to their end. Path 0 is the published forecast."""
        days = self._copies(1 + sampler.n, self.open_from, self._beyond)
        for good, each in self._goods.items():
            paths = np.vstack([each.track.yhat[-1], sampler.paths(each.track).T])
            self._put(days, good, each.track.ds[-1], paths)
        return self._weeks(days, range(self.open_from, self._beyond))

    def trials(self, sampler: Sampler | None = None) -> Iterator[Trial]:
        """From each origin of the best-tested good. A good with no forecast from that origin stays as it was."""
        lead = max(self._goods.values(), key=lambda each: len(each.track.origins))
        held = self._last_prices(lead.track.origins)
        rows = {good: {day: row for row, day in enumerate(each.track.origins)} for good, each in self._goods.items()}
        for origin, last_prices in zip(lead.track.origins[:-1], held, strict=False):
            start = first_day_after(origin, lead.calendar)
            stop = min(first_day_after(origin, lead.calendar, lead.track.ds.shape[1]), self.open_from)
            if start < self.months[1].first or start >= stop:
                continue
            days = self._copies(3 + (sampler.n if sampler else 0), start, stop)
            later = days.between(start, self.months[-1].fridays.stop)
            later[1:] = np.where(np.isnan(later[0]), np.nan, last_prices)
            for good, each in self._goods.items():
                if (row := rows[good].get(origin)) is not None:
                    scored, made = ~np.isnan(each.track.y[row]), each.track.yhat[None, row]
                    made = np.vstack([made, sampler.paths(each.track, row).T]) if sampler else made
                    self._put(Days(days.first, days.prices[2:]), good, each.track.ds[row, scored], made[:, scored])
            for ahead, week in enumerate(self._weeks(days, range(start, stop)), 1):
                index = week.index
                yield Trial(origin, ahead, index[0], index[1], index[2], index[3:])

    def _last_prices(self, origins: Dates) -> Floats:
        """Origins x goods. A weekend's price is in no week, but the forecast knew it, and so must naive."""
        last = np.full((len(origins), len(self.contents.series)), np.nan)
        for good, each in self._goods.items():
            known = ~np.isnan(each.y)
            last[:, good] = np.append(np.nan, each.y[known])[np.searchsorted(each.ds[known], origins, side="right")]
        return last

    def _weeks(self, days: Days, fridays: range) -> Iterator[Week]:
        month = self._month_of(fridays.start)
        return weeks_of(days, self.months[month - 1 :], self._weights[month], fridays)

    def _month_of(self, day: int) -> int:
        """That of the first week that ends on or after the day."""
        return next(number for number, month in enumerate(self.months) if month.fridays[-1] >= day)

    def _month_named(self, name: str) -> int:
        return next(number for number, month in enumerate(self.months) if month.name >= name)

    def _copies(self, count: int, start: int, stop: int) -> Days:
        """Of the observed prices that the weeks from `start` to `stop` rest on."""
        first = self.months[self._month_of(start) - 1].first
        return Days(first, np.tile(self._observed.between(first, stop - 1), (count, 1, 1)))

    def _put(self, days: Days, good: int, dates: Dates, prices: Floats) -> None:
        counted = counted_on(dates, self._goods[good].calendar)
        inside = (counted >= days.first) & (counted < days.first + days.prices.shape[-2])
        if (prices[..., inside] <= 0).any():
            name = self.contents.series[good]
            raise InputError(f"{name!r} reaches zero or less, so it has no geometric mean. Take it out of the basket.")
        days.prices[..., counted[inside] - days.first, good] = prices[..., inside]
