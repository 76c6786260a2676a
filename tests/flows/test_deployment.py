import os
import shutil
import signal
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from subprocess import PIPE

import httpx
import pandas as pd
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from ..feeds.mocks import Pihps, Reply, Site, serving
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
ON_DEMAND = """
import sys, time
from staplecast.flows.schedule import Schedule
from staplecast.flows.server import lasting_server

schedule = Schedule(None, {})
with lasting_server(int(sys.argv[1]), auth="name:password"), schedule.in_background():
    started = schedule.start_run()
    while not ((last := schedule.last_run()) and last.state.is_crashed()):
        time.sleep(0.5)
    assert last.id == started
    sys.stdin.read()
"""


class Api:
    def __init__(self):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}/api"
        self.http = httpx.Client(base_url=self.url, timeout=60, headers={"Connection": "close"}, trust_env=False)

    def post(self, path, body=None):
        def answer():
            reply = self.http.post(path, json=body or {})
            return reply.status_code != 503 and reply  # its SQLite database is busy

        return eventually(answer).raise_for_status().json()

    def is_up(self):
        with suppress(httpx.HTTPError):
            return self.http.get("health").is_success

    def runs(self, *states):
        wanted = {"flow_runs": {"state": {"type": {"any_": states}}}, "sort": "END_TIME_DESC"}
        return self.post("flow_runs/filter", wanted) if self.is_up() else []

    def logs(self, run):
        return [line["message"] for line in self.post("logs/filter", {"logs": {"flow_run_id": {"any_": [run["id"]]}}})]

    def limit_as_the_first_release_did(self):
        """Which left the one slot with a run that was killed."""
        (daily,) = [each for each in self.post("deployments/filter") if each["schedules"]]
        eventually(lambda: self.http.patch(f"deployments/{daily['id']}", json={"concurrency_limit": 1}).is_success)
        slot = {"names": [f"deployment:{daily['id']}"], "slots": 1}
        self.post("v2/concurrency_limits/increment", slot)
        with pytest.raises(httpx.HTTPStatusError, match="423"):
            self.post("v2/concurrency_limits/increment", slot)


@pytest.fixture
def pihps():
    """It hangs at first, which holds a run in its first stage."""
    with serving(Pihps()) as site:
        site.trouble = lambda *_: Reply(hang=True)
        yield site


@pytest.fixture
def chat():
    with serving(Site()) as site:
        yield site


@pytest.fixture
def env(tmp_path, pihps, chat):
    """The environment of an analyst whose staplecast.toml, in `tmp_path`, names a mock PIHPS."""
    (tmp_path / "watch").mkdir()
    (tmp_path / "watch" / "sitecustomize.py").write_text(WATCH_JOBLIB.format(note=str(tmp_path / "fanned-out")))
    start = (datetime.now(UTC) - timedelta(days=400)).date()
    (tmp_path / "staplecast.toml").write_text(
        '[forecast]\nmodels = ["naive", "smoothing"]\nn_jobs = 2\n'
        f'[[sources]]\nkind = "pihps"\nbase_url = "{pihps.url}"\npause = 0\ntimeout = 600\nstart = {start}\n'
        f'[refresh]\ncron = "* * * * * */20"\nwebhook = "{chat.url}"\n'
    )
    paths = os.pathsep.join(filter(None, [str(tmp_path / "watch"), os.environ.get("PYTHONPATH")]))
    return isolated(tmp_path, PYTHONPATH=paths, **PROMPT)


def assert_a_scheduled_run_publishes(api, folder, *alive):
    run = eventually(lambda: [each for each in api.runs("COMPLETED") if "Stage publish." in api.logs(each)], *alive)[0]
    assert run["auto_scheduled"]
    assert api.runs("FAILED") == []
    assert pd.read_parquet(folder / "workspace/forecasts.parquet").groupby("unique_id").size().tolist() == [14, 14]
    assert (folder / "fanned-out").exists()
    of_run = {"flow_run_id": {"any_": [run["id"]]}}
    artifacts = {artifact["key"]: artifact["data"] for artifact in api.post("artifacts/filter", {"artifacts": of_run})}
    assert set(artifacts) == {"leaderboard", "alerts"}
    assert "Cabai Merah Keriting | National" in artifacts["leaderboard"]


def assert_other_sites_are_refused(api):
    def status(**headers):
        return api.http.post("flows/filter", json={}, headers=headers).status_code

    assert status(Origin=f"http://localhost:{api.port}") == 200
    assert [status(Origin="https://example.org"), status(Origin="null"), status(Host="example.org")] == [403] * 3
    with pytest.raises(InvalidStatus, match="403"):
        connect(f"ws://127.0.0.1:{api.port}/api/events/out", origin="https://example.org", proxy=None)


def test_after_a_kill_during_a_run_a_deployed_refresh_fires_again_under_a_worker(tmp_path, env, pihps):
    from prefect.workers.process import ProcessWorker

    api = Api()
    shutil.copy(CHECKOUT / "prefect.yaml", tmp_path)
    (tmp_path / "elsewhere").mkdir()
    here = {"cwd": tmp_path, "env": env | {"PREFECT_API_URL": api.url}}
    worker = ("-m", "prefect", "worker", "start", "--pool", "staplecast")

    def deploy_to_fire_soon():
        done = python("-m", "prefect", "deploy", "--all", **here)
        assert done.returncode == 0, done.stdout + done.stderr
        deployments = {deployment["name"]: deployment for deployment in api.post("deployments/filter")}
        assert set(deployments) == {"daily", "full"}
        schedule = deployments["daily"]["schedules"][0]["schedule"]
        assert (schedule["cron"], schedule["timezone"]) == ("0 15 * * *", "Asia/Jakarta")
        soon = {"interval": 3600, "anchor_date": (datetime.now(UTC) + timedelta(seconds=10)).isoformat()}
        api.post(f"deployments/{deployments['daily']['id']}/schedules", [{"schedule": soon}])

    with in_background(
        tmp_path / "server.log", "-m", "prefect", "server", "start", "--port", api.port, **here
    ) as server:
        eventually(api.is_up, server)
        api.post(
            "work_pools/",
            {
                "name": "staplecast",
                "type": "process",
                "base_job_template": ProcessWorker.get_default_base_job_template(),
            },
        )
        deploy_to_fire_soon()
        here_too = here | {"cwd": tmp_path / "elsewhere"}
        with in_background(tmp_path / "killed.log", *worker, **here_too) as killed:
            eventually(lambda: pihps.requests, server, killed)
        assert len(api.runs("RUNNING")) == 1
        api.limit_as_the_first_release_did()

        pihps.trouble = lambda *_: None
        deploy_to_fire_soon()
        with in_background(tmp_path / "worker.log", *worker, **here_too) as second:
            assert_a_scheduled_run_publishes(api, tmp_path, server, second)


def test_after_a_kill_during_a_run_serve_fires_again_and_late_runs_end_quietly(tmp_path, env, pihps):
    api, log = Api(), tmp_path / "serve.log"
    office = {"all_proxy": f"socks5://127.0.0.1:{free_port()}", "no_proxy": "[::1],fd00::/8"}
    command, options = (*STAPLECAST, "serve", "--port", api.port), {"cwd": tmp_path, "env": env | office}
    with in_background(tmp_path / "killed.log", *command, **options) as killed:
        eventually(lambda: pihps.requests, killed)
        assert_other_sites_are_refused(api)
        eventually(lambda: "Waiting for it to end" in (tmp_path / "killed.log").read_text(), killed)
        cut_short = {run["id"] for run in api.runs("RUNNING")}
        api.limit_as_the_first_release_did()

    pihps.trouble = lambda *_: None
    with in_background(log, *command, **options) as serve:
        assert_a_scheduled_run_publishes(api, tmp_path, serve)
        eventually(lambda: "nothing to do" in log.read_text(), serve)
        eventually(lambda: cut_short < {run["id"] for run in api.runs("COMPLETED")}, serve)
        serve.terminate()
        assert serve.wait(120) == 0
        assert not api.is_up()
    assert "Traceback" not in log.read_text()


def test_a_run_on_demand_needs_the_login_and_its_death_is_notified(tmp_path, env, pihps, chat):
    api, settings = Api(), tmp_path / "staplecast.toml"
    settings.write_text(settings.read_text().replace("* * * * * */20", "0 0 29 2 *"))
    with in_background(tmp_path / "app.log", "-c", ON_DEMAND, api.port, cwd=tmp_path, env=env, stdin=PIPE) as app:
        eventually(lambda: pihps.requests, app)
        with pytest.raises(httpx.HTTPStatusError, match="401"):
            api.post("flows/filter")
        (run,) = [child for child in app.children() if "--multiprocessing-fork" in child.cmdline()]
        run.kill()
        eventually(lambda: chat.requests, app)
        app.stdin.close()
        assert app.wait(120) == 0
    ((_, message),) = chat.requests
    assert "A run was stopped before its end" in message["text"]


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
