"""From the commodities and places that users write in their settings to the series that they mean."""

import difflib
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

import pandas as pd

from ..errors import InputError
from ..text import listed
from .series import JOINER


class NoSuchName(InputError):
    """The message gives the nearest names."""


def plain(name: str) -> str:
    """Names are compared without regard to case or spacing."""
    return " ".join(name.casefold().split())


class _Names:
    def __init__(self) -> None:
        self.series: dict[str, set[str]] = defaultdict(set)
        self.spelled: dict[str, str] = {}

    def add(self, name: str, unique_id: str) -> None:
        if name:
            self.series[key := plain(name)].add(unique_id)
            self.spelled[key] = name

    def find(self, pattern: str) -> set[str]:
        if (key := plain(pattern)) in self.series or "*" not in key:
            return self.series.get(key, set())
        fits = re.compile(".*".join(map(re.escape, re.split(r"\*+", key)))).fullmatch
        return set().union(*(series for name, series in self.series.items() if fits(name)))

    def nearest(self, pattern: str) -> str:
        key = plain(pattern)
        near = [name for name in self.series if key in name] + difflib.get_close_matches(key, self.series, cutoff=0.3)
        return listed([self.spelled[name] for name in dict.fromkeys(near or self.series)][:3])


class Lookup:
    """Over a series table. A name may be a pattern with `*`."""

    def __init__(self, series: pd.DataFrame, zones: Mapping[str, Sequence[str]]) -> None:
        self.commodity: dict[str, str] = dict(zip(series["unique_id"], series["commodity"], strict=True))
        self.place: dict[str, str] = dict(zip(series["unique_id"], series["place"], strict=True))
        self._zones = {plain(zone): places for zone, places in zones.items()}
        self._commodities, self._places, self._whole = _Names(), _Names(), _Names()
        for name, place in self.place.items():
            self._commodities.add(self.commodity[name], name)
            parts = name.split(JOINER)
            for whole in (name, JOINER.join(part for part in parts if part != place)):
                self._whole.add(whole, name)
            for part in {place, *parts[1:]}:  # a market's name may also give its regency
                self._places.add(part, name)

    def of(self, commodity: str) -> set[str]:
        """The series of a commodity, or the one with that whole name."""
        if found := self._commodities.find(commodity) or self._whole.find(commodity):
            return found
        nearest = (self._whole if JOINER in commodity else self._commodities).nearest(commodity)
        raise NoSuchName(f"No series is named {commodity!r}. The nearest: {nearest}. Correct the name.")

    def within(self, places: Sequence[str]) -> set[str]:
        """The series in any of those places or zones, or all if none is given."""
        if not places:
            return set(self.place)
        return set().union(*map(self._at, places))

    def is_zone(self, place: str) -> bool:
        return plain(place) in self._zones

    def _at(self, place: str) -> set[str]:
        if (zone := self._zones.get(plain(place))) is not None:  # it may well list places that have no prices here
            return set().union(*map(self._places.find, zone))
        if found := self._places.find(place):
            return found
        if not self._places.series:
            raise NoSuchName(f"The series name no places, so none is in {place!r}. Leave the place out.")
        nearest = self._places.nearest(place)
        raise NoSuchName(f"No place or zone is named {place!r}. The nearest: {nearest}. Correct the name.")
