"""What the page shows of a series once it is opened. It is made a part at a time, so that memory follows the part."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...store.files import read_table
from ...store.published import Published
from .. import sentences
from ..charts import backtest_columns, chart_tables, history_steps
from ..language import Language
from ..outlook import Row, main_level, positions, records
from .evidence import series_evidence
from .packing import packed
from .trends import Trend, trends

_SERIES = 500  # in a part: about 6 MB, which a browser loads in a tenth of a second


@dataclass(frozen=True)
class Part:
    ranks: list[int]
    """The places of its series in the outlook."""
    trends: dict[str, Trend]
    tables: dict[str, Any]


def parts_of(published: Published, outlook: pd.DataFrame, words: Language) -> Iterator[Part]:
    """In the order of the stored prices, so that each table is read about once."""
    notes, lines = _notes(published, outlook, words), published.optional("ceiling_lines")
    level, steps = main_level(outlook), history_steps(len(outlook))
    for batch in published.prices():
        owner = positions(batch, outlook["unique_id"])
        ranks, recent = pd.unique(owner[owner >= 0]), np.ones(len(owner), dtype=bool)
        recent[:-steps] = owner[:-steps] != owner[steps:]  # each series' last rows
        for start in range(0, len(ranks), _SERIES):
            own = outlook.iloc[ranks[start : start + _SERIES]]
            history = batch[recent & np.isin(owner, own.index)]
            # Picking out the series is needless work where they are all there are.
            series = None if len(own) == len(outlook) else own["unique_id"].tolist()
            forecasts = published.table("forecasts", series=series)
            backtest = read_table(published.file("backtest"), backtest_columns(level), series, categories=["unique_id"])
            tables = chart_tables(history, forecasts, backtest, own)
            tables |= series_evidence(published, series, own, words) | {"notes": notes.iloc[own.index]}
            if lines is not None:
                tables["ceilings"] = _ceilings(lines, own)
            packs = {name: packed(table, own["unique_id"]) for name, table in tables.items()}
            yield Part(own.index.tolist(), trends(history, forecasts, level), packs)


def _ceilings(lines: pd.DataFrame, outlook: pd.DataFrame) -> pd.DataFrame:
    """An open end becomes a date beyond any chart."""
    own = lines[lines["unique_id"].isin(outlook["unique_id"])]
    return own.fillna({"start": np.datetime64("1678-01-01"), "end": np.datetime64("2262-01-01")})


def _notes(published: Published, outlook: pd.DataFrame, words: Language) -> pd.DataFrame:
    """A row a series. A cell of several sentences has one on each line."""
    level, found = main_level(outlook), sentences.quality_notes(published, words)
    extents = {row["unique_id"]: row for row in records(published.quality[["unique_id", "points", "first_ds"]])}
    past = sentences.past_sentences(published, outlook, words)
    ceilings = sentences.ceiling_sentences(published, outlook, words)

    def notes(row: Row) -> dict[str, str]:
        name = row["unique_id"]
        first, last = words.date(extents[name]["first_ds"]), words.date(row["last_ds"])
        extent = words.say("quality.extent", extents[name]["points"], first=first, last=last)
        return {
            "unique_id": name,
            "forecast": sentences.forecast_sentence(row, level, words),
            "past": "\n".join(past.get(name, ())),
            "ceiling": ceilings.get(name, ""),
            "record": sentences.record_sentence(row, words),
            "month": sentences.month_sentence(row, words),
            "quality": "\n".join([extent, *(found[name] or [words.say("quality.clean")])]),
        }

    return pd.DataFrame(map(notes, records(outlook)))
