import json
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from staplecast.core.errors import InputError, StaplecastError
from staplecast.core.store.workspace import open_workspace

from ..pipeline.runs import fingerprint, imported, market


@pytest.fixture
def root(tmp_path):
    imported(tmp_path, market(5))
    return tmp_path / "ws"


def test_a_second_run_is_turned_away_while_the_first_holds_the_workspace(root):
    with open_workspace(root), pytest.raises(StaplecastError, match="Another run"):
        imported(root.parent, market(6))
    assert len(imported(root.parent, market(6))) == 18


def test_a_newer_format_is_refused_untouched(root):
    (root / "workspace.json").write_text(json.dumps({"format": 3}))
    before = fingerprint(root)
    with pytest.raises(InputError, match=r"format version 3.*Upgrade"):
        imported(root.parent, market(6))
    assert fingerprint(root) == before


def test_each_table_carries_the_version_and_a_newer_one_is_refused(root):
    table = pq.read_table(root / "prices.parquet")
    assert table.schema.metadata[b"staplecast.format"] == b"2"
    pq.write_table(table.replace_schema_metadata({"staplecast.format": "3"}), root / "prices.parquet")
    with pytest.raises(InputError, match="format version 3"):
        imported(root.parent, market(6))


@pytest.mark.parametrize("name", ["prices.parquet", "workspace.json", "changes/journal.json"])
def test_a_damaged_file_is_named_and_never_overwritten(root, name):
    (root / name).write_bytes(b"PAR1 torn")
    with pytest.raises(StaplecastError, match="damaged"):
        imported(root.parent, market(6))
    assert (root / name).read_bytes() == b"PAR1 torn"


def test_a_history_that_has_lost_its_journal_is_not_taken_for_an_empty_one(root):
    (root / "changes" / "journal.json").unlink()
    with pytest.raises(StaplecastError, match=r"journal\.json is missing"):
        imported(root.parent, market(1))


def test_a_folder_with_the_users_own_prices_is_not_taken_over(tmp_path):
    (tmp_path / "ws").mkdir()
    market(3).to_parquet(tmp_path / "ws" / "prices.parquet")
    with pytest.raises(InputError, match="not a workspace"):
        imported(tmp_path, market(5))


def test_a_file_held_open_keeps_no_other_back_and_is_replaced_later(root, monkeypatch):
    replace = Path.replace

    def as_on_windows(source, target):
        if target.name == "a.xlsx":
            raise PermissionError(13, "in use")
        return replace(source, target)

    with monkeypatch.context() as patch, open_workspace(root) as workspace:
        patch.setattr(Path, "replace", as_on_windows)
        with pytest.raises(StaplecastError, match=r"a\.xlsx.*Close"), workspace.transaction() as transaction:
            transaction.put_json("a.xlsx", 1)
            transaction.put_json("b.json", 2)
        assert (workspace.has("a.xlsx"), workspace.has("b.json")) == (False, True)
    with open_workspace(root) as workspace:
        assert workspace.json("a.xlsx", None) == 1


def test_real_prices_are_never_cleared_out_for_the_sample(root):
    with open_workspace(root) as workspace, pytest.raises(InputError, match="holds real prices"):
        workspace.start_anew(synthetic=True)
