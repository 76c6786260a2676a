import os
import shutil
import signal
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import httpx
import pandas as pd
import pytest

from ..feeds.mocks import Pihps, serving
from .servers import CHECKOUT, eventually, free_port, in_background, isolated, python

pytestmark = pytest.mark.services
# A test run in the background inherits a deaf ear for Ctrl-C.
LAUNCH = "import signal; signal.signal(2, signal.default_int_handler); from staplecast.flows.cli import main; main()"
STAPLECAST = ("-c", LAUNCH)
PROMPT = {
    "PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "2",
    "PREFECT_WORKER_QUERY_SECONDS": "1",
    "PREFECT_RUNNER_POLL_FREQUENCY": "1",
}
# Runs in every process of the test, and notes each fan-out over more than one worker.
WATCH_JOBLIB = """
import joblib

call = joblib.Parallel.__call__

def noted(self, work):
    if self.n_jobs > 1:
        open({note!r}, "w").close()
    return call(self, work)

joblib.Parallel.__call__ = noted
"""


class Api:
    def __init__(self):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}/api"

    def post(self, path, body=None):
        return httpx.post(f"{self.url}/{path}", json=body or {}, timeout=60, trust_env=False).raise_for_status().json()

    def is_up(self):
        with suppress(httpx.HTTPError):
            return httpx.get(f"{self.url}/health", trust_env=False).is_success

    def ended_runs(self):
        ended = {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}}
        return self.is_up() and self.post("flow_runs/filter", {"flow_runs": ended})


@pytest.fixture
def env(tmp_path):
    """The environment of an analyst whose staplecast.toml, in `tmp_path`, names a mock PIHPS."""
    (tmp_path / "watch").mkdir()
    (tmp_path / "watch" / "sitecustomize.py").write_text(WATCH_JOBLIB.format(note=str(tmp_path / "fanned-out")))
    start = (datetime.now(UTC) - timedelta(days=400)).date()
    with serving(Pihps()) as site:
        (tmp_path / "staplecast.toml").write_text(
            '[forecast]\nmodels = ["naive", "smoothing"]\neffort = "quick"\nn_jobs = 2\n'
            f'[[sources]]\nkind = "pihps"\nbase_url = "{site.url}"\npause = 0\nstart = {start}\n'
            '[refresh]\ncron = "* * * * * */20"\n'
        )
        yield isolated(tmp_path, PYTHONPATH=str(tmp_path / "watch"), **PROMPT)


def assert_a_scheduled_run_publishes(api, folder, *alive):
    run = eventually(api.ended_runs, *alive)[0]
    assert (run["state_type"], run["auto_scheduled"]) == ("COMPLETED", True), run["state"]["message"]
    assert pd.read_parquet(folder / "workspace/forecasts.parquet").groupby("unique_id").size().tolist() == [14, 14]
    assert (folder / "fanned-out").exists()
    of_run = {"flow_run_id": {"any_": [run["id"]]}}
    artifacts = {artifact["key"]: artifact["data"] for artifact in api.post("artifacts/filter", {"artifacts": of_run})}
    assert set(artifacts) == {"leaderboard", "alerts"}
    assert "Cabai Merah Keriting | National" in artifacts["leaderboard"]
    eventually(lambda: "Stage publish." in [line["message"] for line in api.post("logs/filter", {"logs": of_run})])


def test_a_deployed_refresh_fires_on_a_real_server_and_worker(tmp_path, env):
    api = Api()
    shutil.copy(CHECKOUT / "prefect.yaml", tmp_path)
    (tmp_path / "elsewhere").mkdir()
    here = {"cwd": tmp_path, "env": env | {"PREFECT_API_URL": api.url}}
    with in_background(
        tmp_path / "server.log", "-m", "prefect", "server", "start", "--port", api.port, **here
    ) as server:
        eventually(api.is_up, server)
        for command in (["work-pool", "create", "staplecast", "--type", "process"], ["deploy", "--all"]):
            done = python("-m", "prefect", *command, **here)
            assert done.returncode == 0, done.stdout + done.stderr
        deployments = {deployment["name"]: deployment for deployment in api.post("deployments/filter")}
        assert set(deployments) == {"daily", "full"}
        daily = deployments["daily"]
        schedule = daily["schedules"][0]["schedule"]
        assert (schedule["cron"], schedule["timezone"]) == ("0 15 * * *", "Asia/Jakarta")
        assert daily["global_concurrency_limit"]["limit"] == 1

        soon = {"interval": 3600, "anchor_date": (datetime.now(UTC) + timedelta(seconds=20)).isoformat()}
        api.post(f"deployments/{daily['id']}/schedules", [{"schedule": soon}])
        worker = ("-m", "prefect", "worker", "start", "--pool", "staplecast")
        with in_background(tmp_path / "worker.log", *worker, **here | {"cwd": tmp_path / "elsewhere"}) as worker:
            assert_a_scheduled_run_publishes(api, tmp_path, server, worker)


def test_serve_starts_its_own_server_fires_on_schedule_and_takes_the_server_with_it(tmp_path, env):
    api, log = Api(), tmp_path / "serve.log"
    with in_background(log, *STAPLECAST, "serve", "--port", api.port, cwd=tmp_path, env=env) as serve:
        assert_a_scheduled_run_publishes(api, tmp_path, serve)
        serve.terminate()
        assert serve.wait(120) == 0
        assert not api.is_up()
        assert "Traceback" not in log.read_text()


@pytest.mark.skipif(os.name == "nt", reason="needs process groups")
def test_ctrl_c_ends_a_run_and_its_temporary_server_with_one_line(tmp_path):
    log, options = tmp_path / "run.log", {"cwd": tmp_path, "env": isolated(tmp_path), "start_new_session": True}
    with in_background(log, *STAPLECAST, "run", "--effort", "thorough", "--n-jobs", "1", **options) as run:
        eventually(lambda: "Stage optimize." in log.read_text(), run)
        (server,) = [child for child in run.children() if "uvicorn" in child.cmdline()]
        os.killpg(run.pid, signal.SIGINT)
        assert run.wait(120) == 130
    assert not server.is_running()
    assert log.read_text().splitlines()[-1].startswith("Stopped.")
    assert "Traceback" not in log.read_text()
