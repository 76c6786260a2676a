"""What awaits the user's word: the last run's doubts that no edit has answered, and the open notices."""

from datetime import date

import pandas as pd

from staplecast.core.pipeline.notices import notice_alerts
from staplecast.core.prices.doubts import KINDS
from staplecast.core.store.confirmations import confirmed_prices
from staplecast.core.store.files import read_table
from staplecast.core.store.history import read_journal, renamed
from staplecast.core.store.published import Record, table_file
from staplecast.core.store.workspace import PRICES, Workspace

_NO_FAULT = ("leap", "unit")  # believed, and so shown only while they are recent


def unsettled(workspace: Workspace, today: date) -> pd.DataFrame:
    """As alerts, those that are `current` first. It takes no lock, so that it serves during a run."""
    rows = pd.concat([_doubts(workspace), notice_alerts(workspace, today).assign(current=True)], ignore_index=True)
    rows = rows.reindex(columns=["kind", "unique_id", "ds", "value", "before", "before_ds", "other", "current"])
    return rows.astype({"current": bool}).sort_values("current", ascending=False, kind="stable")


def _doubts(workspace: Workspace) -> pd.DataFrame | None:
    if (record := Record.load(workspace)) is None or not workspace.has(table_file("doubts")):
        return None
    doubts = workspace.table(table_file("doubts"))
    doubts = doubts[doubts["current"] | ~doubts["kind"].isin(_NO_FAULT)]
    journal = read_journal(workspace)
    if len(doubts) and len(journal) != record.change:
        doubts = doubts.assign(unique_id=doubts["unique_id"].replace(renamed(journal, record.change)))
        stored = read_table(workspace.root / PRICES, ["unique_id", "ds", "y"], set(doubts["unique_id"]))
        doubts = doubts[_among(doubts, stored)]
    doubts = doubts[~_among(doubts, confirmed_prices(workspace))].sort_values("ds", ascending=False, kind="stable")
    return doubts.sort_values("kind", key=lambda kinds: kinds.map(KINDS.index), kind="stable")


def _among(doubts: pd.DataFrame, prices: pd.DataFrame) -> pd.Series:
    own = pd.MultiIndex.from_frame(doubts[["unique_id", "ds", "value"]])
    return pd.Series(own.isin(pd.MultiIndex.from_frame(prices[["unique_id", "ds", "y"]])), doubts.index, bool)
