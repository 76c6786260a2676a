import shutil
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from staplecast.core import Forecaster
from staplecast.core.store import edits
from staplecast.core.store.published import load_published
from staplecast.core.store.workspace import open_workspace

from ..pipeline.runs import published
from .make_fixture import FORECAST, prices_until

NAMES = ["Rice (synthetic)", "Telur (synthetic)"]


@pytest.fixture
def root(tmp_path):
    return Path(shutil.copytree(Path(__file__).with_name("workspace-v1"), tmp_path / "ws"))


def test_its_publication_loads(root):
    with open_workspace(root) as workspace:
        stored = load_published(workspace)
    assert stored.results.summary["unique_id"].tolist() == NAMES
    assert stored.track_record["points"].sum() == 4


def test_it_refreshes_with_its_edits_and_its_issued_forecasts(root):
    old_names = pd.DataFrame({"unique_id": ["Eggs (synthetic)", "Rice (synthetic)", "Sugar (synthetic)"]})
    rows = old_names.merge(pd.DataFrame({"ds": pd.to_datetime(["2025-09-26", "2025-10-02"])}), how="cross")
    rows.assign(y=[30_000.0, 30_000, 12_500, 12_500, 15_000, 15_000]).to_parquet(root.parent / "feed.parquet")
    sources = [{"kind": "files", "path": "feed.parquet"}]
    workspace = published(root.parent, sources=sources, forecast=FORECAST, today=date(2025, 10, 2))
    prices = workspace.table("prices.parquet").pivot(index="ds", columns="unique_id", values="y")
    assert prices.loc["2025-09-26"].to_dict() == dict(zip(NAMES, [12_300, 30_000], strict=True))
    assert workspace.table("forecasts.parquet")["ds"].min() == pd.Timestamp("2025-10-03")
    assert load_published(workspace).track_record["points"].sum() == 8


def test_its_changes_can_be_undone(root):
    with open_workspace(root) as workspace:
        for _ in range(4):
            edits.undo(workspace)
        counts = workspace.table("prices.parquet").groupby("unique_id").size()
    assert counts.to_dict() == {f"{name} (synthetic)": 213 for name in ("Eggs", "Rice", "Sugar")}


def test_a_saved_forecaster_predicts_and_updates_with_every_model():
    model = Forecaster.load(Path(__file__).with_name("forecaster-v1.staplecast"))
    assert model.predict()["ds"].dt.strftime("%m-%d").tolist() == ["09-30", "10-01", "10-02"] * 2
    stored = set(model.leaderboard()["model"])
    assert {"svr", "arima", "linear", "smoothing", "arima_lstm", "boosted", "network"} <= stored

    model.update(prices_until("2025-10-06").query("~unique_id.str.match('Sugar')"))
    summary, board = model.summary(), model.leaderboard()
    assert (summary["ds"] == "2025-10-09").all()
    assert summary["change"].abs().max() < 0.05
    assert stored <= set(board.loc[board["note"] == "", "model"])
