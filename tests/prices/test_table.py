import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from staplecast.core import InputError
from staplecast.core.prices.table import KEY, checked_prices, merge_rows

from ..synthetic import market, table, walk
from .cleaned import cleaned


class Foreign:
    """Offers only Arrow's stream, which is all that we ask of a polars frame."""

    def __init__(self, table):
        self.__arrow_c_stream__ = table.__arrow_c_stream__


@pytest.mark.parametrize("text", [pa.string(), pa.string_view(), pa.dictionary(pa.uint32(), pa.string())])
@pytest.mark.parametrize("time", [pa.date32(), pa.timestamp("ms")])
def test_arrow_tables_and_columns_are_read_as_the_plain_table(text, time):
    plain = market(2, 10).round({"y": 0})
    plain.loc[3, "y"] = np.nan
    names = pa.array(plain["unique_id"].tolist()).cast(text)
    arrow = pa.table(
        {"unique_id": names, "ds": pa.array(plain["ds"]).cast(time), "y": pa.array(plain["y"], pa.int64())}
    )
    for given in (arrow, Foreign(arrow), arrow.to_pandas(types_mapper=pd.ArrowDtype)):
        pd.testing.assert_frame_equal(checked_prices(given), checked_prices(plain))


@pytest.mark.parametrize(
    "ids", [[101, 101, 7], [101.0, 101.0, 7.0], [101, 101.0, "7"], pd.Categorical([101.0, 101, 7])]
)
def test_ids_that_are_numbers_become_the_same_text(ids):
    assert checked_prices(table(walk(3)).assign(unique_id=ids))["unique_id"].tolist() == ["101", "101", "7"]


def test_ids_that_are_text_or_fractions_stay_as_they_are():
    ids = ["001", "101.0", 1.5]
    assert checked_prices(table(walk(3)).assign(unique_id=ids))["unique_id"].tolist() == ["001", "101.0", "1.5"]


def test_a_series_stored_under_a_floats_name_goes_on_under_it():
    history, rows = checked_prices(table(walk(3), "101.0")), checked_prices(table([1], 101.0, start="2022-01-06"))
    assert merge_rows(history, rows)["unique_id"].tolist() == ["101.0"] * 4


@pytest.mark.parametrize("seed", range(5))
def test_merged_rows_replace_those_of_their_dates(seed):
    prices = checked_prices(market(3, 20))
    history, rows = (prices.sample(frac=0.6, random_state=2 * seed + n).assign(y=float(n)) for n in (0, 1))
    expected = pd.concat([history, rows]).drop_duplicates(KEY, keep="last").sort_values(KEY, ignore_index=True)
    pd.testing.assert_frame_equal(merge_rows(history, rows), expected)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda prices: prices.drop(columns="y"), "no column 'y'"),
        (lambda prices: prices.assign(y="16.166"), "holds text"),
        (lambda prices: prices.assign(ds="01/02/2025"), "row 1: '01/02/2025' is not a date"),
        (lambda prices: prices.assign(ds=range(5)), "holds numbers"),
        (lambda prices: prices.assign(unique_id=None), "no unique_id"),
        (lambda prices: prices.assign(unique_id=[1, 1, None, 1, 1]), "Row 3 has a price but no unique_id"),
        (lambda prices: prices["y"], "must be a data frame"),
        (lambda prices: prices.assign(y=np.nan), "no prices"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(spoil, message):
    with pytest.raises(InputError, match=message):
        cleaned(spoil(table(walk(5))))
