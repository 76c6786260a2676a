"""SP2KP, of the Ministry of Trade: weekday prices for the nation, a province, a regency or a market."""

import math
from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime, timedelta, timezone
from functools import partial
from typing import Any, NamedTuple

from ..prices.series import JOINER
from ..settings.sources import Sp2kpSource
from ..text import listed
from .batch import Batch, FetchContext, SourceError
from .ranges import Quote, Stream, fetch_ranges, parsed_json, pick, plain, unexpected
from .web import Web

_SPAN = timedelta(days=29)  # from a request's first day to its last: the site's own page asks for at most 30
_JAKARTA = timezone(timedelta(hours=7))
_KEYS = ("variant_id", "variant", "satuan", "daftarHarga")


class _Variant(NamedTuple):
    key: str
    name: str
    unit: str
    prices: dict[date, float]


def fetch_sp2kp(source: Sp2kpSource, context: FetchContext) -> Iterator[Batch]:
    area = "/".join(source.codes)
    parts = tuple(f"sp2kp/{area}/{good.casefold()}{JOINER}{_place(source)}" for good in source.commodities or ["*"])
    is_new = not all(map(context.progress.span, parts))
    with Web(source) as web:
        if is_new:
            _check_wanted(source, _variants(source, web, context.today - _SPAN, context.today))
        stream = Stream(parts, partial(_quotes, source, web))
        yield fetch_ranges(sp2kp_label(source), source, [stream], context, per="M", years=2)


def sp2kp_label(source: Sp2kpSource) -> str:
    return f"SP2KP ({_place(source)})"


def _place(source: Sp2kpSource) -> str:
    return plain(source.place) or "National"


def _check_wanted(source: Sp2kpSource, recent: list[_Variant]) -> None:
    """The site lists neither places nor goods, and a mistaken one would only bring nothing, day after day."""
    if not any(variant.prices for variant in recent):
        raise SourceError(
            "The site has no price for this place in the last 30 days. Check its codes: they are the Home "
            "Ministry's, which differ from BPS's in Papua."
        )
    pick(source.commodities, {variant.key: variant.name for variant in recent}, "commodity")


def _quotes(source: Sp2kpSource, web: Web, first: date, last: date) -> Iterator[Quote]:
    wanted = {plain(name).casefold() for name in source.commodities}
    while first <= last:
        end = min(first + _SPAN, last)
        for variant in _variants(source, web, first, end):
            if not wanted or wanted & {variant.key, variant.name.casefold()}:
                series = f"{variant.name}{JOINER}{_place(source)}"
                yield from (Quote(series, day, price, variant.unit) for day, price in variant.prices.items())
        first = end + timedelta(days=1)


def _variants(source: Sp2kpSource, web: Web, first: date, last: date) -> list[_Variant]:
    form = {
        "start_date": first.isoformat(),
        "end_date": last.isoformat(),
        "level": sum(map(bool, source.codes)),
        **dict(zip(("kode_provinsi", "kode_kab_kota", "pasar_id"), source.codes, strict=True)),
        "variant_ids": "",
        "skip_sat_sun": "true",
        "tipe_komoditas": 1,
    }
    address = f"{source.base_url.rstrip('/')}/average-price/export-area-daily-json"
    variants = [_variant(row, first, last) for row in _rows(web.fetch("POST", address, data=form))]
    counts = Counter(variant.name for variant in variants if variant.prices)
    if repeated := [name for name, count in counts.items() if count > 1]:
        raise unexpected(f"it has more than one row for {listed(repeated)}")
    return variants


def _rows(content: bytes) -> list[dict[str, Any]]:
    reply = parsed_json(content)
    if not isinstance(reply, dict) or "status" not in reply:
        raise unexpected("it has no status")
    if reply["status"] != "success":
        raise SourceError(f"The site refused the request: {plain(str(reply.get('message')))[:200]!r}.")
    rows = reply.get("data")
    if not isinstance(rows, list) or not all(isinstance(row, dict) and row.keys() >= set(_KEYS) for row in rows):
        raise unexpected(f"it has no list 'data' of rows with {', '.join(_KEYS)}")
    return rows


def _variant(row: dict[str, Any], first: date, last: date) -> _Variant:
    name = plain(str(row["variant"] or ""))
    try:
        prices = {_day(entry["date"]): _price(entry["harga"]) for entry in row["daftarHarga"] or []}
    except (KeyError, TypeError, ValueError):
        raise unexpected(f"the prices of {name!r} are not a list of an ISO date and a number, harga") from None
    asked = {day: price for day, price in prices.items() if first <= day <= last}
    if prices and not asked:
        raise unexpected(f"{first} to {last} was asked for, and it gives {min(prices)} to {max(prices)}")
    if not name:
        raise unexpected("a row has no name")
    return _Variant(str(row["variant_id"]), name, _unit(row), {day: price for day, price in asked.items() if price})


def _day(text: str) -> date:
    moment = datetime.fromisoformat(text)
    return (moment.astimezone(_JAKARTA) if moment.tzinfo else moment).date()


def _price(value: object) -> float:
    """0 stands for none. Text is refused: nothing would say whether its dot marks thousands."""
    if value is None:
        return 0
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < math.inf:
        raise ValueError(value)
    return float(value)


def _unit(row: dict[str, Any]) -> str:
    """Such as 'kg', or '400 gr'."""
    unit, quantity = plain(str(row["satuan"] or "")).lower(), str(row.get("kuantitas") or 1).removesuffix(".0")
    return unit if quantity == "1" else f"{quantity} {unit}"
