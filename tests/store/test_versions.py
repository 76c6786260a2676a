import copy
import json
import pickle
import shutil
import zipfile
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from staplecast.core import Forecaster
from staplecast.core.errors import StaplecastError
from staplecast.core.pipeline.rebuild import rebuild_reports
from staplecast.core.store import edits, migrations
from staplecast.core.store.published import load_published
from staplecast.core.store.saved_forecaster import load_state
from staplecast.core.store.workspace import open_workspace

from ..pipeline.runs import fingerprint, published
from .make_fixture import FORECAST, prices_until

WORKSPACE, SAVED = (Path(__file__).with_name(name) for name in ("workspace-v1", "forecaster-v1.staplecast"))
NAMES = ["Rice (synthetic)", "Telur (synthetic)"]


only_version_1 = pytest.mark.parametrize("version", [1])


@pytest.fixture(params=[1, 2])
def version(request):
    return request.param


@pytest.fixture
def root(tmp_path, version):
    return Path(shutil.copytree(Path(__file__).with_name(f"workspace-v{version}"), tmp_path / "ws"))


def format_of(root):
    return json.loads((root / "workspace.json").read_text())["format"]


@only_version_1
def test_it_is_upgraded_once_and_keeps_every_row_and_column(root):
    with open_workspace(root):
        upgraded = fingerprint(root)
    with open_workspace(root):
        assert (format_of(root), fingerprint(root)) == (2, upgraded)
    for file in WORKSPACE.rglob("*.parquet"):
        before = pd.read_parquet(file)
        pd.testing.assert_frame_equal(pd.read_parquet(root / file.relative_to(WORKSPACE))[list(before)], before)


@only_version_1
def test_an_upgrade_that_fails_leaves_version_1_as_it_was(root, monkeypatch):
    def fills_the_disk(change):
        change.put_json("sources.json", {})
        raise OSError(28, "No space left on device")

    monkeypatch.setitem(migrations.WORKSPACE_STEPS, 2, [fills_the_disk])
    before = fingerprint(root)
    with pytest.raises(StaplecastError, match="last good state"), open_workspace(root):
        pass
    assert fingerprint(root) == before


@only_version_1
def test_a_commit_that_version_1_left_unfinished_is_completed_before_the_upgrade(root):
    (root / ".committed").mkdir()
    for name in ("prices.parquet", "results", "workspace.json"):
        (root / name).rename(root / ".committed" / name)
    shutil.copy(WORKSPACE / "workspace.json", root)
    with open_workspace(root) as workspace:
        assert load_published(workspace).summary["unique_id"].tolist() == NAMES
        assert workspace.table("prices.parquet").equals(pd.read_parquet(WORKSPACE / "prices.parquet"))
    assert format_of(root) == 2


def test_its_report_is_made_again(root):
    page, *_ = rebuild_reports(root, "id")
    assert 'lang="id"' in page.read_text(encoding="utf-8")


def test_its_publication_loads(root):
    with open_workspace(root) as workspace:
        stored = load_published(workspace)
    assert stored.summary["unique_id"].tolist() == NAMES
    assert stored.table("track_record")["points"].sum() == 4


def test_it_refreshes_with_its_edits_and_its_issued_forecasts(root):
    old_names = pd.DataFrame({"unique_id": ["Eggs (synthetic)", "Rice (synthetic)", "Sugar (synthetic)"]})
    rows = old_names.merge(pd.DataFrame({"ds": pd.to_datetime(["2025-09-26", "2025-10-02"])}), how="cross")
    rows.assign(y=[30_000.0, 30_000, 12_500, 12_500, 15_000, 15_000]).to_parquet(root.parent / "feed.parquet")
    sources = [{"kind": "files", "path": "feed.parquet"}]
    workspace = published(root.parent, sources=sources, forecast=FORECAST, today=date(2025, 10, 2))
    prices = workspace.table("prices.parquet").pivot(index="ds", columns="unique_id", values="y")
    assert prices.loc["2025-09-26"].to_dict() == dict(zip(NAMES, [12_300, 30_000], strict=True))
    assert workspace.table("forecasts.parquet")["ds"].min() == pd.Timestamp("2025-10-03")
    assert load_published(workspace).table("track_record")["points"].sum() == 8


def test_its_changes_can_be_undone(root):
    with open_workspace(root) as workspace:
        for _ in range(4):
            edits.undo(workspace)
        counts = workspace.table("prices.parquet").groupby("unique_id").size()
    assert counts.to_dict() == {f"{name} (synthetic)": 213 for name in ("Eggs", "Rice", "Sugar")}


def test_a_saved_forecaster_predicts_and_updates_with_every_model(version):
    model = Forecaster.load(SAVED.with_name(f"forecaster-v{version}.staplecast"))
    assert model.predict()["ds"].dt.strftime("%m-%d").tolist() == ["09-30", "10-01", "10-02"] * 2
    stored = set(model.leaderboard()["model"])
    assert {"svr", "arima", "linear", "smoothing", "arima_lstm", "boosted", "network"} <= stored

    model.update(prices_until("2025-10-06").query("~unique_id.str.match('Sugar')"))
    summary, board = model.summary(), model.leaderboard()
    assert (summary["ds"] == "2025-10-09").all()
    assert summary["change"].abs().max() < 0.05
    assert stored <= set(board.loc[board["note"] == "", "model"])


def test_a_loaded_forecaster_is_saved_as_version_2_pickled_and_copied(tmp_path):
    model = Forecaster.load(SAVED)
    model.save(tmp_path / "again")
    with zipfile.ZipFile(tmp_path / "again") as archive:
        assert json.loads(archive.read("forecaster.json"))["format"] == 2
    for twin in (Forecaster.load(tmp_path / "again"), pickle.loads(pickle.dumps(model)), copy.deepcopy(model)):
        pd.testing.assert_frame_equal(twin.predict(), model.predict())
        pd.testing.assert_frame_equal(twin.quality(), model.quality())


def test_what_a_saved_forecaster_lacks_comes_from_a_step_or_a_default(monkeypatch):
    @dataclass
    class Later:
        names: list
        notes: pd.DataFrame = field(default_factory=pd.DataFrame)

    def add_names(parts):
        parts["names"] = list(parts["prices"]["unique_id"].unique())

    monkeypatch.setitem(migrations.FORECASTER_STEPS, 2, [add_names])
    _, state = load_state(SAVED, Later)
    assert (state.names, state.notes.empty) == (["Eggs (synthetic)", "Rice (synthetic)"], True)


def test_a_pickle_of_version_1_updates():
    model = Forecaster(models="theta").fit(prices_until("2025-09-29"))
    for part, later in [("", "confirmed series"), ("normalized", "doubts"), ("tuned", "shards digests")]:
        for name in later.split():
            del vars(getattr(model._state, part, model._state))[name]
    old = pickle.dumps(model, protocol=0).replace(b"core.pipeline.stages.clean", b"core.stages")
    old = pickle.loads(old.replace(b"core.pipeline.in_memory", b"core.forecaster"))
    assert old.update(prices_until("2025-10-06")).predict()["ds"].min() == pd.Timestamp("2025-10-07")
