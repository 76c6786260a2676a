import socket
import subprocess
import sys
import threading
import time

import pandas as pd
import pytest

from staplecast.core import Forecaster, StaplecastError

from .synthetic import market

SETTINGS = {"effort": "quick", "horizon": 5}


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def test_an_unreachable_scheduler_gives_a_clear_error(monkeypatch):
    monkeypatch.setattr("staplecast.core.compute.cluster._CONNECT_SECONDS", 0.5)
    with socket.socket() as ours:  # bound and not listening, so that nothing else can be on this port
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(StaplecastError, match=r"No dask scheduler answered.*dask scheduler"):
            Forecaster(cluster=f"tcp://127.0.0.1:{ours.getsockname()[1]}", models="theta").fit(market(1, 40))


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address, a client, and its two worker processes, each working in a folder of its own."""
    from distributed import Client

    port, started = free_port(), []
    address = f"tcp://127.0.0.1:{port}"
    scheduler = ["scheduler", "--port", str(port), "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--nthreads", "1", "--no-nanny", "--dashboard-address", "127.0.0.1:0"]
    try:
        for number, arguments in enumerate([scheduler, worker, worker]):
            (folder := tmp_path / str(number)).mkdir()
            command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
            started.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
        with Client(address, timeout=90, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
            yield address, client, started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


def tasks_done(client):
    return client.run(lambda dask_worker: dask_worker.state.executed_count)


@pytest.mark.services
def test_a_cluster_gives_the_local_results_even_when_a_worker_is_killed_mid_run(cluster):
    address, client, workers = cluster
    prices = market(16, 300)
    local = Forecaster(**SETTINGS, n_jobs=1).fit(prices).predict()
    pd.testing.assert_frame_equal(
        Forecaster(**SETTINGS, cluster=address).fit(prices).predict(), local, check_exact=True
    )
    before = tasks_done(client)
    assert len(before) == 2
    assert min(before.values()) > 0

    finished, killed_mid_run = threading.Event(), []

    def kill_one_once_at_work():
        while not finished.is_set() and sum(tasks_done(client).values()) < sum(before.values()) + 2:
            time.sleep(0.02)
        workers[0].kill()
        killed_mid_run.append(not finished.is_set())

    killer = threading.Thread(target=kill_one_once_at_work)
    killer.start()
    try:
        survived = Forecaster(**SETTINGS, cluster=address).fit(prices).predict()
    finally:
        finished.set()
        killer.join()
    assert killed_mid_run == [True]
    pd.testing.assert_frame_equal(survived, local, check_exact=True)
