"""Rows that only a file's earlier version gave. They are named, and never deleted unasked."""

import logging
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from statistics import median_high, median_low

import numpy as np
import pandas as pd

from ..store.files import read_table
from ..store.history import History, cells_file, standing
from ..store.last_read import earlier_version, given_elsewhere
from ..store.notices import Notice, Notices
from ..store.rows import Rows
from ..store.transaction import Transaction
from ..text import listed

log = logging.getLogger(__name__)
Key = tuple[str, date]
_MOST = 10  # rows of one series: a file that lacks more is another table under the same name, not a mended one


@dataclass(frozen=True)
class Dropped:
    """What a file's new version lacks."""

    source: str
    identity: str
    keys: list[Key]
    mended: bool
    """It still covers the earlier version's last day, which a file that is overwritten each day does not."""


def dropped_rows(
    history: History, source: str, identity: str, series: dict[str, Rows], name_now: Callable[[str], str]
) -> Dropped:
    """Days that roll off the start of a file which has moved on are not among them."""
    ends = [dates[-1] for _, dates in earlier_version(history.workspace, identity)]
    if not ends:
        return Dropped(source, identity, [], mended=False)
    # Medians over the series, since either version may hold a row under a wrong date.
    first, earlier_end = median_high(rows.dates[0] for rows in series.values()), median_low(ends)
    moved_on = median_high(rows.dates[-1] for rows in series.values()) > earlier_end
    keys, replaced = [], []
    for given, dates in earlier_version(history.workspace, identity):
        name = name_now(given)
        gone = np.setdiff1d(dates, series[name].dates, assume_unique=True) if name in series else dates
        gone = gone[gone >= first] if moved_on else gone
        if len(gone) > _MOST:
            replaced.append(name)
        else:
            keys += [(name, day) for day in gone.tolist()]
    if replaced:
        log.info("%s no longer gives many prices of %s. They stay in the history.", source, listed(replaced))
    return Dropped(source, identity, keys, mended=bool(first <= earlier_end))


def name_withdrawn(history: History, transaction: Transaction, notices: Notices, dropped: Dropped) -> None:
    """Call it when the import is in the transaction, so that the rows of other new files count."""
    keys, shared = set(dropped.keys), set()
    for rows in given_elsewhere(transaction, dropped.identity, {name for name, _ in keys}) if keys else ():
        shared |= keys.intersection(_keys(rows))
    for key in sorted(keys):
        if (held := notices.on(*key)) and held.kind == "held":
            keys.remove(key)
            if dropped.mended and key not in shared:
                notices.put(replace(held, kind="withdrawn", until=None))
    for key, old, new, source in _last_set(history, transaction, keys):
        seconded = key in shared and math.isnan(old)  # another file gives that date, and changed nothing
        if source in (dropped.source, "rename") and not math.isnan(new) and not seconded:
            notices.add(Notice("withdrawn", *key, new, dropped.source, before=old))


def _last_set(history: History, transaction: Transaction, keys: set[Key]) -> Iterator[tuple[Key, float, float, str]]:
    """The latest change to each of these prices: the value before it, the value after it, and its source."""
    keys = set(keys)
    for number in reversed(standing(history.journal)):
        if not keys:
            return
        cells = read_table(transaction.current(cells_file(number)), series={name for name, _ in keys})
        cells = cells[(cells["column"] == "y") & cells["ds"].isin(pd.to_datetime(list({day for _, day in keys})))]
        for key, old, new, source in zip(_keys(cells), cells["old"], cells["new"], cells["source"], strict=True):
            if key in keys:
                keys.remove(key)
                yield key, old, new, source


def _keys(rows: pd.DataFrame) -> Iterator[Key]:
    return zip(rows["unique_id"].tolist(), rows["ds"].dt.date, strict=True)
