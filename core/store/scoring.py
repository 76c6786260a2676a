"""One month's issued forecasts against the prices, but for those that a correction or a new unit has made unfair."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats
from ..prices.table import KEY
from .files import column_names, digest, empty_table, read_pieces
from .history import Change, corrections, names_now, renames
from .issued import FROM_ORIGIN, latest

STEP = ["unique_id", "step"]
_ISSUE = [*FROM_ORIGIN, "issue"]
_REVISED = 0.02  # a source's revision up to this share is routine, and leaves the forecasts in the record
_SAME_FACTOR = 1.25  # an accepted step's factor holds that day's real move too
_ROUNDING = 1e-6


class Scoring:
    """`steps` are the accepted changes of unit. `prices` has y, and truth (y unless flagged), by series and date."""

    def __init__(self, journal: list[Change], steps: pd.DataFrame, levels: list[str]) -> None:
        self._journal, self._steps, self._levels = journal, steps, levels
        self._corrected = [(name, pd.Timestamp(day)) for name, days in corrections(journal).items() for day in days]
        counts = [f"{term}_{level}" for level in levels for term in ("bounded", "inside")]
        types = {"unique_id": "str"} | dict.fromkeys(["step", "points", "set_aside", *counts], "int64")
        self.no_sums = empty_table(types | {"error": "float64", "naive_error": "float64"})

    def mark(self, first: pd.Timestamp, last: pd.Timestamp) -> str:
        """Changes with whatever, besides the prices, decides the sums of forecasts between these dates."""
        corrected = [(name, day) for name, day in self._corrected if first <= day <= last]
        return digest(list(renames(self._journal)), self._levels, corrected, self._steps[self._steps["ds"] <= last])

    def sums(self, file: Path, prices: pd.DataFrame) -> pd.DataFrame:
        total, issues, newest = self.no_sums, None, prices.index.get_level_values("ds").max()
        for piece in read_pieces(file):
            if len(due := piece[piece["ds"] <= newest]):
                issues = self._issues(file, prices) if issues is None else issues
                rows = due.merge(issues, on=_ISSUE)
                rows = rows.assign(unique_id=rows["name"], y=_looked_up(prices["truth"], rows["name"], rows["ds"]))
                total = added(total, self._terms(rows[rows["y"].notna()]))
        return total

    def _issues(self, file: Path, prices: pd.DataFrame) -> pd.DataFrame:
        """For each issue that counts: today's name, its last price's date, its scale now, and whether it is void."""
        columns = [name for name in column_names(file) if name in (*_ISSUE, "step", "naive", "change", "last_ds")]
        issues = pd.concat([piece[piece["step"] == 1] for piece in read_pieces(file, columns)], ignore_index=True)
        dated = issues.get("last_ds", issues["origin"].where(issues["origin"].isna()))  # version 1 did not keep it
        name, start, naive = names_now(issues, self._journal), dated.fillna(issues["origin"]), issues["naive"]
        price = _looked_up(prices["y"], name, start)
        ratio = np.where((price == naive) | (np.isnan(price) & dated.isna()), 1.0, price / naive)
        corrected = pd.MultiIndex.from_arrays([name, start]).isin(self._corrected) if self._corrected else np.False_
        same = np.abs(ratio - 1) <= np.where(corrected, _ROUNDING, _REVISED)
        rescaled = ~same & ~corrected & self._is_unit(name, ratio)
        void = ~same & ~rescaled
        standing = issues.assign(unique_id=name)[~void]
        standing = standing[latest(standing)].drop_duplicates(FROM_ORIGIN)  # two series may have been joined
        found = issues[_ISSUE].assign(name=name, start=start, scale=np.where(rescaled, ratio, 1.0), void=void)
        return found[void | found.index.isin(standing.index)]

    def _is_unit(self, names: pd.Series, ratio: Floats) -> Bools:
        """Cleaning rescales the past by a hundred or more, and an accepted file may restate it by any factor."""
        factors = dict(zip(self._steps["unique_id"], self._steps["factor"], strict=True))
        logs = np.log10(np.where((ratio > 0) & np.isfinite(ratio), ratio, np.nan))
        accepted = np.log10([factors.get(name, np.nan) for name in names.tolist()])
        by_cleaning = (np.abs(logs - logs.round()) < _ROUNDING) & (np.abs(logs.round()) >= 2)
        return np.asarray(by_cleaning | (np.abs(logs - accepted) < np.log10(_SAME_FACTOR)))

    def _across_a_step(self, rows: pd.DataFrame) -> Bools:
        """Forecasts in the old unit of prices in the new, where nothing has brought the two to one unit."""
        pairs = rows.loc[rows["scale"] == 1, ["unique_id", "start", "ds", "y", "naive"]].reset_index()
        pairs = pairs.merge(self._steps[[*KEY, "factor"]], on="unique_id", suffixes=("", "_step"))
        share = np.log((pairs["y"] / pairs["naive"]).where(lambda ratio: ratio > 0)) / np.log(pairs["factor"])
        across = (pairs["start"] < pairs["ds_step"]) & (pairs["ds_step"] <= pairs["ds"]) & (share > 0.5)
        return np.asarray(rows.index.isin(pairs.loc[across, "index"]))

    def _terms(self, rows: pd.DataFrame) -> pd.DataFrame:
        def scaled(column: str) -> Floats:
            return np.asarray(rows.get(column, np.nan) * rows["scale"])

        aside = rows["void"].to_numpy() | (self._across_a_step(rows) if len(self._steps) else False)
        y = np.where(aside, np.nan, rows["y"])
        counts = {"points": ~aside, "set_aside": aside}
        for level in self._levels:
            low, high = scaled(f"lo_{level}"), scaled(f"hi_{level}")
            counts |= {f"bounded_{level}": ~np.isnan(low) & ~aside, f"inside_{level}": (low <= y) & (y <= high)}
        errors = {"error": np.abs(scaled("yhat") - y), "naive_error": np.abs(scaled("naive") - y)}
        terms = {name: counted.astype(np.int64) for name, counted in counts.items()} | errors
        return pd.DataFrame({key: rows[key] for key in STEP} | terms)


def added(total: pd.DataFrame, more: pd.DataFrame) -> pd.DataFrame:
    return (pd.concat([total, more]) if len(total) else more).groupby(STEP, as_index=False).sum()


def _looked_up(values: pd.Series, names: pd.Series, dates: pd.Series) -> Floats:
    return np.asarray(values.reindex(pd.MultiIndex.from_arrays([names, dates])))
