import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from staplecast.core import InputError, read_prices
from staplecast.core.prices.reading import limits
from staplecast.core.prices.reading.formats import delimited

from .tables import download, read, workbook

DAYS = pd.date_range("2024-01-01", periods=40)
WIDE = pd.DataFrame(np.full((40, 3), 7.5), DAYS, ["a", "b", "c"])


def test_a_file_over_512_mb_is_refused_unread(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(512 * 2**20 + 1)
    with pytest.raises(InputError, match=r"large\.csv: .*limit of 512 MB"):
        read_prices(tmp_path / "large.csv")


def test_the_size_also_counts_once_unpacked(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    archive = io.BytesIO(workbook(data=[["date", "a"]]))
    with zipfile.ZipFile(archive, "a", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/padding.xml", bytes(2**21))
    for content in (gzip.compress(bytes(2**21)), archive.getvalue()):
        with pytest.raises(InputError, match="limit of 1 MB a file, once unpacked"):
            read(content)


@pytest.mark.parametrize("form", [pd.DataFrame.to_csv, pd.DataFrame.to_parquet, pd.DataFrame.to_html])
def test_values_are_read_up_to_their_limit_and_refused_beyond(monkeypatch, form):
    monkeypatch.setattr(limits, "MAX_VALUES_IN_ALL" if form is pd.DataFrame.to_parquet else "MAX_VALUES", 120)
    monkeypatch.setattr(delimited, "MAX_VALUES", 120)
    assert len(read(form(WIDE))) == 3
    with pytest.raises(InputError, match="more values than the limit of 120"):
        read(form(WIDE.assign(d=7.5)))


def test_parquet_and_several_files_may_hold_more_than_one_text_file(monkeypatch):
    monkeypatch.setattr(limits, "MAX_VALUES", 120)
    assert len(read(WIDE.assign(d=7.5).to_parquet())) == 4
    files = [download(WIDE.add_suffix(name).to_csv(), name) for name in "xy"]
    assert len(read_prices(files)) == 240
    monkeypatch.setattr(limits, "MAX_VALUES_IN_ALL", 239)
    with pytest.raises(InputError, match="limit of 239"):
        read_prices(files)


def test_a_stray_far_cell_is_refused_before_the_sheet_is_laid_out():
    with pytest.raises(InputError, match=r"5,001 rows and 16,384 columns.*limit of 20,000,000"):
        read(workbook(data=[["date", "a"], *[[]] * 4999, {"XFD": 1}]))


def test_over_100_000_series_are_refused():
    frame = pd.DataFrame({"unique_id": np.arange(100_001), "ds": DAYS[0], "y": 1.0})
    with pytest.raises(InputError, match="100,001 series, over the limit of 100,000"):
        read_prices(frame)
    with pytest.raises(InputError, match="100,001 series, over the limit of 100,000"):
        read(frame.to_csv(index=False).encode())


@pytest.mark.parametrize("year", ["0224", "1724", "2924"])
def test_a_series_that_spans_over_100_000_steps_is_refused_with_its_row(year):
    with pytest.raises(InputError, match=rf"100,000 steps: row 6, column 1 holds '{year}-01-05'"):
        read(WIDE.to_csv().replace("2024-01-05", f"{year}-01-05"))


def test_three_centuries_of_yearly_prices_are_within_the_limit():
    assert len(read("year,wheat\n" + "".join(f"{year},5\n" for year in range(1700, 2025)))["wheat"]) == 325
