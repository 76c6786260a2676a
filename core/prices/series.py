"""What is known of each series beside its prices: the series table, and the ceilings that a file gave."""

import json
import re
from collections.abc import Iterable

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
    rows = []
    for name in dict.fromkeys(names):
        commodity, place, *_ = *name.split(JOINER), ""
        rows.append((name, commodity, place, "", names_a_rate(name)))
    table = pd.DataFrame(rows, columns=list(SERIES_TYPES))
    if known is not None and len(known):
        both = pd.concat([table, known[list(SERIES_TYPES)]]).drop_duplicates("unique_id", keep="last")
        table = table[["unique_id"]].merge(both, on="unique_id")
    return table.astype(SERIES_TYPES)


def names_a_rate(text: str) -> bool:
    """True of 'Inflasi' and 'Change (%)', but not of 'Rice 5%' or 'Exchange rate'."""
    return bool(_RATE.search(text))


def no_ceilings() -> pd.DataFrame:
    return pd.DataFrame(columns=list(CEILING_TYPES)).astype(CEILING_TYPES)


def ceiling_changes(ceilings: pd.DataFrame) -> pd.DataFrame:
    """Only the dates on which a series' ceiling starts or changes. Of two rows for one date, the later counts."""
    key = ["unique_id", "ds"]
    rows = ceilings[list(CEILING_TYPES)].astype(CEILING_TYPES).drop_duplicates(key, keep="last").sort_values(key)
    return rows[rows["ceiling"] != rows.groupby("unique_id")["ceiling"].shift()].reset_index(drop=True)


def attach(prices: pd.DataFrame, series: pd.DataFrame) -> None:
    """Let a long table carry its series table. As text, it costs pandas nothing to copy, compare or save."""
    prices.attrs[_ATTRIBUTE] = json.dumps(series[list(SERIES_TYPES)].to_numpy().tolist())


def attached(prices: pd.DataFrame) -> pd.DataFrame | None:
    """The series table that a table from `read_prices` carries, for `series_table`'s `known`."""
    rows = getattr(prices, "attrs", {}).get(_ATTRIBUTE)
    return pd.DataFrame(json.loads(rows), columns=list(SERIES_TYPES)).astype(SERIES_TYPES) if rows else None
