import shutil

import pandas as pd
import pytest

from staplecast.core.errors import StaplecastError
from staplecast.core.report import write_reports
from staplecast.core.store.workspace import REPORTS

from ..pipeline.runs import fingerprint, market, published


@pytest.fixture
def root(workspace, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return shutil.copytree(workspace.root, tmp_path / "workspace")


def contents(root):
    return [(root / name).read_bytes() for name in REPORTS]


def is_indonesian(root):
    return b'<html lang="id">' in (root / "report.html").read_bytes()


def test_report_rebuilds_the_very_files_that_the_run_wrote(cli, root):
    before = contents(root)
    for name in REPORTS:
        (root / name).unlink()
    shutil.rmtree(root / "runs")
    code, out, _ = cli("report")
    assert (code, out.splitlines()) == (0, [str(root / name) for name in REPORTS])
    assert contents(root) == before


def test_the_language_comes_from_the_flag_then_the_settings_file_then_the_last_report(cli, root):
    cli("report", "--lang", "id")
    cli("report")
    assert is_indonesian(root)
    (root.parent / "staplecast.toml").write_text('[report]\nlang = "en"')
    cli("report")
    assert not is_indonesian(root)
    cli("report", "--lang", "id")
    assert is_indonesian(root)


def test_an_unknown_language_and_a_missing_workspace_are_explained(cli, root):
    code, _, error = cli("report", "--lang", "fr")
    assert (code, "'en' or 'id'" in error) == (2, True)
    code, _, error = cli("report", "--workspace", "elsewhere")
    assert (code, "There is no workspace" in error) == (2, True)


def test_with_no_workspace_of_its_own_report_finds_the_samples(cli, root):
    (root / "workspace.json").write_text('{"format": 1, "synthetic": true}')
    sample = root.rename(root.with_name("workspace-sample"))
    assert cli("report")[1].splitlines()[0] == str(sample / "report.html")


def test_a_refresh_with_no_news_still_restores_a_lost_file_and_follows_the_language(tmp_path):
    prices = market(40, ["Eggs"])
    root = published(tmp_path, prices).root
    (root / "forecasts.csv").unlink()
    published(tmp_path, prices)
    assert len(pd.read_csv(root / "forecasts.csv")) == 3
    published(tmp_path, prices, report={"lang": "id"})
    assert is_indonesian(root)


def test_when_a_report_cannot_be_written_nothing_of_the_publication_changes(tmp_path, monkeypatch):
    def full_disk(*arguments):
        write_reports(*arguments)
        raise OSError("No space left on device")

    root = published(tmp_path, market(40, ["Eggs"])).root
    before = fingerprint(root)
    monkeypatch.setattr("staplecast.core.pipeline.publish.write_reports", full_disk)
    with pytest.raises(StaplecastError, match="No space"):
        published(tmp_path, market(41, ["Eggs"]))
    after = fingerprint(root)
    assert all(after[root / name] == before[root / name] for name in (*REPORTS, "forecasts.parquet"))


def test_a_large_pages_parts_are_replaced_with_it_and_go_when_it_fits_one_file(cli, root, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("staplecast.core.report.page.ONE_FILE", 5)
        cli("report")
        english = {file.name for file in (root / "report_parts").iterdir()}
        cli("report", "--lang", "id")
        indonesian = {file.name for file in (root / "report_parts").iterdir()}
    assert (len(english), len(indonesian), english & indonesian) == (2, 2, set())
    cli("report")
    assert not (root / "report_parts").exists()
