"""Which ceiling holds for each series on each date, from the settings, their files and the price files."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import NamedTuple

import pandas as pd

from ..errors import InputError
from ..prices.lists import ListFile
from ..prices.lookup import Lookup, NoSuchName
from ..prices.reading.findings import located
from ..settings.briefing import Ceiling
from ..store.briefing import typed
from ..text import listed

log = logging.getLogger(__name__)
_COLUMNS = {
    "price": ("ceiling", "harga", "het", "hap", "het/ha", "het/hap"),
    "start": ("from", "date", "mulai", "berlaku", "tanggal"),
    "end": ("until", "sampai"),
}
_FURTHEST = 20  # times the price, or that part of it: no decree is so far off, but 13.500 read as 13.5 is
_FROM_PRICE_FILE, _EVERYWHERE, _FOR_ITS_PLACE = range(3)


class Rule(NamedTuple):
    """Of the rules in force on a date, that of the highest rank holds, and then the one that began last."""

    unique_id: str
    rank: int
    start: date
    end: date
    price: float


def rules_of(entry: Ceiling, lookup: Lookup, last_prices: Mapping[str, float]) -> list[Rule]:
    """A file may be a whole decree, so its rows for other goods and places are only warned of."""
    if entry.file is None:
        return _matched(entry, lookup, last_prices)
    with located(str(entry.file)):
        rules, unmatched = [], []
        for row in _rows(entry, ListFile(entry.file, _COLUMNS)):
            try:
                rules += _matched(row, lookup, last_prices)
            except NoSuchName as error:
                unmatched.append(str(error))
        if unmatched and not rules:
            raise InputError(unmatched[0])
    if unmatched:
        log.warning("%s: rows that match no series: %d. %s", entry.file, len(unmatched), unmatched[0])
    return rules


def rules_of_price_files(ceilings: pd.DataFrame, last_prices: Mapping[str, float]) -> list[Rule]:
    """From the table unique_id, ds, ceiling."""
    rules = [
        Rule(name, _FROM_PRICE_FILE, day.date(), date.max, price)
        for name, day, price in ceilings[["unique_id", "ds", "ceiling"]].dropna().itertuples(index=False)
        if name in last_prices
    ]
    if odd := {rule for rule in rules if _far_off(rule.price, last_prices[rule.unique_id])}:
        names = listed(sorted({rule.unique_id for rule in odd}))
        log.warning("Not using the file's ceiling for %s: it is far from the price. Set it in [[ceilings]].", names)
    return [rule for rule in rules if rule not in odd]


def ceiling_lines(rules: list[Rule]) -> pd.DataFrame:
    """The stored table: a row for each stretch of dates over which a series has one ceiling."""
    by_series = defaultdict(list)
    for rule in rules:
        by_series[rule.unique_id].append(rule)
    rows = [
        (name, None if start == date.min else start, None if end == date.max else end, price)
        for name, own in sorted(by_series.items())
        for start, end, price in _stretches(own)
    ]
    return typed("ceiling_lines", rows)


def _stretches(rules: list[Rule]) -> Iterator[tuple[date, date, float]]:
    day = timedelta(days=1)
    starts = sorted({rule.start for rule in rules} | {rule.end + day for rule in rules if rule.end < date.max})
    for start, end in zip(starts, [*(start - day for start in starts[1:]), date.max], strict=True):
        if in_force := [rule for rule in reversed(rules) if rule.start <= start <= rule.end]:
            yield start, end, max(in_force, key=lambda rule: (rule.rank, rule.start)).price


def _rows(entry: Ceiling, table: ListFile) -> Iterator[Ceiling]:
    """What a row leaves empty is taken from the entry that names the file."""
    columns = table.texts("commodity"), table.numbers("price", thousands=True), table.texts("place")
    for commodity, price, place, start, end in zip(*columns, table.dates("start"), table.dates("end"), strict=True):
        row = {"commodity": commodity, "price": price, "places": place or entry.places}
        yield Ceiling.checked(row | {"start": start or entry.start, "end": end or entry.end}, repr(commodity))


def _matched(entry: Ceiling, lookup: Lookup, last_prices: Mapping[str, float]) -> list[Rule]:
    names, price = lookup.of(str(entry.commodity)), entry.price or 0
    if entry.places:
        names = names & lookup.within(entry.places)
        if not names and not any(map(lookup.is_zone, entry.places)):
            raise NoSuchName(f"There is no series of {entry.commodity!r} in {listed(entry.places)}. Correct the place.")
    priced = sorted(names & last_prices.keys())
    if priced and all(_far_off(price, last_prices[name]) for name in priced):
        raise InputError(
            f"The ceiling of {entry.commodity!r} is {price:g}, but its price is {last_prices[priced[0]]:g}. "
            "Give it in the price's unit, with no thousands mark."
        )
    rank = _FOR_ITS_PLACE if entry.places else _EVERYWHERE
    return [Rule(name, rank, entry.start or date.min, entry.end or date.max, price) for name in priced]


def _far_off(ceiling: float, price: float) -> bool:
    """A rate may stand near zero, far below any limit that is set for it."""
    return price > _FURTHEST * ceiling or 1 < price < ceiling / _FURTHEST
