"""How the issued forecasts have turned out, against the prices that came."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ..prices.table import KEY
from .files import BATCH_ROWS, column_names, date_span, digest, read_pieces, row_count, table_writer
from .history import Change, corrections, names_now, renames
from .issued import FROM_ORIGIN, latest
from .transaction import Transaction
from .unit_changes import accepted_steps
from .workspace import ISSUED, RESULTS, Workspace

_SUMS = f"{RESULTS}/monthly_scores.parquet"
_PRICE = [*KEY, "y", "status"]
_ISSUE, _STEP = [*FROM_ORIGIN, "issue"], ["unique_id", "step"]
_REVISED = 0.02  # a source's revision up to this share is routine, and leaves the forecasts in the record
_SAME_FACTOR = 1.25  # an accepted step's factor holds that day's real move too


def score(workspace: Workspace, transaction: Transaction, clean: Path, journal: list[Change]) -> pd.DataFrame:
    """The live track record: unique_id, step, points, mae, naive_mae, skill, cover_{level}, set_aside.

    A month's sums are worked out again only when its forecasts, or the prices that they rest on or aim at, change.
    """
    spans = {file: date_span(file, ("last_ds", "origin", "ds")) for file in transaction.listing(ISSUED)}
    levels = list(dict.fromkeys(name[3:] for file in spans for name in column_names(file) if name.startswith("lo_")))
    prices = _Prices(clean, min(first for first, _ in spans.values()))
    judge = _Judge(journal, accepted_steps(workspace, journal), levels)
    keys = {
        digest(file.name, row_count(file), prices.mark(*span), judge.mark(*span)): file for file, span in spans.items()
    }
    total, kept = judge.no_sums, set()
    with table_writer(transaction.path(_SUMS)) as write:
        for piece in read_pieces(workspace.root / _SUMS) if workspace.has(_SUMS) else ():
            if len(sums := piece[piece["key"].isin(keys)]):
                kept |= set(sums["key"].unique())
                write(sums)
                total = _added(total, sums.drop(columns="key"))
        for key, file in keys.items():
            if key not in kept:
                sums = judge.sums(file, prices.between(*spans[file]))
                write(sums.assign(key=key).astype({"key": "str"}))
                total = _added(total, sums)
    return _means(total, levels)


class _Prices:
    """The clean prices since the first forecast was issued. They are held only while they are few."""

    def __init__(self, clean: Path, since: pd.Timestamp) -> None:
        self._clean = clean
        self._held = list(self._read(since, pd.Timestamp.max)) if row_count(clean) <= BATCH_ROWS else None
        pieces = self._read(since, pd.Timestamp.max) if self._held is None else self._held
        marks = [pd.util.hash_pandas_object(piece, index=False).groupby(piece["ds"]).sum() for piece in pieces]
        self._marks = pd.concat(marks).groupby(level=0).sum()

    def mark(self, first: pd.Timestamp, last: pd.Timestamp) -> bytes:
        return bytes(self._marks.loc[first:last].to_numpy().tobytes())

    def between(self, first: pd.Timestamp, last: pd.Timestamp) -> pd.DataFrame:
        """y and truth (y, unless it is flagged), by series and date."""
        rows = pd.concat(self._read(first, last) if self._held is None else self._held)
        return rows.assign(truth=rows["y"].where(rows["status"] == "ok")).set_index(KEY)[["y", "truth"]]

    def _read(self, first: pd.Timestamp, last: pd.Timestamp) -> Iterator[pd.DataFrame]:
        return (piece[piece["ds"].between(first, last)] for piece in read_pieces(self._clean, _PRICE))


class _Judge:
    """Sums a month's errors, but for the forecasts that a correction or a change of unit has made unfair."""

    def __init__(self, journal: list[Change], steps: pd.DataFrame, levels: list[str]) -> None:
        self._journal, self._steps, self._levels = journal, steps, levels
        self._corrected = [(name, pd.Timestamp(day)) for name, days in corrections(journal).items() for day in days]
        counts = ["step", "points", *(f"{term}_{level}" for level in levels for term in ("bounded", "inside"))]
        types = {"unique_id": "str"} | dict.fromkeys([*counts, "set_aside"], "int64")
        types |= {"error": "float64", "naive_error": "float64"}
        self.no_sums = pd.DataFrame(columns=list(types)).astype(types)

    def mark(self, first: pd.Timestamp, last: pd.Timestamp) -> str:
        corrected = [(name, day) for name, day in self._corrected if first <= day <= last]
        return digest(list(renames(self._journal)), self._levels, corrected, self._steps[self._steps["ds"] <= last])

    def sums(self, file: Path, prices: pd.DataFrame) -> pd.DataFrame:
        issues, total = self._issues(file, prices), self.no_sums
        for piece in read_pieces(file):
            rows = piece.join(issues, on=_ISSUE, how="inner")
            rows = rows.assign(unique_id=rows["name"], y=_looked_up(prices["truth"], rows["name"], rows["ds"]))
            total = _added(total, self._terms(rows.dropna(subset="y").reset_index(drop=True)))
        return total

    def _issues(self, file: Path, prices: pd.DataFrame) -> pd.DataFrame:
        """For each issue that counts: today's name, its last price's date, its scale now, and whether it is void."""
        columns = [name for name in column_names(file) if name in (*_ISSUE, "step", "naive", "change", "last_ds")]
        issues = pd.concat([piece[piece["step"] == 1] for piece in read_pieces(file, columns)], ignore_index=True)
        dated = issues.reindex(columns=["last_ds"])["last_ds"].astype(issues["origin"].dtype)  # not in version 1
        name, start = names_now(issues, self._journal), dated.fillna(issues["origin"])
        price = _looked_up(prices["y"], name, start)
        price = price.mask(price.isna() & dated.isna(), issues["naive"])
        ratio = (price / issues["naive"]).mask(price == issues["naive"], 1.0)
        corrected = pd.MultiIndex.from_arrays([name, start]).isin(self._corrected)
        same = (ratio - 1).abs() <= np.where(corrected, 1e-6, _REVISED)
        rescaled = ~same & ~corrected & self._is_unit(name, ratio)
        void = ~same & ~rescaled
        standing = issues.assign(unique_id=name)[~void]
        standing = standing[latest(standing)].drop_duplicates(FROM_ORIGIN)  # two series may have been joined
        issues = issues.assign(name=name, start=start, scale=ratio.where(rescaled, 1.0), void=void)
        return issues[void | issues.index.isin(standing.index)].set_index(_ISSUE)[["name", "start", "scale", "void"]]

    def _is_unit(self, names: pd.Series, ratio: pd.Series) -> pd.Series:
        """Cleaning rescales the past by a power of ten, and an accepted file may restate it by any factor."""
        logs = np.log10(ratio.where(ratio > 0))
        accepted = np.log10(names.map(self._steps.groupby("unique_id")["factor"].last()).astype("float64"))
        by_cleaning = ((logs - logs.round()).abs() < 1e-6) & (logs.abs() > 1.5)
        return by_cleaning | ((logs - accepted).abs() < np.log10(_SAME_FACTOR))

    def _across_a_step(self, rows: pd.DataFrame) -> pd.Series:
        """Forecasts in the old unit of prices in the new, where nothing has brought the two to one unit."""
        pairs = rows.loc[rows["scale"] == 1, ["unique_id", "start", "ds", "y", "naive"]].reset_index()
        pairs = pairs.merge(self._steps[[*KEY, "factor"]], on="unique_id", suffixes=("", "_step"))
        stepped = np.log((pairs["y"] / pairs["naive"]).where(lambda ratio: ratio > 0)) / np.log(pairs["factor"]) > 0.5
        across = (pairs["start"] < pairs["ds_step"]) & (pairs["ds_step"] <= pairs["ds"]) & stepped
        return rows.index.isin(pairs.loc[across, "index"])

    def _terms(self, rows: pd.DataFrame) -> pd.DataFrame:
        aside = rows["void"] | self._across_a_step(rows) if len(self._steps) else rows["void"]
        y, scale = rows["y"].mask(aside), rows["scale"]
        terms = {"points": ~aside, "set_aside": aside}
        terms |= {"error": (rows["yhat"] * scale - y).abs(), "naive_error": (rows["naive"] * scale - y).abs()}
        for level in self._levels:
            low, high = (rows.get(f"{side}_{level}", np.nan) * scale for side in ("lo", "hi"))
            terms |= {f"bounded_{level}": low.notna() & ~aside, f"inside_{level}": y.between(low, high)}
        return rows[_STEP].assign(**terms).astype(self.no_sums.dtypes)


def _looked_up(values: pd.Series, names: pd.Series, dates: pd.Series) -> pd.Series:
    return values.reindex(pd.MultiIndex.from_arrays([names, dates])).set_axis(names.index)


def _added(total: pd.DataFrame, more: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([total, more]).groupby(_STEP, as_index=False).sum()


def _means(sums: pd.DataFrame, levels: list[str]) -> pd.DataFrame:
    return sums[[*_STEP, "points"]].assign(
        mae=sums["error"] / sums["points"],
        naive_mae=sums["naive_error"] / sums["points"],
        skill=1 - sums["error"] / sums["naive_error"].where(sums["naive_error"] > 0),
        **{f"cover_{level}": sums[f"inside_{level}"] / sums[f"bounded_{level}"] for level in levels},
        set_aside=sums["set_aside"],
    )
