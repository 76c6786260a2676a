import bz2
import gzip
import io
import json
import lzma
import zipfile
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

from staplecast.core import InputError, StaplecastWarning, read_prices

from .tables import by_series, download, read, workbook

EXPECTED = {"Café": [("2024-01-13", 1.5), ("2024-01-14", 2.25)]}
CSV = "date,item,price\n2024-01-13,Café,1.5\n2024-01-14,Café,2.25\n"
FRAME = pd.read_csv(io.StringIO(CSV))
TIMED = FRAME.assign(date=pd.to_datetime(FRAME["date"]))
WIDE = TIMED.pivot(index="date", columns="item", values="price")
RECORDS = FRAME.to_dict("records")


def zipped(**members):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return saved.getvalue()


def ods():
    def cell(value):
        if isinstance(value, float):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'

    rows = [list(FRAME), *FRAME.to_numpy().tolist()]
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = f'<office:document-content><table:table table:name="a">{body}</table:table></office:document-content>'
    members = {"META-INF/manifest.xml": "<manifest/>", "content.xml": content}
    return zipped(mimetype="application/vnd.oasis.opendocument.spreadsheet", **members)


FILES = {
    "tabs": CSV.replace(",", "\t"),
    "semicolons and decimal commas": CSV.replace(",", ";").replace(".", ","),
    "a declared separator": "sep=:\n" + CSV.replace(",", ":"),
    "bars": "| date | item | price |\n|---|---|---|\n| 2024-01-13 | Café | 1.5 |\n| 2024-01-14 | Café | 2.25 |",
    "spaces": CSV.replace(",", "   "),
    "spaces before quotes": CSV.replace(",", ", ").replace("1.5", '"1,5"').replace("2.25", '"2,25"'),
    "lines quoted whole": "".join(f'"{line}"\n' for line in CSV.split()),
    "Windows line ends": CSV.replace("\n", "\r\n"),
    "old Mac line ends": CSV.replace("\n", "\r"),
    "decomposed accents": CSV.replace("é", "e\u0301", 1),
    **{encoding: CSV.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "gzip": gzip.compress(CSV.encode()),
    "bzip2": bz2.compress(CSV.encode()),
    "xz": lzma.compress(CSV.encode()),
    "zip": zipped(readme="Prices of coffee.", prices=CSV),
    "xlsx": workbook(empty=[], data=[[], ["date", "Café"], [date(2024, 1, 13), 1.5], [datetime(2024, 1, 14, 9), 2.25]]),
    "ods": ods(),
    "Parquet": TIMED.to_parquet(),
    "Parquet with an index": WIDE.to_parquet(),
    "HTML": "<p>Prices</p><table><tr><td>menu</table>" + FRAME.to_html(),
    "HTML with spans": "<table><tr><th>item<th>date<th>price<tr><td rowspan=2>Caf&eacute;<td>2024-01-13<td>1.5"
    "<tr><td>2024-01-14<td>2.25<sup>1</sup></table>",
    "JSON inside an envelope": json.dumps({"status": "ok", "result": {"data": RECORDS}}),
    "JSON of lists": json.dumps(FRAME.to_dict("list")),
    "JSON Lines": "\n".join(map(json.dumps, RECORDS)),
    "JSON nested by series": json.dumps([{"name": "Café", "rows": FRAME[["date", "price"]].to_dict("records")}]),
    **{f"JSON by {way}": FRAME.to_json(orient=way) for way in ("records", "columns", "index", "split", "values")},
}


@pytest.mark.parametrize("form", FILES)
def test_the_content_decides_the_format_whatever_the_name(form):
    assert read(FILES[form], name="prices.xls") == EXPECTED


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1252", "Café"), ("cp1251", "Пшеничная мука высшего сорта"), ("cp932", "こしひかりの米")]
)
def test_a_code_page_is_guessed_with_a_warning_or_named(encoding, name):
    content = CSV.replace("Café", name).encode(encoding)
    with pytest.warns(StaplecastWarning, match="--encoding"):
        assert list(read(content)) == [name]
    assert list(read(content, encoding=encoding)) == [name]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"date,price\n", "no numbers"),
        (b"%PDF-1.7", "PDF"),
        (bytes(range(256)), "neither text"),
        (FILES["xlsx"][:900], "damaged"),
        (FILES["Parquet"][:200], "damaged"),
        (FILES["gzip"][:30], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (b'[{"date": "2024-01-01",', "not valid JSON"),
        (b"[" * 100_000, "nested too deeply"),
        (b"<html><body>Sign in</body></html>", "without a table"),
        (CSV.replace("Café", '"Café', 1).encode(), "Row 2 opens a quotation mark"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(content, cause):
    with pytest.raises(InputError, match=rf"prices\.csv: .*{cause}"):
        read(content)


FRAMES = {
    "texts": FRAME,
    "times in a zone": TIMED.assign(date=TIMED["date"].dt.tz_localize("Asia/Jakarta")),
    "periods": WIDE.to_period("D"),
    "dates as the index": WIDE,
    "dates as the labels": WIDE.T,
    "a series": WIDE["Café"],
    "two levels in the index": TIMED.set_index(["item", "date"]),
    "two levels in the labels": pd.concat({"Close": WIDE, "Open": WIDE + 1}, axis=1),
    "nullable and categorical types": TIMED.convert_dtypes().astype({"item": "category"}),
    "a shuffled index": FRAME.set_axis([7, 3]),
    "standard": TIMED.set_axis(["ds", "unique_id", "y"], axis=1).assign(other=1),
    "standard with texts": FRAME.set_axis(["ds", "unique_id", "y"], axis=1).assign(other=1),
}


@pytest.mark.parametrize("form", FRAMES)
def test_a_data_frame_is_read_in_any_shape_and_left_unchanged(form):
    before = FRAMES[form].copy()
    prices = read_prices(FRAMES[form])
    assert by_series(prices) == EXPECTED
    assert prices.dtypes.astype(str).to_dict() == {"unique_id": "str", "ds": "datetime64[ns]", "y": "float64"}
    assert FRAMES[form].equals(before)


def test_a_standard_frame_keeps_its_names_and_its_local_dates():
    times = pd.date_range("2024-03-09 23:30", periods=3, tz="America/New_York")
    frame = pd.DataFrame({"unique_id": [" a", "A", "A"], "ds": times, "y": [1, 2, np.nan], "rain": [0, None, 3]})
    prices = read_prices(frame, drivers=["rain"])
    assert by_series(prices) == {" a": [("2024-03-09", 1)], "A": [("2024-03-10", 2)]}
    np.testing.assert_array_equal(prices["rain"], [0, np.nan])


@pytest.mark.parametrize(("separator", "decimal"), [(",", "."), (";", ",")])
@pytest.mark.parametrize("last", ["", "#N/A", "Rp 5"])
def test_a_large_file_keeps_every_row_between_its_title_and_its_notes(separator, decimal, last):
    days = pd.date_range("2020-01-01", periods=400)
    frame = pd.DataFrame({"unique_id": np.repeat([f"item {n:03}" for n in range(100)], 400), "ds": np.tile(days, 100)})
    frame["y"] = np.random.default_rng(0).uniform(1000, 2000, len(frame)).round(2)
    text = frame.to_csv(index=False, sep=separator, decimal=decimal, header=["item", "date", "price"])
    text = f"Synthetic\n\n{text}{separator.join(['last', '2020-01-01', last])}\nSource: a test\n"
    prices = read_prices(download(text.encode()))
    pd.testing.assert_frame_equal(prices[: len(frame)], frame, check_dtype=False)
    assert list(prices["y"][len(frame) :]) == ([5] if last == "Rp 5" else [])
