"""The series table: the commodity, place and unit that a file gave for each series."""

import re
from collections.abc import Mapping
from functools import lru_cache
from itertools import starmap

import pandas as pd

from ...series import from_name, names_a_rate, table_of
from ..roles.names import Label
from ..words import GOODS, PLACES, TOTAL, Role, plain_words, role_of

_PLACE = re.compile(
    r"\b(market|mkt|mercado|marche|markt|mandi|pasar|cent(er|re)|city|ciudad|cidade|kota|kab|county|destino|premise|"
    r"region|regiao|provin|state|estado|municipio|wilayah|lokasi|country|pais|geo\b)|市场|市場|产地|시장|지역"
)
_A_PLACE = re.compile(
    r"(?i)(kab|kabupaten|kota|pasar|provinsi|semua provinsi|nasional|aceh|sumate?ra|riau|jambi|bengkulu|lampung|"
    r"kepulauan|dki|jawa|di yogyakarta|banten|bali|nusa tenggara|kalimantan|sulawesi|gorontalo|maluku|papua)\b"
)
_CURRENCY = re.compile(
    r"(?P<Rp>(?i:\b(?:rp|idr|rupiah)(?![a-z])))|(?P<USD>(?i:\bus ?\$|\busd\b))|(?P<EUR>€|(?i:\beuros?\b)|\bEUR\b)|"
    r"[RSA]?\$|[£¥₹₩₱₦]|\b(?:Rs|RM|INR|GBP|JPY|CNY|MYR|KES|LCU|cents)\b"
)
"""A group's name is the usual spelling of what it matches. The others stay as they are written."""
_QUANTITY = re.compile(
    r"(?i)(?:/|\bper |\()\s*((?:\d[\d.,]* ?)?(?:kg|kilo(?:gram)?|g|gr|grams?|t|mt|tons?|tonne|quintal|kuintal|kwintal|"
    r"l|lt|ltr|liter|litre|ml|lb|bbl|mmbtu|troy oz|bushel|dozen|ekor|butir|ikat|buah|bungkus))\b"
)
_UNIT_HEADING = re.compile(r"\b(units?|satuan|sat|uom|um|unidad|unidade|unite|einheit)\b|单位|單位|단위")
_LONGEST_PLACE = 60
"""A longer part of a name is a description."""
_PER_CENT = re.compile(r"(?i)^[(\[]?(?:[-−\d., ]*%|per ?cent|persen)[)\]]?$|\((?:%|per ?cent|persen)\)")


def described(labels: Mapping[str, Label]) -> pd.DataFrame:
    """By name. A label without facts came as a bare name."""
    return table_of([_row(label, name) if label.facts else from_name(name) for name, label in labels.items()])


def _row(label: Label, name: str) -> tuple[str, str, str, str, bool]:
    kinds = {text: _kind(heading, text) for heading, text in reversed(label.facts) if text}
    by_kind: dict[Role | None, list[str]] = {Role.ITEM: [], Role.MARKET: [], Role.PRICE: [], None: []}
    for part in label.parts:
        by_kind[kinds.get(part)].append(part)
    goods, places, _, unknown = by_kind.values()
    if not goods and not unknown:  # the name may leave out what all series share
        goods = [text for text, kind in kinds.items() if kind == Role.ITEM][-1:]
    commodity = " ".join(goods) if goods else unknown.pop(0) if unknown else label.parts[0]
    place = next((part for part in places + unknown if part != commodity and len(part) <= _LONGEST_PLACE), "")
    currencies, quantities, rates = zip(*starmap(_stated, label.facts), strict=True)
    currency, quantity = next(filter(None, currencies), ""), next(filter(None, quantities), "")
    rate = any(rates) and not currency
    return name, commodity, place, "%" if rate else "/".join(filter(None, (currency, quantity))), rate


@lru_cache(maxsize=4096)
def _kind(heading: str, text: str) -> Role | None:
    """ITEM, MARKET for any place, PRICE for a heading that says no more, or None."""
    if not heading and (TOTAL.fullmatch(text) or role_of(text) == Role.PRICE):
        return Role.PRICE
    role, words = role_of(heading), plain_words(heading)
    if role in PLACES or _A_PLACE.match(text) or (role in (Role.UNKNOWN, Role.CODE) and _PLACE.search(words)):
        return Role.MARKET
    return Role.ITEM if role in (Role.ITEM, Role.GROUP) or GOODS.search(words) else None


@lru_cache(maxsize=4096)
def _stated(heading: str, text: str) -> tuple[str, str, bool]:
    """The currency and the quantity that a cell states, and whether it speaks of a rate."""
    words = plain_words(heading)
    if re.search(r"\b(currency|cur|mata uang|moneda)\b", words) and text.isalpha():
        return "Rp" if text.upper() == "IDR" else text, "", False
    sign, quantity = _CURRENCY.search(text), _QUANTITY.search(text)
    currency = sign.lastgroup or sign[0] if sign else ""
    rate = bool(_PER_CENT.search(text)) or (heading != "title" and names_a_rate(text))
    if quantity or rate:
        return currency, quantity[1].lower() if quantity else "", rate
    bare = _UNIT_HEADING.search(words) and role_of(heading) != Role.CODE and not currency and len(text) <= 20
    return currency, text.lower() if bare and re.search(r"[^\W\d]", text) else "", False
