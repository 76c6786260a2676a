"""Files over a megabyte take shorter ways, which must lead to the same table."""

import numpy as np
import pandas as pd
import pytest

from staplecast.core import StaplecastWarning, read_prices

from .tables import download


@pytest.fixture(scope="module")
def panel():
    names = [f"{number:03}" for number in range(100)]
    prices = pd.MultiIndex.from_product([names, pd.date_range("2020-01-01", periods=700)]).to_frame(index=False)
    prices = prices.set_axis(["unique_id", "ds"], axis=1).astype({"ds": "datetime64[ns]"})
    return prices.assign(y=np.random.default_rng(0).integers(9000, 20000, len(prices)))


def assert_read_as(written, expected):
    content = written.set_axis(["item", "date", "price"], axis=1).to_csv(index=False).encode()
    assert len(content) > 2**20
    expected = expected.astype({"y": float}).reset_index(drop=True)
    pd.testing.assert_frame_equal(read_prices(download(content)), expected)


def test_whole_prices_in_any_order_are_sorted_and_keep_their_names(panel):
    assert_read_as(panel.sample(frac=0.9, random_state=0), panel.sample(frac=0.9, random_state=0).sort_index())


def test_a_repeated_date_is_kept_in_a_file_sorted_by_date(panel):
    repeated = pd.concat([panel, panel.tail(1).assign(y=9500)], ignore_index=True)
    assert_read_as(repeated.sort_values("ds", kind="stable"), repeated)


@pytest.mark.parametrize(("cell", "price"), [("12.500", 12500), ("Rp 9100", 9100), ("-", np.nan)])
def test_a_late_cell_that_is_no_whole_number_is_read_as_in_a_small_file(panel, cell, price):
    written, expected = panel.astype({"y": str}), panel.astype({"y": float})
    written.loc[60_000, "y"], expected.loc[60_000, "y"] = cell, price
    assert_read_as(written, expected.dropna())


def test_a_note_far_down_a_file_of_several_megabytes_keeps_its_row_number(panel):
    lines = panel.assign(unique_id="a commodity with a long name " + panel["unique_id"]).to_csv(index=False).split("\n")
    lines[65_000:65_000] = ["Provisional from here on", "late,2020-13-45,9000"]
    with pytest.warns(StaplecastWarning, match="row 65002, column 2 holds '2020-13-45'"):
        assert len(read_prices(download("\n".join(lines).encode()))) == len(panel)
