"""What a file says of its series is kept: in the reading, with the frame, and in the workspace."""

import pandas as pd
import pyarrow as pa
import pytest

from staplecast.core import read_prices
from staplecast.core.prices.reading import read_tables
from staplecast.core.prices.series import attached, series_table
from staplecast.core.settings.read import ReadSettings
from staplecast.core.store import edits
from staplecast.core.store.series import load_ceilings, load_series
from staplecast.core.store.workspace import Workspace

from ..pipeline.runs import imported
from .reading.tables import download

LONG = "Tanggal,Pasar,Komoditas,Satuan,HET,Harga (Rp)\n" + "".join(
    f"2025-01-0{day},Baru,{row}\n"
    for day, het in ((1, "12.500"), (2, "12.500"), (3, "13.500"))
    for row in (f"Beras,kg,{het},13.000", "Minyak,liter,-,17.000")
)


def reading(text):
    return read_tables(download(text), ReadSettings())


def rows(table):
    return [tuple(row) for row in table.astype({name: str for name in table if name == "ds"}).to_numpy()]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (LONG, ("Beras | Baru", "Beras", "Baru", "Rp/kg", False)),
        ("month,kota,kategori,jumlah\n2024-01,Batu,Gula,9", ("jumlah | Batu", "Gula", "Batu", "", False)),
        ("date,item,variety,price\n2024-01-01,Rice,Thai,$5/kg", ("Rice | Thai", "Rice Thai", "", "$/kg", False)),
        ("month,Rice 5%,Oil\n,($/mt),($/mt)\n2024-01,5,6", ("Oil", "Oil", "", "$/mt", False)),
        ("month,Umum\n2024-01,1.9 %", ("Umum", "Umum", "", "%", True)),
        ("Inflasi (Persen)\nKota,2024-01,2024-02\nBatu,0.1,0.2", ("Batu", "Batu", "", "%", True)),
        ("unique_id,ds,y\nInflasi | Bali,2024-01-01,2", ("Inflasi | Bali", "Inflasi", "Bali", "", True)),
    ],
)
def test_a_series_has_the_commodity_place_and_unit_that_its_file_gave(text, expected):
    assert rows(reading(text).series)[0] == expected


def test_a_bare_name_is_a_rate_only_if_it_says_so():
    names = ["cpi_yoy", "Change (%)", "Rice, Thai 5%", "Exchange rate", "Wheat, inflation-adjusted"]
    assert list(series_table(names)["rate"]) == [True, True, False, False, False]


def test_a_column_of_ceilings_is_kept_where_they_change_and_is_no_series():
    found = reading(LONG)
    assert rows(found.ceilings) == [("Beras | Baru", "2025-01-01", 12500), ("Beras | Baru", "2025-01-03", 13500)]
    assert list(found.prices) == ["unique_id", "ds", "y"]
    wide = reading("Tanggal,Beras,Gula,HET Beras\n2025-01-01,13000,17000,12500")
    assert (len(wide.series), rows(wide.ceilings)) == (2, [("Beras", "2025-01-01", 12500)])


def test_the_command_describes_them_beside_its_three_columns(cli, tmp_path):
    (tmp_path / "harga.csv").write_text(LONG)
    _, out, err = cli("read", tmp_path / "harga.csv")
    assert out.startswith("unique_id,ds,y\n")
    assert all(part in err for part in ("Places: 'Baru'", "'Rp/kg', 'Rp/liter'", "Ceilings for 1 series"))


def test_a_frame_from_read_prices_carries_its_series_table_through_pandas(tmp_path):
    prices = read_prices(download(LONG))
    pd.concat([prices.head(2), prices.tail(2)]).to_parquet(tmp_path / "kept.parquet")
    assert list(attached(pd.read_parquet(tmp_path / "kept.parquet"))["unit"]) == ["Rp/kg", "Rp/liter"]


def test_arrow_tables_and_columns_are_read_as_plain_ones():
    prices = read_prices(download(LONG))
    table = pa.table(prices.assign(ds=prices["ds"].dt.date))
    for source in (table, table.to_pandas(types_mapper=pd.ArrowDtype)):
        pd.testing.assert_frame_equal(read_prices(source), prices)


def test_a_workspace_keeps_them_through_rename_and_undo(tmp_path):
    (tmp_path / "harga.csv").write_text(LONG)
    imported(tmp_path, sources=[{"kind": "files", "path": "harga.csv"}])
    workspace, old, new = Workspace(tmp_path / "ws"), "Beras | Baru", "Beras Medium | Baru"
    edits.rename(workspace, old, new)
    assert rows(load_series(workspace, [new])) == [(new, "Beras Medium", "Baru", "Rp/kg", False)]
    assert list(load_ceilings(workspace, [new])["ceiling"]) == [12500, 13500]
    edits.undo(workspace)
    assert (len(load_ceilings(workspace, [old])), len(load_ceilings(workspace, [new]))) == (2, 0)
    edits.undo(workspace)
    assert rows(load_series(workspace, [old])) == [(old, "Beras", "Baru", "", False)]
    assert load_ceilings(workspace, [old]).empty


def test_a_later_file_that_names_no_unit_leaves_the_known_one(tmp_path):
    (inbox := tmp_path / "inbox").mkdir()
    name, units = "Beras | Baru", []
    typed = f"unique_id,ds,y\n{name},2025-01-04,13100\n"
    for number, text in enumerate([LONG, typed, LONG.replace("Beras,kg", "Beras,liter").replace("-01-", "-02-")]):
        (inbox / f"{number}.csv").write_text(text)
        imported(tmp_path, sources=[{"kind": "files", "path": "inbox"}])
        units += load_series(Workspace(tmp_path / "ws"), [name])["unit"].tolist()
    assert units == ["Rp/kg", "Rp/kg", "Rp/liter"]
