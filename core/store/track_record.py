"""How the issued forecasts have turned out, against the prices that came."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd

from ..prices.table import KEY
from .files import BATCH_ROWS, column_names, date_span, digest, read_pieces, row_count, table_writer
from .history import Change
from .scoring import STEP, Scoring, added
from .transaction import Transaction
from .unit_changes import accepted_steps
from .workspace import ISSUED, RESULTS, Workspace

_SUMS = f"{RESULTS}/monthly_scores.parquet"
_PRICE = [*KEY, "y", "status"]


def score(workspace: Workspace, transaction: Transaction, clean: Path, journal: list[Change]) -> pd.DataFrame:
    """The live track record: unique_id, step, points, mae, naive_mae, skill, cover_{level}, set_aside.

    A month's sums are worked out again only when its forecasts, or the prices that they rest on or aim at, change.
    """
    spans = {file: date_span(file, ("last_ds", "origin", "ds")) for file in transaction.listing(ISSUED)}
    levels = list(dict.fromkeys(name[3:] for file in spans for name in column_names(file) if name.startswith("lo_")))
    prices = _Prices(clean, min(first for first, _ in spans.values()))
    scoring = Scoring(journal, accepted_steps(workspace, journal), levels)
    keys = {
        digest(file.name, row_count(file), prices.mark(*span), scoring.mark(*span)): file
        for file, span in spans.items()
    }
    total, kept = scoring.no_sums, set()
    with table_writer(transaction.path(_SUMS)) as write:
        for piece in read_pieces(workspace.root / _SUMS) if workspace.has(_SUMS) else ():
            if len(sums := piece[piece["key"].isin(keys)]):
                kept |= set(sums["key"].unique())
                write(sums)
                total = added(total, sums.drop(columns="key"))
        for key, file in keys.items():
            if key not in kept:
                sums = scoring.sums(file, prices.covering(*spans[file]))
                write(sums.assign(key=key).astype({"key": "str"}))
                total = added(total, sums)
    return _means(total, levels)


class _Prices:
    """The clean prices since the first forecast was issued. They stay in memory only if they are few."""

    def __init__(self, clean: Path, since: pd.Timestamp) -> None:
        self._clean, marks, held, count = clean, [], [], 0
        for piece in self._read(since, pd.Timestamp.max):
            marks.append(pd.util.hash_pandas_object(piece, index=False).groupby(piece["ds"]).sum())
            count += len(piece)
            held += [piece] if count <= BATCH_ROWS else []
        self._held = _indexed(held) if count <= BATCH_ROWS else None
        self._marks = pd.concat(marks).groupby(level=0).sum()

    def mark(self, first: pd.Timestamp, last: pd.Timestamp) -> bytes:
        return bytes(self._marks.loc[first:last].to_numpy().tobytes())

    def covering(self, first: pd.Timestamp, last: pd.Timestamp) -> pd.DataFrame:
        return _indexed(self._read(first, last)) if self._held is None else self._held

    def _read(self, first: pd.Timestamp, last: pd.Timestamp) -> Iterator[pd.DataFrame]:
        return (piece[piece["ds"].between(first, last)] for piece in read_pieces(self._clean, _PRICE))


def _indexed(pieces: Iterable[pd.DataFrame]) -> pd.DataFrame:
    rows = pd.concat(pieces)
    return rows.assign(truth=rows["y"].where(rows["status"] == "ok")).set_index(KEY)[["y", "truth"]]


def _means(sums: pd.DataFrame, levels: list[str]) -> pd.DataFrame:
    means = {
        "mae": sums["error"] / sums["points"],
        "naive_mae": sums["naive_error"] / sums["points"],
        "skill": 1 - sums["error"] / sums["naive_error"].where(sums["naive_error"] > 0),
        **{f"cover_{level}": sums[f"inside_{level}"] / sums[f"bounded_{level}"] for level in levels},
    }
    return pd.concat([sums[[*STEP, "points"]], pd.DataFrame(means), sums["set_aside"]], axis=1)
