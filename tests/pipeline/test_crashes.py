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
IMPORTED = ("prices", "revisions", "changes", "sources")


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
    return None if file.suffix in (".xlsx", ".html") else file.read_bytes()


def upset_write(patch, number, upset):
    """Call `upset` at the write of that number: with its file half written, or just before a rename or removal."""
    count = itertools.count()

    def torn(write, position):
        def tearing(*arguments, **options):
            result = write(*arguments, **options)
            if next(count) == number:
                os.truncate(arguments[position], Path(arguments[position]).stat().st_size // 2)
                upset()
            return result

        return tearing

    def forestalled(act):
        def forestalling(*arguments, **options):
            if next(count) == number:
                upset()
            return act(*arguments, **options)

        return forestalling

    for owner, name, position in ((pq, "write_table", 1), (shutil, "copyfile", 1), (Path, "write_text", 0)):
        patch.setattr(owner, name, torn(getattr(owner, name), position))
    for owner, name in ((Path, "replace"), (Path, "rename"), (shutil, "rmtree")):
        patch.setattr(owner, name, forestalled(getattr(owner, name)))


class Trial:
    """One refresh, which adds a day and revises two, tried again and again from the same workspace."""

    def __init__(self, folder):
        self.folder, self.root, self.start = folder, folder / "ws", folder / "start"
        published(folder, BEFORE)
        shutil.copytree(self.root, self.start)
        AFTER.to_parquet(folder / "feed.parquet")
        self.old = state(self.root)
        self.refresh()
        self.new = state(self.root)
        merged = {name: mark for name, mark in self.new.items() if name.startswith(IMPORTED)}
        self.good_states = [self.old, self.old | merged, self.new]
        self.seen = set()

    def refresh(self):
        published(self.folder, sources=[{"kind": "files", "path": "feed.parquet"}], today=AFTER["ds"].max().date())

    def reset(self):
        shutil.rmtree(self.root)
        shutil.copytree(self.start, self.root)

    def check_recovery(self):
        assert len(pd.read_parquet(self.root / "prices.parquet")) in (200, 202)
        assert len(pd.read_parquet(self.root / "forecasts.parquet")) == 6
        left = self.good_states.index(state(self.root))
        # Equal files and equal finished stages lead to equal runs, so each such state is followed up once.
        stages = frozenset(file.name for file in self.root.glob("runs/*/*.parquet") if not self.is_old(file))
        if (left, stages) not in self.seen:
            self.seen.add((left, stages))
            with open_workspace(self.root) as workspace:
                assert len(load_published(workspace).results.summary) == 2
            self.refresh()
            assert state(self.root) == self.new
        return left

    def is_old(self, file):
        return (self.start / file.relative_to(self.root)).exists()


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    return Trial(tmp_path_factory.mktemp("crashes"))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and SIGKILL")
def test_sigkill_at_each_write_leaves_a_good_state_and_the_next_run_ends_like_an_undisturbed_one(trial, monkeypatch):
    left = []
    for number in itertools.count():
        trial.reset()
        if (child := os.fork()) == 0:
            try:
                upset_write(monkeypatch, number, lambda: os.kill(os.getpid(), signal.SIGKILL))
                trial.refresh()
                os._exit(0)
            finally:
                os._exit(1)
        if (code := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])) == 0:
            break
        assert code == -signal.SIGKILL
        left.append(trial.check_recovery())
    assert left == sorted(left)
    assert set(left) == {0, 1, 2}


def test_a_full_disk_is_reported_and_loses_nothing(trial, monkeypatch):
    def no_space():
        raise OSError(errno.ENOSPC, "No space left on device")

    trial.seen.clear()
    left = set()
    for number in range(1, 70, 11):
        trial.reset()
        with monkeypatch.context() as patch, pytest.raises((StaplecastError, OSError), match="No space"):
            upset_write(patch, number, no_space)
            trial.refresh()
        left.add(trial.check_recovery())
    assert left == {0, 1, 2}
