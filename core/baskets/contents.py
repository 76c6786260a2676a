"""From a basket's settings to the series that it holds in each place."""

import logging
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..prices.lists import ListFile
from ..prices.lookup import Lookup
from ..prices.reading.findings import located
from ..settings.briefing import Basket
from ..text import listed

log = logging.getLogger(__name__)
_COLUMNS = {"weight": ("weights", "bobot"), "quantity": ("quantities", "jumlah", "kuantitas")}
_WHOLE = 100.5  # per cent, with room for rounded weights
Item = tuple[str, str, float]
"""A commodity, its place or none, and its weight or quantity."""


@dataclass(frozen=True)
class Contents:
    """A basket in one place."""

    basket: Basket
    place: str
    series: list[str]
    commodities: list[str]
    amounts: Floats
    shopping: bool
    """The amounts are quantities, not weights."""


def contents_of(basket: Basket, lookup: Lookup) -> list[Contents]:
    """An item with no place serves each place that has the commodity and gives it no amount of its own."""
    with located(str(basket.file or "")):
        items, shopping = _items(basket)
        amounts = _by_place(items, lookup, lookup.within(basket.places))
        found = [
            Contents(basket, place, list(own), _labels(list(own), lookup), np.array(list(own.values())), shopping)
            for place, own in sorted(amounts.items())
        ]
        for contents in found:
            _check_total(contents)
    wanted = sum(not place for _, place, _ in items)
    if lacking := [contents.place for contents in found if len(contents.series) < wanted]:
        log.warning("The basket %r has no series for some of its goods in %s.", basket.name, listed(lacking))
    return found


def _items(basket: Basket) -> tuple[list[Item], bool]:
    if basket.file is None:
        amounts = basket.weights or basket.quantities
        return [(commodity, "", amount) for commodity, amount in amounts.items()], not basket.weights
    table = ListFile(basket.file, _COLUMNS)
    if table.has("weight") == (shopping := table.has("quantity")):
        raise InputError("Give it either a column 'weight', in per cent, or a column 'quantity'.")
    if not shopping and not basket.month:
        raise InputError('Say in which month its weights hold: --weights-month 2026-03, or month = "2026-03".')
    numbers = table.numbers("quantity" if shopping else "weight", thousands=False)
    return list(zip(table.texts("commodity"), table.texts("place"), numbers, strict=True)), shopping


def _by_place(items: list[Item], lookup: Lookup, allowed: set[str]) -> dict[str, dict[str, float]]:
    amounts: dict[str, dict[str, float]] = defaultdict(dict)
    given: set[tuple[str, bool]] = set()
    for commodity, place, amount in sorted(items, key=lambda item: bool(item[1])):
        names = lookup.of(commodity) & (lookup.within([place]) if place else allowed)
        if not names:
            where = repr(place) if place else "the basket's places"
            raise InputError(f"There is no series of {commodity!r} in {where}. Correct the name, or the place.")
        places = defaultdict(list)
        for name in sorted(names & allowed):
            places[lookup.place[name]].append(name)
        for where, (name, *others) in places.items():
            if others:
                raise InputError(f"{commodity!r} could be {listed([name, *others])}. Give the whole name of one.")
            if (name, bool(place)) in given:
                raise InputError(f"{name!r} is in the basket twice. Keep one of its rows.")
            given.add((name, bool(place)))
            amounts[where][name] = amount
    if not amounts:
        raise InputError("None of its rows is for the basket's places. Correct `places`, or add their rows.")
    return amounts


def _labels(series: list[str], lookup: Lookup) -> list[str]:
    """Two grades of one commodity go by their whole names."""
    commodities = [lookup.commodity[name] for name in series]
    return [own if commodities.count(own) == 1 else name for name, own in zip(series, commodities, strict=True)]


def _check_total(contents: Contents) -> None:
    total, where = contents.amounts.sum(), f" in {contents.place!r}" if contents.place else ""
    if total == 0:
        raise InputError(f"The basket holds nothing{where}: every amount is zero. Give at least one.")
    if not contents.shopping and total > _WHOLE:
        raise InputError(f"The weights{where} add up to {total:g}. Give them in per cent, with a sum of at most 100.")
    if not contents.shopping and total <= _WHOLE / 100:
        log.warning("The weights%s add up to only %g%%. If they are shares, multiply them by 100.", where, total)
