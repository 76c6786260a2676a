"""What is known of each series beside its prices: the series table, and the ceilings that a file gave."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

JOINER = " | "
SERIES_TYPES = {"unique_id": "str", "commodity": "str", "place": "str", "unit": "str", "rate": "bool"}
"""What is not known is empty text. A rate, such as inflation, is in per cent, so its changes are in points."""
CEILING_TYPES = {"unique_id": "str", "ds": "datetime64[us]", "ceiling": "float64"}
"""A ceiling holds from its date until the next row of its series."""

_ATTRIBUTE = "staplecast.series"
_RATE = re.compile(
    r"(?i)%\s*(?:[)\]]|$)(?<!\d%)(?<!\d %)(?<!\d%\))|(?<![a-z])(inflasi|inflation|yoy|mtm|per ?cent(age)?|persen(tase)?"
    r"|interest rate|suku bunga|bi rate)(?![a-z])(?![ -]adjusted)"
)


def series_table(names: Iterable[str], known: pd.DataFrame | None = None) -> pd.DataFrame:
    """A row for each distinct name, in order: what `known` says of it, else what `commodity | place` does."""
    said: dict[str, tuple[Any, ...]] = {}
    for row in () if known is None else _rows(known):
        said[row[0]] = _overlaid(said.get(row[0], row), row)
    return table_of([said.get(name) or from_name(name) for name in dict.fromkeys(names)])


def _overlaid(earlier: tuple[Any, ...], later: tuple[Any, ...]) -> tuple[Any, ...]:
    """A file that names no place or no unit, as one typed by hand, leaves what an earlier one said of it."""
    name, commodity, place, unit, rate = later
    _, known_commodity, known_place, known_unit, known_rate = earlier
    if known_place and not place:
        commodity, place = known_commodity, known_place
    if not unit:
        unit, rate = known_unit, rate or known_rate
    return name, commodity, place, unit, rate


def table_of(rows: Sequence[Sequence[object]], types: Mapping[str, str] = SERIES_TYPES) -> pd.DataFrame:
    columns = zip(*rows, strict=True) if rows else [()] * len(types)
    return pd.DataFrame(
        {name: pd.Series(column, dtype=types[name]) for name, column in zip(types, columns, strict=True)}
    )


def _rows(series: pd.DataFrame) -> list[tuple[Any, ...]]:
    return list(zip(*(series[column].tolist() for column in SERIES_TYPES), strict=True))


def from_name(name: str) -> tuple[str, str, str, str, bool]:
    commodity, place, *_ = *name.split(JOINER), ""
    return name, commodity, place, "", names_a_rate(name)


def names_a_rate(text: str) -> bool:
    """True of 'Inflasi' and 'Change (%)', but not of 'Rice 5%' or 'Exchange rate'."""
    return bool(_RATE.search(text))


def no_ceilings() -> pd.DataFrame:
    return table_of([], CEILING_TYPES)


def ceiling_changes(ceilings: pd.DataFrame) -> pd.DataFrame:
    """Only the dates on which a series' ceiling starts or changes. Of two rows for one date, the later counts."""
    key = ["unique_id", "ds"]
    rows = ceilings[list(CEILING_TYPES)].astype(CEILING_TYPES).drop_duplicates(key, keep="last").sort_values(key)
    return rows[rows["ceiling"] != rows.groupby("unique_id")["ceiling"].shift()].reset_index(drop=True)


def attach(prices: pd.DataFrame, series: pd.DataFrame) -> None:
    """Let a long table carry its series table. As text, it costs pandas nothing to copy, compare or save."""
    prices.attrs[_ATTRIBUTE] = json.dumps(_rows(series))


def attached(prices: pd.DataFrame) -> pd.DataFrame | None:
    """The series table that a table from `read_prices` carries, for `series_table`'s `known`."""
    rows = getattr(prices, "attrs", {}).get(_ATTRIBUTE)
    return table_of(json.loads(rows)) if rows else None
