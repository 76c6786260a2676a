import pandas as pd
import pytest

from staplecast.core.store.files import read_batches, read_table, write_batches

from ..synthetic import market


@pytest.fixture
def stored(tmp_path):
    prices = market(7, 30).astype({"unique_id": "str", "ds": "datetime64[us]"})
    write_batches(tmp_path / "t.parquet", [prices[:45], prices[45:45], prices[45:]])
    return tmp_path / "t.parquet", prices


@pytest.mark.parametrize("rows", [1, 30, 50, 1000])
def test_batches_hold_whole_series_and_add_up_to_the_table(stored, rows):
    path, prices = stored
    batches = list(read_batches(path, rows=rows))
    assert sum(batch["unique_id"].nunique() for batch in batches) == 7
    pd.testing.assert_frame_equal(pd.concat(batches, ignore_index=True), prices)


@pytest.mark.parametrize("names", [[], ["item 1"], ["item 6", "item 0", "absent"]])
def test_chosen_series_are_read_whole_across_row_groups(stored, names):
    path, prices = stored
    expected = prices.loc[prices["unique_id"].isin(names), ["ds", "y"]].reset_index(drop=True)
    pd.testing.assert_frame_equal(read_table(path, ["ds", "y"], names), expected)
