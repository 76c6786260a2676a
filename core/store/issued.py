"""Every forecast that was published, in a file for each month of origins, and how it has turned out."""

from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

from ..prices.table import KEY
from .files import digest, read_table
from .history import Change, now
from .transaction import Transaction
from .workspace import ISSUED, RESULTS, Workspace

_SUMS = f"{RESULTS}/monthly_scores.parquet"
_ISSUE = ["unique_id", "origin"]


def issue(
    workspace: Workspace, transaction: Transaction, forecasts: pd.DataFrame, summary: pd.DataFrame, change: int
) -> None:
    """Add the forecasts of each series, unless they are the ones last issued for it from the same origin."""
    known = summary[["unique_id", "origin", "last_y"]].rename(columns={"last_y": "naive"})
    rows = known.merge(forecasts.drop(columns="note"), on="unique_id")
    rows.insert(2, "step", rows.groupby("unique_id").cumcount() + 1)
    for month, fresh in rows.groupby(rows["origin"].dt.to_period("M")):
        name, stored = f"{ISSUED}/{month}.parquet", None
        if workspace.has(name):
            stored = workspace.table(name)
            last = _latest(stored[stored["origin"].isin(fresh["origin"].unique())]).reindex(columns=fresh.columns)
            differs = ~pd.concat([last, fresh]).duplicated().to_numpy()[len(last) :]
            fresh = fresh[fresh["unique_id"].isin(fresh["unique_id"][differs])]
        if len(fresh):
            number = 1 if stored is None else stored["issue"].max() + 1
            fresh = fresh.assign(issue=number, issued_at=now(), change=change)
            transaction.put_table(name, pd.concat([stored, fresh]))


def score(
    workspace: Workspace, transaction: Transaction, clean: pd.DataFrame, renames: dict[int, Change]
) -> pd.DataFrame:
    """The live track record: unique_id, step, points, mae, naive_mae, skill, cover_{level}.

    A month's sums are worked out again only when its forecasts, or the prices that they aim at, have changed.
    """
    truth = clean.loc[clean["status"] == "ok", [*KEY, "y"]]
    by_date = pd.util.hash_pandas_object(truth, index=False).groupby(truth["ds"]).sum()
    kept = dict(iter(workspace.table(_SUMS).groupby("key"))) if workspace.has(_SUMS) else {}
    files = {
        file.name: file for root in (workspace.root, transaction.folder) for file in root.glob(f"{ISSUED}/*.parquet")
    }
    months = []
    for name, file in sorted(files.items()):
        count, first, last = _extent(file)
        key = digest(name, count, by_date.loc[first:last].to_numpy().tobytes(), list(renames))
        if key not in kept:
            forecasts = _latest(_as_named_now(read_table(file), renames))
            kept[key] = _sums(forecasts.merge(truth[truth["ds"].between(first, last)], on=KEY)).assign(key=key)
        months.append(kept[key])
    sums = pd.concat(months, ignore_index=True)
    transaction.put_table(_SUMS, sums)
    return _means(sums.drop(columns="key").groupby(["unique_id", "step"], as_index=False).sum())


def _latest(issued: pd.DataFrame) -> pd.DataFrame:
    """A revision can bring a second forecast from one origin. The later one is what the user was left with."""
    return issued[issued["issue"] == issued.groupby(_ISSUE)["issue"].transform("max")]


def _as_named_now(issued: pd.DataFrame, renames: dict[int, Change]) -> pd.DataFrame:
    for number, change in renames.items():
        issued.loc[(issued["unique_id"] == change.series) & (issued["change"] < number), "unique_id"] = change.new_name
    return issued.drop_duplicates([*_ISSUE, "step", "issue"]) if renames else issued


def _extent(file: Path) -> tuple[int, pd.Timestamp, pd.Timestamp]:
    """The number of forecasts and their first and last date, from the file's footer."""
    footer = pq.read_metadata(file)
    column = footer.schema.names.index("ds")
    ranges = [footer.row_group(group).column(column).statistics for group in range(footer.num_row_groups)]
    return footer.num_rows, pd.Timestamp(min(r.min for r in ranges)), pd.Timestamp(max(r.max for r in ranges))


def _sums(scored: pd.DataFrame) -> pd.DataFrame:
    y = scored["y"]
    terms = {"points": 1, "error": (scored["yhat"] - y).abs(), "naive_error": (scored["naive"] - y).abs()}
    for level in _levels(scored, "lo_"):
        terms[f"bounded_{level}"] = scored[f"lo_{level}"].notna()
        terms[f"inside_{level}"] = y.between(scored[f"lo_{level}"], scored[f"hi_{level}"])
    return scored[["unique_id", "step"]].assign(**terms).groupby(["unique_id", "step"], as_index=False).sum()


def _means(sums: pd.DataFrame) -> pd.DataFrame:
    return sums[["unique_id", "step", "points"]].assign(
        mae=sums["error"] / sums["points"],
        naive_mae=sums["naive_error"] / sums["points"],
        skill=1 - sums["error"] / sums["naive_error"].where(sums["naive_error"] > 0),
        **{f"cover_{level}": sums[f"inside_{level}"] / sums[f"bounded_{level}"] for level in _levels(sums, "inside_")},
    )


def _levels(table: pd.DataFrame, prefix: str) -> list[str]:
    return [column.removeprefix(prefix) for column in table.columns if column.startswith(prefix)]
