from datetime import date

import numpy as np
import pandas as pd
import pytest

from staplecast.core.store import edits, files, track_record
from staplecast.core.store.files import write_table
from staplecast.core.store.history import read_journal
from staplecast.core.store.issued import issue
from staplecast.core.store.workspace import Workspace

from ..pipeline.runs import imported, market

PRICES = market(40, ["Rice"])


def times(factor, days):
    return PRICES.assign(y=PRICES["y"].mask(PRICES.index.isin(days), PRICES["y"] * factor))


def issue_daily(folder, prices, days=range(28, 34), **options):
    """Each day, forecast two days at 1% over the last price."""
    workspace = Workspace(folder / "ws")
    imported(folder, prices[: days[-1] + 1], **options)
    for day in days:
        last = prices[day : day + 1]
        summary = last.rename(columns={"ds": "origin", "y": "last_y"}).assign(last_ds=last["ds"])
        ahead, y = last["ds"].iloc[0] + pd.to_timedelta([1, 2], "D"), last["y"].iloc[0]
        forecasts = pd.DataFrame({"unique_id": "Rice", "ds": ahead, "yhat": 1.01 * y, "lo_80": y, "hi_80": 1.02 * y})
        with workspace.transaction() as transaction:
            issue(transaction, forecasts.assign(note=""), summary, len(read_journal(workspace)))
    return workspace


def record(workspace, clean=None):
    clean = workspace.table("prices.parquet") if clean is None else clean
    write_table(workspace.root / "clean", clean.assign(status="ok"))
    with workspace.transaction() as transaction:
        return track_record.score(workspace, transaction, workspace.root / "clean", read_journal(workspace))


def errors(origins, step):
    y = PRICES["y"].to_numpy()
    return np.mean([abs(1.01 * y[day] - y[day + step]) for day in origins if day + step <= 33])


@pytest.mark.parametrize(("slip", "by_hand"), [(1.5, True), (10, False), (1.001, True)])
def test_forecasts_from_a_price_that_was_corrected_leave_the_record_and_are_counted(tmp_path, slip, by_hand):
    workspace = issue_daily(tmp_path, times(slip, [30]))
    assert record(workspace)["set_aside"].sum() == 0
    if by_hand:
        edits.correct(workspace, "Rice", date(2025, 1, 31), PRICES["y"][30])
    else:
        imported(tmp_path, PRICES[:34])
    after = record(workspace)
    assert (after["set_aside"].tolist(), after["points"].tolist()) == ([1, 1], [4, 3])
    np.testing.assert_allclose(after["mae"], [errors([28, 29, 31, 32], step) for step in (1, 2)])
    assert len(workspace.table("issued/2025-01.parquet")) == 6
    edits.undo(workspace)
    assert record(workspace)["set_aside"].sum() == 0


def test_small_batches_give_the_same_record(tmp_path, monkeypatch):
    for module in (files, track_record):
        monkeypatch.setattr(module, "BATCH_ROWS", 5)
    workspace = issue_daily(tmp_path, PRICES)
    for _ in ("worked out", "from the stored sums"):
        np.testing.assert_allclose(record(workspace)["mae"], [errors(range(28, 34), step) for step in (1, 2)])


def test_a_routine_revision_sets_nothing_aside(tmp_path):
    workspace = issue_daily(tmp_path, PRICES)
    imported(tmp_path, times(1.005, [30])[:34])
    assert record(workspace)["points"].tolist() == [5, 4]


@pytest.mark.parametrize(("factor", "restated"), [(0.001, False), (2.2, True)])
def test_a_new_unit_only_rescales_the_record(tmp_path, factor, restated):
    issue_daily(tmp_path, PRICES, range(28, 31))
    given = times(factor, range(0 if restated else 31, 40))
    workspace = issue_daily(tmp_path, given, range(31, 34), accept_units=True)
    after = record(workspace, clean=times(factor, range(40))[:34])
    np.testing.assert_allclose(after["mae"], [factor * errors(range(28, 34), step) for step in (1, 2)])


def test_forecasts_across_an_accepted_step_that_cleaning_leaves_are_set_aside(tmp_path):
    issue_daily(tmp_path, PRICES, range(28, 31))
    after = record(issue_daily(tmp_path, times(60, range(31, 40)), range(31, 34), accept_units=True))
    assert (after["set_aside"].tolist(), after["points"].tolist()) == ([1, 2], [4, 2])
