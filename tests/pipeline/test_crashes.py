import errno
import itertools
import os
import re
import shutil
import signal
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

from staplecast.core.errors import StaplecastError
from staplecast.core.store.files import digest
from staplecast.core.store.published import load_published
from staplecast.core.store.workspace import open_workspace

from .runs import market, published

BEFORE = market(100, ["Eggs", "Rice"])
AFTER = market(101, ["Eggs", "Rice"]).query("ds > '2025-04-08'").eval("y = y + 1")
IMPORTED = ("prices", "revisions", "changes", "sources", "last_read")


def state(root):
    """A digest of each stored file."""
    with open_workspace(root):
        files = {file.relative_to(root).as_posix(): file for file in root.rglob("*.*")}
        return {name: digest(timeless(name, file)) for name, file in files.items() if not name.startswith("runs/")}


def timeless(name, file):
    """A file's content without the time of day at which it was written."""
    if name.startswith(("issued/", "revisions")):
        return pd.read_parquet(file).drop(columns=["at", "issued_at"], errors="ignore")
    if file.suffix == ".json":
        return re.sub(r'"at": ".*"', "", file.read_text())
    return file.read_bytes()


def at_each_write(patch, meddle):
    """Call `meddle(begin)` before each write, rename and removal. `begin` leaves the write's file half written."""

    def meddled(act, target=None):
        def meddling(*arguments, **options):
            def begin():
                if target is not None:
                    act(*arguments, **options)
                    os.truncate(arguments[target], Path(arguments[target]).stat().st_size // 2)

            meddle(begin)
            return act(*arguments, **options)

        return meddling

    writes = [(pq.ParquetWriter, "close"), (shutil, "copyfile", 1), (Path, "write_text", 0)]
    for owner, name, *target in [*writes, (Path, "replace"), (Path, "rename"), (shutil, "rmtree")]:
        patch.setattr(owner, name, meddled(getattr(owner, name), *target))


def killed_after(work):
    """Fork, let the copy do `work`, and end it with SIGKILL."""
    if (child := os.fork()) == 0:
        try:
            work()
            os.kill(os.getpid(), signal.SIGKILL)
        finally:
            os._exit(1)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL


def copy(source, target):
    shutil.copytree(source, target, copy_function=lambda old, new: Path(new).write_bytes(Path(old).read_bytes()))


class Trial:
    """One refresh, which adds a day and revises two, tried again and again from the same workspace."""

    def __init__(self, folder):
        self.folder, self.root, self.start = folder, folder / "ws", folder / "start"
        shutil.rmtree(published(folder, BEFORE).root / "runs")
        copy(self.root, self.start)
        AFTER.to_parquet(folder / "feed.parquet")
        self.old = state(self.root)
        count = itertools.count()
        with pytest.MonkeyPatch.context() as patch:
            at_each_write(patch, lambda _: next(count))
            self.refresh()
        self.writes = next(count)
        self.new = state(self.root)
        merged = {name: mark for name, mark in self.new.items() if name.startswith(IMPORTED)}
        self.good_states = [self.old, self.old | merged, self.new]
        self.seen = set()

    def refresh(self):
        published(self.folder, sources=[{"kind": "files", "path": "feed.parquet"}], today=AFTER["ds"].max().date())

    def reset(self, to=None):
        shutil.rmtree(self.root)
        copy(to or self.start, self.root)

    def check_recovery(self):
        assert len(pd.read_parquet(self.root / "prices.parquet")) in (200, 202)
        assert len(pd.read_parquet(self.root / "forecasts.parquet")) == 6
        left = self.good_states.index(state(self.root))
        # Equal files and equal finished stages lead to equal runs, so each such state is followed up once.
        stages = frozenset(file.name for file in self.root.glob("runs/*/*.parquet"))
        if (left, stages) not in self.seen:
            self.seen.add((left, stages))
            with open_workspace(self.root) as workspace:
                assert len(load_published(workspace).summary) == 2
            self.refresh()
            assert state(self.root) == self.new
        return left


@pytest.fixture(scope="module")
def trial(tmp_path_factory, plain_reports):
    return Trial(tmp_path_factory.mktemp("crashes"))


needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and SIGKILL")


@needs_fork
def test_sigkill_at_each_write_leaves_a_good_state_and_the_next_run_ends_like_an_undisturbed_one(trial, tmp_path):
    wrecks = []

    def kill_a_fork_of_the_run(begin):
        killed_after(begin)
        wrecks.append(tmp_path / str(len(wrecks)))
        copy(trial.root, wrecks[-1])

    trial.reset()
    with pytest.MonkeyPatch.context() as patch:
        at_each_write(patch, kill_a_fork_of_the_run)
        trial.refresh()
    left = []
    for wreck in wrecks:
        trial.reset(wreck)
        left.append(trial.check_recovery())
    assert left == sorted(left)
    assert set(left) == {0, 1, 2}


@needs_fork
def test_a_killed_run_leaves_no_lock_behind(trial):
    trial.reset()
    opened = open_workspace(trial.root)
    killed_after(opened.__enter__)
    assert state(trial.root) == trial.old


@pytest.mark.parametrize(("moment", "left"), [(0.02, 0), (0.3, 1), (0.5, 1), (0.9, 2)])
def test_a_full_disk_is_reported_and_loses_nothing(trial, moment, left):
    count, number = itertools.count(), round(moment * trial.writes)

    def run_out_of_space(begin):
        if next(count) == number:
            begin()
            raise OSError(errno.ENOSPC, "No space left on device")

    trial.reset()
    trial.seen.clear()
    with pytest.MonkeyPatch.context() as patch, pytest.raises((StaplecastError, OSError), match="No space"):
        at_each_write(patch, run_out_of_space)
        trial.refresh()
    assert trial.check_recovery() == left
