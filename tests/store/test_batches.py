import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from staplecast.core.store import edits, files, history, price_file, rows
from staplecast.core.store.workspace import Workspace

from ..pipeline.runs import CHEAP, imported, market, published

KEY = ["unique_id", "ds"]


@pytest.fixture
def small_batches(monkeypatch):
    for module in (files, rows):
        monkeypatch.setattr(module, "BATCH_ROWS", 7)
    for module in (history, price_file):
        monkeypatch.setattr(module, "read_batches", lambda path: files.read_batches(path, rows=5))
    monkeypatch.setattr(price_file, "ROW_GROUP", 11)


def test_imports_in_small_batches_merge_like_combine_first_and_undo_restores_the_bytes(tmp_path, small_batches):
    rng, file = np.random.default_rng(0), tmp_path / "ws" / "prices.parquet"
    expected, states = market(0).set_index(KEY), []
    for rain in ([np.nan], [1, 2, np.nan], [2, np.nan]):
        given = market(9, list("abcdé")).assign(y=rng.integers(100, 103, 45) * 1.0, rain=rng.choice(rain, 45))
        given = given.sample(15, random_state=rng)
        expected = given.set_index(KEY).combine_first(expected).sort_index().dropna(axis=1, how="all")
        stored = imported(tmp_path, given, forecast=CHEAP | {"drivers": ["rain"]})
        assert_frame_equal(stored, expected.reset_index(), check_like=True)
        states.append(file.read_bytes())
    for state in states[-2::-1]:
        edits.undo(Workspace(file.parent))
        assert file.read_bytes() == state


def test_a_backup_restored_over_shared_files_does_not_pass_for_a_finished_run(tmp_path):
    root = published(tmp_path, market(30)).root
    backup = {file: file.read_bytes() for file in root.rglob("*.*") if "runs" not in file.parts}
    expected = pd.read_parquet(published(tmp_path, market(31)).root / "forecasts.parquet")
    for file, content in backup.items():
        file.write_bytes(content)
    assert_frame_equal(published(tmp_path, market(31)).table("forecasts.parquet"), expected)
