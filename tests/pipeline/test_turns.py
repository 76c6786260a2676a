from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from staplecast.core.feeds.batch import Failure
from staplecast.core.pipeline import turns
from staplecast.core.store.workspace import WorkspaceBusyError

from .runs import market, run_in

INBOX = {"sources": [{"kind": "files", "path": "inbox"}]}


def test_a_run_waits_for_the_one_that_holds_the_workspace_but_not_for_ever(tmp_path, monkeypatch):
    first, clock = run_in(tmp_path, **INBOX).running(), iter(range(0, 10**6, 3600))
    first.__enter__()
    time = SimpleNamespace(monotonic=lambda: next(clock), sleep=lambda _: None)
    monkeypatch.setattr(turns, "time", time)
    with pytest.raises(WorkspaceBusyError), turns.in_turn(lambda: run_in(tmp_path, **INBOX), turns.PATIENCE):
        pass
    time.sleep = lambda _: first.__exit__(None, None, None)
    with turns.in_turn(lambda: run_in(tmp_path, **INBOX), turns.PATIENCE) as run, pytest.raises(WorkspaceBusyError):
        run.running().__enter__()


def test_only_a_whole_refresh_that_began_after_a_run_was_due_makes_it_needless(tmp_path):
    due, late = datetime.now(UTC), run_in(tmp_path, **INBOX)
    with late.running():
        pass
    failed = run_in(tmp_path, **INBOX)
    failed.failures.append(Failure("inbox", "gone"))
    for other in (failed, run_in(tmp_path, market(1), **INBOX)):
        turns.note_refresh(other)
        assert not turns.is_needless(late, due)
    turns.note_refresh(done := run_in(tmp_path, **INBOX))
    assert turns.is_needless(late, due)
    assert not turns.is_needless(late, done.began + timedelta(seconds=1))
    assert not turns.is_needless(run_in(tmp_path, report={"lang": "id"}, **INBOX), due)
    assert not turns.is_needless(run_in(tmp_path, market(1), **INBOX), due)
