"""Siskaperbapo, of East Java: daily prices for the province, its regencies and cities, and their markets."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from html.parser import HTMLParser
from typing import NamedTuple

from ..settings.sources import SiskaperbapoSource
from .batch import Batch, FetchContext, SourceError
from .ranges import Quote, Stream, fetch_ranges, pick, plain, unexpected
from .web import Web

_PRICE = re.compile(r"(\d{1,3}(\.\d{3})*|\d+)(,\d\d?)?")
_UNIT_CELL = 2


class Item(NamedTuple):
    name: str
    unit: str
    price: float


class _Place(NamedTuple):
    market_id: str
    market: str
    """Both empty for a region's average."""
    name: str


def fetch_siskaperbapo(source: SiskaperbapoSource, context: FetchContext) -> Iterator[Batch]:
    region = _region_name(source.region)
    with Web(source) as web:
        markets = _markets(source, web)
        places = {key: f"{name}, {region}" for key, name in markets.items()} or {"": region}
        streams = [
            Stream(
                tuple(f"siskaperbapo/{good.casefold()} | {place}" for good in source.commodities or ["*"]),
                partial(_quotes, source, web, context.today, _Place(key, markets.get(key, ""), place)),
            )
            for key, place in places.items()
        ]
        yield fetch_ranges(siskaperbapo_label(source), source, streams, context, per="D", years=2)


def siskaperbapo_label(source: SiskaperbapoSource) -> str:
    return f"Siskaperbapo ({', '.join([*source.markets, _region_name(source.region)])})"


def parse_table(html: str, region: str, day: date, market: str = "") -> dict[str, Item]:
    """The items of one reply by the site's id, once its heading shows that it answers the request."""
    page = _Page()
    page.feed(html)
    heading = plain(page.heading)
    if not heading or not page.has_price_column:
        raise unexpected(f"it has no heading or no column of the day's prices, and begins {plain(html[:60])!r}")
    if not page.ended:
        raise unexpected("it is cut short")
    if day.isoformat() not in heading or not (_names_region(heading, region) or _names_market(heading, market)):
        raise unexpected(
            f"{market or _region_name(region)} on {day} was asked for, and its heading is {heading[:120]!r}"
        )
    items = {row.key: _item(row) for row in page.rows if row.key}
    if not items and any(row.price.strip("0- \n") for row in page.rows):
        raise unexpected("its prices have no data-commodity-id")
    return items


def _quotes(source: SiskaperbapoSource, web: Web, today: date, place: _Place, day: date, _last: date) -> list[Quote]:
    form = {"tanggal": day.isoformat(), "kabkota": source.region, "pasar": place.market_id}
    content = web.fetch("POST", f"{source.base_url.rstrip('/')}/harga/tabel.nodesign/", data=form)
    items = parse_table(content.decode(errors="replace"), source.region, day, place.market)
    if source.commodities and items and day == today:  # older tables may rightly lack an item
        pick(source.commodities, {key: item.name for key, item in items.items()}, "commodity")
    wanted = {plain(name).casefold() for name in source.commodities}
    return [
        Quote(f"{item.name} | {place.name}", day, item.price, item.unit)
        for key, item in items.items()
        if item.price and (not wanted or wanted & {key, item.name.casefold()})
    ]


def _markets(source: SiskaperbapoSource, web: Web) -> dict[str, str]:
    if not source.markets:
        return {}
    if not source.region:
        raise SourceError("Markets are listed by region. Give the source a region, such as malangkota.")
    content = web.fetch("GET", f"{source.base_url.rstrip('/')}/harga/pasar.json/{source.region}")
    try:
        known = {str(market["psr_id"]): plain(str(market["psr_nama"])) for market in json.loads(content)}
    except (ValueError, TypeError, KeyError):
        raise unexpected("it is not a list of markets with psr_id and psr_nama") from None
    short = {name.casefold().removeprefix("pasar "): key for key, name in known.items()}
    return pick([short.get(name.casefold(), name) for name in source.markets], known, "market")


def _region_name(region: str) -> str:
    if region.endswith("kota"):
        return f"Kota {region.removesuffix('kota').title()}"
    return f"Kabupaten {region.removesuffix('kab').title()}" if region else "Jawa Timur"


def _names_market(heading: str, market: str) -> bool:
    name = re.escape(market.casefold().removeprefix("pasar "))
    return bool(market and re.search(rf"(?<!\w)(?<!kota )(?<!kabupaten ){name}(?!\w)", heading.casefold()))


def _names_region(heading: str, region: str) -> bool:
    """A city and a regency may share a name, so the heading must not call it the other kind."""
    if not region:
        return not re.search(r"\b(kota|kab|kabupaten)\b", heading, re.IGNORECASE) or "jawa timur" in heading.lower()
    letters = re.sub(r"[^a-z]", "", heading.lower())
    kind, name = _region_name(region).lower().split()
    return name in letters and not re.search(("kab(upaten)?" if kind == "kota" else "kota") + name, letters)


@dataclass
class _Row:
    key: str = ""
    name: str = ""
    price: str = ""
    priced: bool = False
    cells: list[str] = field(default_factory=list)


def _item(row: _Row) -> Item:
    text = plain(row.price)
    if not row.priced or len(row.cells) <= _UNIT_CELL or not (text in ("", "-") or _PRICE.fullmatch(text)):
        raise unexpected(f"the row of {plain(row.name)!r} has no unit, or no price like 12.500 ({text[:40]!r})")
    price = float(text.replace(".", "").replace(",", ".").strip("-") or 0)
    return Item(plain(row.name), plain(row.cells[_UNIT_CELL]).lower(), price)


class _Page(HTMLParser):
    """Goes by opening tags, since the site does not always close them."""

    def __init__(self) -> None:
        super().__init__()
        self.heading = ""
        self.rows = [_Row()]
        self.has_price_column = self.ended = False
        self._in_heading = self._in_name = self._in_price = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes, row = dict(attrs), self.rows[-1]
        if tag in ("h3", "div", "table"):
            self._in_heading = tag == "h3"
        elif tag in ("tr", "td", "th"):
            of_the_day = "sekarang" in (attributes.get("class") or "").split()
            self.has_price_column |= of_the_day
            self._in_name, self._in_price = False, of_the_day and tag == "td"
            row.priced |= self._in_price
            if tag == "tr":
                self.rows.append(_Row())
            else:
                row.cells.append("")
        elif key := attributes.get("data-commodity-id"):
            row.key, self._in_name = key, True

    def handle_endtag(self, tag: str) -> None:
        self._in_heading &= tag != "h3"
        self._in_name &= tag != "span"
        self._in_price &= tag not in ("td", "tr", "table")
        self.ended |= tag == "table"

    def handle_data(self, data: str) -> None:
        row = self.rows[-1]
        if self._in_heading:
            self.heading += data
        if self._in_name:
            row.name += data
        if self._in_price:
            row.price += data
        if row.cells:
            row.cells[-1] += data
