import os
import shlex
import shutil
import subprocess
from datetime import date, timedelta

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from staplecast.core.errors import InputError
from staplecast.core.pipeline.lookalikes import announce_new_series
from staplecast.core.pipeline.notices import notice_alerts
from staplecast.core.pipeline.run import PartialFailureError
from staplecast.core.store import edits
from staplecast.core.store.draft import Draft
from staplecast.core.store.history import History
from staplecast.core.store.notices import Notices
from staplecast.core.store.rows import Packed
from staplecast.core.store.workspace import Workspace
from staplecast.core.text import command

from .runs import fingerprint, imported, market, published

TODAY = date(2025, 1, 21)
HISTORY, DAY = market(20), market(21).query("ds.dt.day == 21")
DAYS = market(21, ["Rice"])


class Office:
    """Twenty days of history, an inbox, and a terminal into which the alerts' commands are pasted."""

    def __init__(self, folder, cli):
        self.folder, self.cli, self.today, self.workspace = folder, cli, TODAY, Workspace(folder / "ws")
        (folder / "inbox").mkdir(exist_ok=True)

    def drop(self, rows, name="today.csv", run=imported):
        file = self.folder / "inbox" / name
        file.write_text(rows if isinstance(rows, str) else rows.to_csv(index=False))
        return self.refresh(run)

    def refresh(self, run=imported):
        return run(self.folder, sources=[{"kind": "files", "path": "inbox"}], today=self.today)

    def alerts(self):
        return notice_alerts(self.workspace, self.today)

    def named(self):
        return [(row.kind, row.unique_id, str(row.ds.date())) for row in self.alerts().itertuples()]

    def paste(self, line=None):
        code, _, error = self.cli(*shlex.split(line or self.alerts()["command"].iloc[0])[1:])
        assert code == 0, error
        return self.workspace.table("prices.parquet")


@pytest.fixture(scope="module")
def first_days(tmp_path_factory):
    office = Office(tmp_path_factory.mktemp("office"), None)
    office.drop(HISTORY, "history.csv")
    return office.folder


@pytest.fixture
def office(tmp_path, cli, first_days):
    shutil.copytree(first_days, tmp_path, dirs_exist_ok=True)
    return Office(tmp_path, cli)


def redated(rows, day, name="Rice"):
    return rows.assign(ds=rows["ds"].mask(rows["unique_id"] == name, pd.Timestamp(day)))


def test_a_row_dated_ahead_is_held_back_named_in_the_publication_and_moves_no_origin(office):
    workspace = office.drop(redated(DAY, "2025-02-21"), run=published)
    (alert,) = workspace.table("results/alerts.parquet").query("kind == 'held'").itertuples()
    assert (alert.unique_id, alert.ds.month, alert.value, alert.other) == ("Rice", 2, DAY["y"].iloc[1], "today.csv")
    assert set(workspace.table("results/summary.parquet")["origin"].dt.date) == {TODAY}
    before = fingerprint(workspace.root)
    office.refresh(published)
    assert fingerprint(workspace.root) == before


def test_a_held_row_outlasts_its_file_and_enters_on_its_day_with_a_word(office):
    office.drop(redated(DAY, "2025-01-24"))
    office.today = date(2025, 1, 22)
    assert office.drop(market(22).query("ds.dt.day == 22"))["ds"].max().day == 22
    assert office.named() == [("held", "Rice", "2025-01-24")]
    office.today = date(2025, 1, 24)
    assert office.refresh().query("ds.dt.day == 24")["y"].tolist() == [DAY["y"].iloc[1]]
    assert office.named() == [("released", "Rice", "2025-01-24")]
    office.today += timedelta(1)
    assert office.named() == []


@pytest.mark.parametrize("removed", [False, True])
def test_a_held_row_never_keeps_out_the_real_price_of_its_day(office, removed):
    office.drop(redated(DAY, "2025-01-22"))
    if removed:
        office.paste()
    office.today, real = date(2025, 1, 22), market(22).query("ds.dt.day == 22")
    assert len(office.drop(real, "next.csv").merge(real)) == 3
    assert office.named() == []


@pytest.mark.parametrize(
    ("dates", "entered"),
    [
        (pd.date_range(end="2025-02-28", periods=9, freq="ME"), "2025-01-31"),
        (pd.date_range(end="2025-02-01", periods=9, freq="MS") + pd.Timedelta(days=24), "2025-01-25"),
        (pd.date_range(end="2025-02-01", periods=9, freq="MS"), "2025-01-01"),
        (pd.date_range(end="2025-06-30", periods=9, freq="QE"), "2025-03-31"),
        (pd.date_range(end="2026-12-31", periods=9, freq="YE"), "2025-12-31"),
        (pd.date_range(end="2025-01-31", periods=9, freq="W-FRI"), "2025-01-24"),
        (pd.date_range(end="2025-01-27", periods=9, freq="W-MON"), "2025-01-20"),
        (pd.date_range(end="2025-02-15", periods=19, freq="SME"), "2025-01-31"),
    ],
)
def test_a_period_that_has_begun_enters_whatever_day_it_bears(tmp_path, dates, entered):
    prices = pd.DataFrame({"unique_id": "Oil", "ds": dates, "y": 100.0})
    assert list(imported(tmp_path, prices, today=TODAY)["ds"])[-1] == pd.Timestamp(entered) == dates[-2]


def test_a_first_file_that_is_all_ahead_says_so(tmp_path):
    with pytest.raises(InputError, match="dated after today, 2024-12-01"):
        imported(tmp_path, market(3), today=date(2024, 12, 1))


@pytest.mark.parametrize("wrong", ["2025-02-21", "2025-01-23", "2025-01-05"])
def test_a_mended_file_names_its_withdrawn_row_and_the_command_leaves_the_clean_history(office, wrong):
    office.today = date(2025, 1, 25)
    mistaken = office.drop(redated(DAY, wrong))
    assert len(office.drop(DAY).merge(mistaken)) == len(mistaken)
    assert office.named() == [("withdrawn", "Rice", wrong)]
    assert_frame_equal(office.paste(), market(21))
    assert office.named() == []
    edits.undo(office.workspace)
    assert office.named() == [("withdrawn", "Rice", wrong)]


def test_a_whole_file_under_a_wrong_date_is_retracted_at_once_and_that_date_stays_open(office):
    office.today = date(2025, 1, 25)
    office.drop(DAY.assign(ds="2025-01-22"))
    office.drop(DAY)
    assert_frame_equal(office.paste(office.alerts()["message"].iloc[0].split("`")[-2]), market(21))
    assert_frame_equal(office.drop(market(22)), market(22))


def test_a_withdrawn_row_can_be_kept(office):
    office.drop(DAY)
    office.drop(DAY[1:])
    assert "keep" in edits.settle(office.workspace, "Eggs", TODAY)
    assert (office.named(), edits.settle(office.workspace, "Eggs", None)) == ([], None)
    assert_frame_equal(office.refresh(), market(21))


@pytest.mark.parametrize("window", [1, 3])
def test_a_file_that_is_overwritten_each_day_loses_and_names_nothing(office, window):
    for days in (21, 22, 24):
        office.today = date(2025, 1, days)
        prices = office.drop(market(days).groupby("unique_id").tail(window))
        assert office.named() == []
    assert len(prices) == (69 if window == 1 else 72)


def test_one_row_dated_back_does_not_make_the_next_days_file_a_mended_one(office):
    office.drop(DAY)
    office.today += timedelta(1)
    office.drop(redated(market(22).query("ds.dt.day == 22"), "2024-12-22"))
    assert office.named() == []


def test_a_row_that_another_file_gives_too_is_not_withdrawn(office):
    office.drop(DAY)
    office.drop(DAY, "copy.csv")
    office.drop(DAY[1:])
    assert office.named() == []


def test_a_blocked_price_is_named_and_the_block_is_lifted_after_later_changes(office):
    edits.correct(office.workspace, "Rice", date(2025, 1, 10), 14_000)
    revised = HISTORY.query("unique_id == 'Rice' and ds.dt.day == 10").assign(y=14_500.0)
    office.drop(pd.concat([DAY, revised]))
    edits.rename(office.workspace, "Rice", "Beras (kg)")
    office.today += timedelta(3)
    assert office.alerts()[["kind", "value", "before"]].to_numpy().tolist() == [["blocked", 14_500, 14_000]]
    assert office.paste().query("ds.dt.day == 10")["y"].iloc[0] == 14_500
    assert office.drop(revised.assign(y=14_700.0), "later.csv").query("ds.dt.day == 10")["y"].iloc[0] == 14_700
    assert office.named() == []


def test_a_source_that_repeats_the_corrected_mistake_is_named_for_one_day(office):
    edits.correct(office.workspace, "Rice", date(2025, 1, 10), 14_000)
    office.drop(market(21))
    assert office.named() == [("blocked", "Rice", "2025-01-10")]
    office.today += timedelta(1)
    office.drop(market(22))
    assert office.named() == []


def named_beside(folder, old, new, *, both):
    """A new name has one price, on a day on which the old one has another or none."""
    history = History(Workspace(folder))
    draft, notices = Draft(history, [], ["y"]), Notices(history.workspace, [])
    prices = pd.concat([DAYS[: 20 + both].assign(unique_id=old), DAYS[20:].assign(unique_id=new, y=15_050.0)])
    draft.put(dict(Packed(prices, ["y"])), "a file")
    announce_new_series(draft, notices)
    return [notice.other for notice in notices.all()]


@pytest.mark.parametrize(
    ("old", "new", "both"),
    [
        ("Cabai Merah", "Cabe Merah", True),
        ("Telur Ayam | Bali", "telor ayam |Bali", True),
        ("Gula Pasir", "GulaPasir", False),
        ("Bawang Putih | Kota Batu", "Bawnag Putih | Kota Batu", False),
        ("Cabai Merah", "Cabai Mrh", False),
    ],
)
def test_another_spelling_is_announced_with_the_nearest_name(tmp_path, old, new, both):
    assert named_beside(tmp_path, old, new, both=both) == [old]


@pytest.mark.parametrize(
    ("old", "new", "both"),
    [
        ("Beras Medium II", "Beras Medium III", False),
        ("Gula 1.5 kg", "Gula 15 kg", False),
        ("Telur A", "Telur AA", False),
        ("Cabai Merah", "Cabai Merah Keriting", False),
        ("Bawang Merah", "Bawang Putih", False),
        ("Beras | Kota Malang", "Beras | Kab. Malang", False),
        ("Beras | Sumatera Barat", "Beras | Sumatera Utara", False),
        ("Beras | Kota Batu", "Beras | Kota Baru", True),
    ],
)
def test_a_new_place_or_grade_is_no_lookalike(tmp_path, old, new, both):
    assert named_beside(tmp_path, old, new, both=both) == []


def test_a_lookalikes_command_joins_it_and_undoing_its_import_ends_the_alert(office):
    office.drop(DAY.replace("Sugar", "Suggar"))
    assert_frame_equal(office.paste(), market(21))
    for expected in ([], [("lookalike", "Suggar", "2025-01-21")]):
        assert office.named() == expected
        edits.undo(office.workspace)
    assert office.named() == []


@pytest.mark.parametrize("overlap", [True, False])
def test_a_series_now_read_under_fewer_parts_is_named_with_the_command_that_carries_it_over(office, overlap):
    before = market(20, ["Chili | FY2024"])
    office.drop(before.assign(y=before["y"] * 3), "before.csv")
    now = market(21, ["Chili"]).pipe(lambda rows: rows.assign(y=rows["y"] * 3))
    office.drop(now.tail(5 if overlap else 1))
    assert office.alerts()[["kind", "unique_id", "other"]].to_numpy().tolist() == [
        ["renamed", "Chili | FY2024", "Chili"]
    ]
    assert office.paste().query("unique_id.str.startswith('Chili')")["y"].tolist() == now["y"].tolist()
    assert office.named() == []


def test_a_new_place_of_a_stored_commodity_is_not_its_new_name(office):
    rice = HISTORY.query("unique_id == 'Rice'")
    office.drop(rice.assign(unique_id="Rice | Bali", y=rice["y"] + 100))
    assert office.named() == []


def one_day(written):
    return f"item,date,price\nRice,{written},15000\nEggs,{written},15100\n"


@pytest.mark.parametrize("on_record", [True, False], ids=["recorded", "read by version 1"])
def test_a_file_of_one_day_takes_the_order_of_its_inbox(office, on_record):
    office.today = date(2025, 12, 1)
    office.drop(one_day("31/01/2025"))
    if not on_record:
        progress = office.workspace.json("sources.json", {})
        with office.workspace.transaction() as transaction:
            transaction.put_json("sources.json", {"files": progress["files"]})
    assert office.drop(one_day("09/02/2025"), "next.csv")["ds"].max() == pd.Timestamp("2025-02-09")


def test_an_inbox_that_has_had_both_orders_settles_nothing(office):
    office.drop(one_day("13/01/2025"), "a.csv")
    office.drop(one_day("01/14/2025"), "b.csv")
    with pytest.raises(PartialFailureError, match="--dayfirst"):
        office.drop(one_day("09/02/2025"))


@pytest.mark.skipif(os.name == "nt", reason="needs sh")
def test_a_shell_reads_a_printed_command_back_word_for_word():
    names = ["Beras | Bali", "it's", 'a "b"', "$(x) `y` $HOME", "a\\b", "end\\", "*", "#1; b", "~", "é!", "-5%"]
    line = command("rename", *names, 12.125, flags=["--workspace", "my ws"]).replace("staplecast", "printf '%s\\n'")
    words = subprocess.run(["sh", "-c", line], capture_output=True, text=True, check=True).stdout.splitlines()
    assert words == ["rename", "--workspace", "my ws", "--", *names, "12.1250"]
