import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from staplecast.core.prices.reading.typed import typed_number
from staplecast.core.store.cells import applied, differences, inverse, no_prices
from staplecast.core.store.typed import read_bounds

from ..pipeline.runs import fingerprint, imported, market


@pytest.fixture
def edit(tmp_path, cli):
    imported(tmp_path, market(20))
    return lambda *arguments: cli(*arguments, "--workspace", tmp_path / "ws")


@pytest.fixture
def from_source(tmp_path):
    def fetch(prices):
        prices.to_parquet(tmp_path / "feed.parquet")
        return imported(tmp_path, sources=[{"kind": "files", "path": "feed.parquet"}]).set_index(["unique_id", "ds"])[
            "y"
        ]

    return fetch


@pytest.mark.parametrize("seed", range(5))
def test_cells_merge_like_combine_first_and_their_inverse_restores_the_table(seed):
    rng = np.random.default_rng(seed)

    def some_rows():
        rows = market(12).assign(y=rng.integers(1, 4, 36) * 1.0, rain=rng.choice([1, 2, np.nan], 36))
        return rows.sample(20, random_state=rng)

    prices, rows = applied(no_prices(), differences(no_prices(), some_rows())), some_rows()
    cells = differences(prices, rows)
    key = ["unique_id", "ds"]
    expected = rows.set_index(key).combine_first(prices.set_index(key)).sort_index().reset_index()
    assert_frame_equal(applied(prices, cells), expected, check_like=True)
    assert_frame_equal(applied(applied(prices, cells), inverse(cells)), prices)


def test_a_correction_outlasts_the_source_repeating_its_mistake_and_a_rename(edit, from_source):
    code, out, _ = edit("correct", "Rice", "2025-01-10", "14500")
    assert (code, out.endswith("to 14500.\n")) == (0, True)
    edit("correct", "Rice", "2025-01-11", "--remove")
    edit("rename", "Rice", "Beras")
    prices = from_source(market(21))
    assert prices["Beras", "2025-01-10"] == 14_500
    assert ("Beras", pd.Timestamp("2025-01-11")) not in prices
    assert prices.groupby("unique_id").size().to_dict() == {"Beras": 20, "Eggs": 21, "Sugar": 21}


def test_a_series_that_the_source_renamed_can_be_joined(edit, from_source):
    from_source(market(25).query("ds > '2025-01-18'").replace("Rice", "Beras"))
    assert edit("rename", "Rice", "Beras")[1] == "Joined 'Rice' to 'Beras'.\n"
    assert from_source(market(1))["Beras"].tolist() == market(25).query("unique_id == 'Rice'")["y"].tolist()


def test_a_dropped_series_stays_out_until_a_file_is_named(tmp_path, edit, from_source):
    edit("drop", "Rice")
    assert "Rice" not in from_source(market(21))
    imported(tmp_path, market(22))
    assert len(from_source(market(23))["Rice"]) == 23


def test_undo_walks_back_through_every_kind_of_change(tmp_path, edit, from_source):
    file = tmp_path / "ws" / "prices.parquet"
    states = [pd.read_parquet(file)]
    for arguments in (("correct", "Rice", "2025-01-10", "14500"), ("rename", "Rice", "../x"), ("drop", "Eggs")):
        edit(*arguments)
        states.append(pd.read_parquet(file))
    from_source(market(25))
    for state in reversed(states):
        assert edit("undo")[0] == 0
        assert_frame_equal(pd.read_parquet(file), state)
    assert from_source(market(26)).tolist() == market(26)["y"].tolist()


def test_undoing_the_first_import_leaves_an_empty_history_that_takes_new_prices(tmp_path, edit):
    assert edit("undo")[0] == 0
    assert "nothing to undo" in edit("undo")[2]
    assert_frame_equal(imported(tmp_path, market(3)), market(3))


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (("drop", "rice"), "such as 'Rice'"),
        (("correct", "Rise", "2025-01-10", "14.600"), "such as 'Rice'"),
        (("correct", "Rice", "31/02/2025", "14600"), "not a date"),
        (("correct", "Rice", "2025-01-10", "--lift"), "no correction"),
        (("retract", "given.parquet"), "No row"),
        (("rename", "Rice", "Eggs"), "cannot be joined"),
        (("rename", "Rice", " "), "not empty"),
        (("correct", "Rice", "2025-01-10"), "--remove"),
        (("correct", "Rice", "2025-01-10", "nan"), "Give a number"),
        (("correct", "Rice", "2024-01-10", "--remove"), "Check the date"),
    ],
)
def test_a_mistaken_edit_names_the_remedy_and_changes_nothing(tmp_path, edit, arguments, remedy):
    before = fingerprint(tmp_path / "ws")
    code, _, error = edit(*arguments)
    assert (code, remedy in error) == (2, True)
    assert fingerprint(tmp_path / "ws") == before


@pytest.mark.parametrize(
    ("typed", "level", "meant"),
    [
        *((typed, 15_000, 14_600) for typed in ("14,600", "14600", "Rp 14.600,-", "14.600,00", "1.46e4")),
        *(("14.600", level, meant) for level, meant in ((15, 14.6), (0.01, 14.6), (2e6, 14_600))),
        *(("1,5", 15_000, 1.5), ("0.125", 15_000, 0.125), ("-2.125", 3, -2.125), ("1_000", 900, 1000)),
    ],
)
def test_a_typed_number_is_read_as_a_cell_is_at_the_level_of_its_series(typed, level, meant):
    assert typed_number(typed, level) == meant


def test_a_price_that_the_level_leaves_open_is_refused_with_both_readings(edit):
    code, _, error = edit("correct", "Rice", "2025-01-10", "500.125")
    assert (code, "500125 or 500.1250" in error) == (2, True)


def test_a_price_far_below_its_series_is_questioned(edit):
    assert "not thousands" in edit("correct", "Rice", "2025-01-10", "14.5")[2]


@pytest.mark.parametrize(("proof", "meant"), [("21/01/2025", "2025-02-10"), ("01/21/2025", "2025-10-02")])
def test_typed_dates_follow_the_order_of_the_workspaces_files(tmp_path, edit, proof, meant):
    code, _, error = edit("correct", "Rice", "10/02/2025", "14.600")
    assert (code, "2025-02-10 (day first) or 2025-10-02 (month first)" in error) == (2, True)
    (tmp_path / "day.csv").write_text(f"item,date,price\nRice,{proof},15000\n")
    imported(tmp_path, sources=[{"kind": "files", "path": "day.csv"}])
    assert f"on {meant} from nothing to 14600" in edit("correct", "Rice", "10/02/2025", "14.600")[1]
    assert read_bounds(tmp_path / "ws", {"start": "10/02/2025"}, None) == {"start": meant}


@pytest.mark.parametrize(
    ("flags", "days"),
    [
        (["--start", "01/02/2025", "--dayfirst"], 9),
        (["--start", "01/02/2025", "--monthfirst"], 39),
        (["--start", "30/01/2025"], 11),
        (["--start", "2025", "--end", "Januari 2025"], 31),
    ],
)
def test_start_and_end_are_read_as_cells_are(tmp_path, cli, flags, days):
    market(40, ["Rice"]).to_csv(tmp_path / "p.csv", index=False)
    assert cli("read", tmp_path / "p.csv", *flags)[1].count("Rice") == days
    code, _, error = cli("read", tmp_path / "p.csv", "--start", "01/06/2022")
    assert (code, "--start: '01/06/2022' may be 2022-06-01" in error) == (2, True)


def test_a_history_that_the_user_saved_over_is_put_back_in_order(tmp_path, edit):
    market(20).sample(frac=1, random_state=0).to_parquet(tmp_path / "ws" / "prices.parquet")
    assert_frame_equal(imported(tmp_path, market(21).query("ds > '2025-01-20'")), market(21))


def test_a_correction_of_a_day_that_is_yet_to_come_is_warned_of(edit):
    assert "2125-01-10 is yet to come" in edit("correct", "Rice", "2125-01-10", "14500")[2]
    assert "yet to come" not in edit("correct", "Rice", "2025-01-21", "14500")[2]
