"""A run's leaderboard and alerts, as tables in Prefect's interface."""

from pathlib import Path

import pandas as pd
from prefect.artifacts import create_table_artifact

from ..core.store.files import read_table

_MOST_ROWS = 500


def show_results(leaderboard: Path, alerts: Path, *, synthetic: bool) -> None:
    scores = read_table(leaderboard, ["unique_id", "model", "points", "mae", "naive_mae", "skill", "verdict"])
    if len(scores) > _MOST_ROWS:
        scores = scores[scores["model"] == "ensemble"]
    on = " on synthetic prices" if synthetic else ""
    _show("leaderboard", scores.round(3), f"Backtest errors{on}, beside those of the naive forecast")
    _show("alerts", read_table(alerts, ["kind", "message"]), f"What needs attention{on}")


def _show(key: str, table: pd.DataFrame, description: str) -> None:
    rows = table.head(_MOST_ROWS).astype(object)
    description += f" (the first {len(rows)} of {len(table):,})" if len(rows) < len(table) else ""
    create_table_artifact(rows.where(rows.notna(), None).to_dict("records"), key=key, description=description)
