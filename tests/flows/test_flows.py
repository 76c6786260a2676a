"""Both flows through their commands. One process runs them all, so that Prefect's temporary server starts once."""

import json
import re

import pandas as pd
import pytest

from staplecast.core import Forecaster

from ..pipeline.runs import market
from .servers import CHECKOUT, free_port, isolated, python

FLAGS = ["--models", "naive,theta,smoothing", "--horizon", "3", "--effort", "quick"]
COMMANDS = {
    "first": ["run", "first.csv", "--workspace", "a", *FLAGS],
    "again": ["run", "first.csv", "--workspace", "a", *FLAGS],
    "second": ["run", "first.csv", "--workspace", "b", *FLAGS],
    "refresh": ["refresh", "later.csv", "--workspace", "b", *FLAGS],
    "failing source": ["refresh", "--config", "broken.toml", *FLAGS],
    "sample": ["run", "--models", "naive"],
}
DRIVER = """
import json, runpy, sys
from staplecast.flows.cli import main

script = sys.argv[1]
for number, (name, arguments) in enumerate(json.loads(sys.argv[2]).items()):
    for stream in (sys.stdout, sys.stderr):
        print(f"\\f{name}", file=stream, flush=True)
    try:
        sys.argv[1:] = arguments[1:]
        main(arguments) if number else runpy.run_path(script, run_name="__main__")
    except SystemExit as end:
        print(f"exit {end.code or 0}")
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("flows")


@pytest.fixture(scope="module")
def ran(folder):
    """The standard output and standard error of each command."""
    market(200).to_csv(folder / "first.csv", index=False)
    market(203).to_csv(folder / "later.csv", index=False)
    (folder / "broken.toml").write_text('workspace = "b"\n[[sources]]\nkind = "files"\npath = "absent"\n')
    done = python("-c", DRIVER, CHECKOUT / "flows/run_all.py", json.dumps(COMMANDS), cwd=folder, env=isolated(folder))
    assert done.returncode == 0, done.stderr
    return dict(zip(COMMANDS, zip(done.stdout.split("\f")[1:], done.stderr.split("\f")[1:], strict=True), strict=True))


def test_a_run_shows_its_stages_prints_one_table_and_leaves_a_file_for_each_stage(folder, ran):
    out, progress = ran["first"]
    stages = ["ingest", "normalize", "lag_window", "optimize", "evaluate", "publish"]
    assert re.findall(r"Stage (\w+)\.", progress) == stages
    assert [out.count(name) for name in ("Eggs", "Rice", "Sugar", "exit 0")] == [1, 1, 1, 1]
    assert {file.stem for file in folder.glob("a/runs/*/*.parquet")} >= set(stages)
    assert "Sugar" in (folder / "a/report.html").read_text(encoding="utf-8")


def test_no_command_ends_with_a_traceback_or_prefects_log_lines(ran):
    for _, progress in ran.values():
        assert not re.search(r"Traceback|\| (INFO|WARNING|ERROR|CRITICAL)|\w+Warning", progress), progress


def test_a_repeated_run_reuses_its_stages(ran):
    assert ran["again"][1].count("reused") == 4
    assert ran["again"][0].splitlines()[1:] == ran["first"][0].splitlines()[1:]


def test_the_flows_and_forecaster_agree(folder, ran):
    model = Forecaster(horizon=3, models=["naive", "theta", "smoothing"], effort="quick").fit(market(200))
    pd.testing.assert_frame_equal(pd.read_parquet(folder / "a/forecasts.parquet"), model.predict(), check_exact=True)
    updated = model.update(market(203)).predict()
    pd.testing.assert_frame_equal(pd.read_parquet(folder / "b/forecasts.parquet"), updated, check_exact=True)


def test_a_failed_source_still_prints_the_forecasts_and_exits_with_one(ran):
    out, progress = ran["failing source"]
    assert ("Rice" in out, out.endswith("exit 1\n")) == (True, True)
    assert "absent: There is no file or folder" in progress


def test_with_no_file_the_run_uses_the_synthetic_sample_in_a_workspace_of_its_own(folder, ran):
    assert ran["sample"][0].count("(synthetic)") == 11
    assert [path.name for path in folder.glob("workspace*")] == ["workspace-sample"]


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["run", "absent.csv"], "absent.csv"),
        (["run", "--models", "oracle"], "oracle"),
        (["refresh"], "staplecast init"),
        (["serve"], "staplecast init"),
        (["undo"], "no workspace"),
    ],
)
def test_a_mistake_is_explained_before_any_server_starts(tmp_path, monkeypatch, cli, arguments, remedy):
    monkeypatch.chdir(tmp_path)
    code, _, error = cli(*arguments)
    assert (code, remedy in error, "server" in error) == (2, True, False)
    assert list(tmp_path.iterdir()) == []


def test_a_configured_server_that_is_down_is_explained(tmp_path):
    env = isolated(tmp_path, PREFECT_API_URL=f"http://127.0.0.1:{free_port()}/api")
    done = python("-m", "staplecast.flows.run_all", cwd=tmp_path, env=env)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "prefect server start" in done.stderr
