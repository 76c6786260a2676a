"""PIHPS, of Bank Indonesia: weekday prices for the nation and 34 provinces."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from typing import Any

from ..settings.sources import PihpsSource
from .batch import Batch, FetchContext
from .ranges import Quote, Stream, fetch_ranges, parsed_json, pick, plain, unexpected
from .web import Web

_PRICE_TYPES = {"traditional": 1, "modern": 2, "wholesale": 3, "producer": 4}
_NATION = {"": "National"}
_NATION_ROW = 0  # its level, among provinces
_PRICE = re.compile(r"\d{1,3}(,\d{3})*|\d+")
_DATE = re.compile(r"\d\d/\d\d/\d{4}")


def fetch_pihps(source: PihpsSource, context: FetchContext) -> Iterator[Batch]:
    with Web(source, {"X-Requested-With": "XMLHttpRequest"}) as web:
        streams = _Site.open(source, web).streams()
        yield fetch_ranges(pihps_label(source), source, streams, context, per="M", years=3)


def pihps_label(source: PihpsSource) -> str:
    more = f" and {len(source.provinces) - 1} more" if len(source.provinces) > 1 else ""
    return f"PIHPS {source.price_type} ({source.provinces[0]}{more})"


@dataclass(frozen=True)
class _Site:
    source: PihpsSource
    web: Web
    places: dict[str, str]
    """Here and below, the names that the user asked for, by the site's ids."""
    goods: dict[str, str]
    units: dict[str, str]

    @classmethod
    def open(cls, source: PihpsSource, web: Web) -> "_Site":
        provinces = _names(_rows(source, web, "GetRefProvince", ("id", "name")))
        wanted = [name for given in source.provinces for name in (provinces if given.lower() == "all" else [given])]
        places = pick(wanted, _NATION | provinces, "province")
        catalogue = _rows(source, web, "GetRefCommodityAndCategory", ("id", "name", "denomination"))
        names = _names(catalogue)
        goods = pick(source.commodities or [key for key in names if key.startswith("com_")], names, "commodity")
        if not places or not goods:
            raise unexpected("its list of provinces or commodities is empty")
        return cls(source, web, places, goods, {str(row["id"]): str(row["denomination"]) for row in catalogue})

    def streams(self) -> list[Stream]:
        """A request gives one place's commodities or one commodity's places: take the way that needs fewer."""
        if len(self.goods) < len(self.places):
            return [
                Stream(tuple(self._part(good, place) for place in self.places), partial(self._of_commodity, good))
                for good in self.goods
            ]
        return [
            Stream(tuple(self._part(good, place) for good in self.goods), partial(self._of_place, place))
            for place in self.places
        ]

    def _of_place(self, place: str, first: date, last: date) -> Iterator[Quote]:
        goods = {(name, 1 if key.startswith("cat_") else 2): key for key, name in self.goods.items()}
        for row in self._grid("GetGridDataDaerah", first, last, comcat_id="", province_id=place, market_id=""):
            if good := goods.get((plain(str(row["name"])), row["level"])):
                yield from self._quotes(row, good, place)

    def _of_commodity(self, good: str, first: date, last: date) -> Iterator[Quote]:
        places = {name: key for key, name in self.places.items()}
        query = {"comcat_id": good, "province_id": "", "showKota": "false", "showPasar": "false"}
        for row in self._grid("GetGridDataKomoditas", first, last, **query):
            name = _NATION[""] if row["level"] == _NATION_ROW else plain(str(row["name"]))
            if name in places:
                yield from self._quotes(row, good, places[name])

    def _grid(self, name: str, first: date, last: date, **query: str) -> list[dict[str, Any]]:
        common = {"price_type_id": _PRICE_TYPES[self.source.price_type], "regency_id": "", "tipe_laporan": 1}
        dates = {"start_date": first.isoformat(), "end_date": last.isoformat()}
        rows = _rows(self.source, self.web, name, ("name", "level"), common | query | dates)
        for row in rows:
            if row["level"] not in (0, 1, 2):
                raise unexpected(f"a row has the level {row['level']!r}")
            others = row.keys() - {"no", "name", "level"}
            if others and not any(map(_DATE.fullmatch, others)):
                raise unexpected(f"its columns, such as {min(others)!r}, are not dates like 31/01/2025")
        return rows

    def _quotes(self, row: dict[str, Any], good: str, place: str) -> Iterator[Quote]:
        for key, cell in row.items():
            text = "" if cell is None else str(cell).strip()
            if not _DATE.fullmatch(key) or text in ("", "-", "0"):
                continue
            try:
                day = datetime.strptime(key, "%d/%m/%Y").date()
            except ValueError:
                raise unexpected(f"{key!r} is not a date like 31/01/2025") from None
            if not _PRICE.fullmatch(text):
                raise unexpected(f"{text[:40]!r} is not a price like 12,500")
            yield Quote(self._series(good, place), day, float(text.replace(",", "")), self.units[good])

    def _series(self, good: str, place: str) -> str:
        kind = "" if self.source.price_type == "traditional" else f" ({self.source.price_type})"
        return f"{self.goods[good]}{kind} | {self.places[place]}"

    def _part(self, good: str, place: str) -> str:
        return f"pihps/{self._series(good, place)}"


def _rows(
    source: PihpsSource, web: Web, name: str, keys: tuple[str, ...], query: dict[str, Any] | None = None
) -> list[dict[str, Any]]:
    reply = parsed_json(web.fetch("GET", f"{source.base_url.rstrip('/')}/{name}", params=query))
    rows = reply.get("data") if isinstance(reply, dict) else None
    if not isinstance(rows, list) or not all(isinstance(row, dict) and row.keys() >= set(keys) for row in rows):
        raise unexpected(f"it has no list 'data' of rows with {' and '.join(keys)}")
    return rows


def _names(rows: list[dict[str, Any]]) -> dict[str, str]:
    return {str(row["id"]): plain(str(row["name"])) for row in rows}
