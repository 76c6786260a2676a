"""Every forecast that was published, in a file for each month of origins."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from .files import read_pieces, write_batches
from .history import now
from .transaction import Transaction
from .workspace import ISSUED

FROM_ORIGIN = ["unique_id", "origin"]


def issue(transaction: Transaction, forecasts: pd.DataFrame, summary: pd.DataFrame, change: int) -> None:
    """Add the forecasts of each series, unless they are the ones last issued for it from the same origin."""
    known = summary[[*FROM_ORIGIN, "last_y"]].rename(columns={"last_y": "naive"})
    rows = known.merge(forecasts.drop(columns="note"), on="unique_id")
    rows.insert(2, "step", rows.groupby("unique_id").cumcount() + 1)
    for month, fresh in rows.groupby(rows["origin"].dt.to_period("M")):
        name = f"{ISSUED}/{month}.parquet"
        stored = transaction.current(name)
        number, fresh = _news(stored, fresh) if stored.exists() else (1, fresh)
        if len(fresh):
            last_ds = fresh["unique_id"].map(summary.set_index("unique_id")["last_ds"])
            fresh = fresh.assign(issue=number, issued_at=now(), change=change, last_ds=last_ds)
            write_batches(transaction.path(name), _extended(stored, fresh) if stored.exists() else [fresh])


def latest(issued: pd.DataFrame) -> pd.Series:
    """A revision can bring a second forecast from one origin. The later one is what the user was left with."""
    return issued["issue"] == issued.groupby(FROM_ORIGIN)["issue"].transform("max")


def _news(stored: Path, fresh: pd.DataFrame) -> tuple[int, pd.DataFrame]:
    """The next issue's number, and the rows of the series whose forecasts differ from their last."""
    origins, highest, repeated = fresh["origin"].unique(), 0, False
    for piece in read_pieces(stored, ["origin", "issue"]):
        highest, repeated = max(highest, piece["issue"].max()), repeated or piece["origin"].isin(origins).any()
    if repeated:
        earlier = pd.concat([piece[piece["origin"].isin(origins)] for piece in read_pieces(stored)], ignore_index=True)
        last = earlier[latest(earlier)].reindex(columns=fresh.columns)
        differs = ~pd.concat([last, fresh]).duplicated().to_numpy()[len(last) :]
        fresh = fresh[fresh["unique_id"].isin(fresh["unique_id"][differs].unique())]
    return highest + 1, fresh


def _extended(stored: Path, fresh: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The stored rows and then the fresh, with the columns of both: the intervals' levels may have changed."""
    for piece in read_pieces(stored):
        yield pd.concat([piece, fresh[:0]])
    yield pd.concat([piece[:0], fresh])
