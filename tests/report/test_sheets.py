import csv
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from staplecast.core.report import write_reports
from staplecast.core.report.sheets.bulk_sheet import BulkSheet

from .conftest import HOSTILE, RISING, SCRIPT


def rows_by_name(sheet):
    headings, *rows = sheet.iter_rows()
    return {row[0].value: {heading.value: cell for heading, cell in zip(headings, row, strict=True)} for row in rows}


@pytest.fixture(scope="module")
def book(workspace):
    return openpyxl.load_workbook(workspace.root / "forecasts.xlsx")


def test_the_workbook_has_real_dates_and_rounded_numbers(book, publication):
    assert book.sheetnames == ["Summary", "Forecasts", "Changes", "By place", "About"]
    summary, rows = publication.summary.set_index("unique_id"), rows_by_name(book["Summary"])
    assert rows[RISING]["Forecast date"].value == datetime(2025, 6, 12)
    assert rows[RISING]["Forecast"].value == round(summary.loc[RISING, "yhat"])
    assert rows[RISING]["Change"].value == round(summary.loc[RISING, "change"], 4)
    assert rows[RISING]["Attention"].value == "Watch"
    assert (rows["New"]["Forecast"].value, rows["New"]["Forecast"].number_format) == (0.0421, "#,##0.0000")
    assert rows["Inflation"]["This month’s average"].value is None
    assert book["Forecasts"].max_row == len(publication.table("forecasts")) + 1


def test_names_stay_text_in_the_workbook(book):
    for sheet in (book["Summary"], book["Forecasts"]):
        rows = rows_by_name(sheet)
        assert [rows[name]["Series"].data_type for name in HOSTILE] == ["s"] * len(HOSTILE)


def test_the_indonesian_workbook_is_in_indonesian_and_says_when_it_is_synthetic(indonesian):
    book = openpyxl.load_workbook(indonesian / "forecasts.xlsx")
    assert rows_by_name(book["Ringkasan"])[RISING]["Tanggal prakiraan"].is_date
    assert "sintetis" in book["Keterangan"]["A2"].value


def test_the_csv_holds_the_forecasts_rounded_and_is_the_same_in_every_language(workspace, publication, indonesian):
    file, forecasts = workspace.root / "forecasts.csv", publication.table("forecasts")
    table = pd.read_csv(file, parse_dates=["ds"])
    assert list(table.columns) == list(forecasts.columns)
    assert list(table["ds"]) == list(forecasts["ds"])
    rising = forecasts["unique_id"] == RISING
    assert list(table["hi_95"][rising]) == list(forecasts["hi_95"][rising].round())
    assert file.read_bytes().startswith(b"\xef\xbb\xbf")
    assert file.read_bytes() == (indonesian / "forecasts.csv").read_bytes()


@pytest.mark.parametrize("separator", [",", ";"])
def test_no_cell_of_the_csv_is_a_formula_whichever_separator_the_spreadsheet_expects(workspace, separator):
    with (workspace.root / "forecasts.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file, delimiter=separator))
    assert not [cell for row in rows for cell in row if cell.startswith("=")]
    assert {"'=1+1", "'001", SCRIPT, "a;=2+2", RISING} <= {row[0].split(",")[0] for row in rows}


def test_the_changes_and_the_heat_map_are_those_of_the_stored_prices(book, workspace):
    prices = workspace.table("prices.parquet").query("unique_id == @RISING").set_index("ds")["y"]
    week, row = round(prices["2025-06-09"] / prices["2025-06-02"] - 1, 4), rows_by_name(book["Changes"])[RISING]
    assert (row["Price a week before"].value, row["Change in a week"].value) == (prices["2025-06-02"], week)
    assert (row["Price a month before"].value, row["Change in a year"].value) == (prices["2025-05-09"], None)
    headings, *rows = book["By place"].iter_rows(values_only=True)
    assert next(row for row in rows if row[0] == "Kediri")[headings.index("Cabé")] == week


def test_forecasts_that_pass_excels_limit_are_thinned_and_the_workbook_says_so(publication, tmp_path, monkeypatch):
    monkeypatch.setattr("staplecast.core.report.sheets.workbook.EXCEL_ROWS", 2 * len(publication.summary))
    write_reports(tmp_path, publication, "en")
    sheets = pd.read_excel(tmp_path / "forecasts.xlsx", sheet_name=None, engine="calamine")
    assert list(sheets["Forecasts"].query("Series == @RISING")["Forecast date"].dt.day) == [10, 12]
    assert sheets["Forecasts"]["Series"].nunique() == len(publication.summary)
    assert sheets["About"].iloc[:, 0].str.contains("at most 2 dates for each series.*forecasts.csv has them all").any()
    assert len(pd.read_csv(tmp_path / "forecasts.csv")) == len(publication.table("forecasts"))


def test_whole_columns_are_read_back_as_the_cells_that_xlsxwriter_itself_writes(tmp_path):
    texts = [" a & <b> ", "bell\x07", "_x0041_", "two\nlines", "", "é🌶", "x" * 40_000]
    numbers = np.array([1.5, -2, np.nan, 1e-7, 1e20, 0.1 + 0.2, np.inf])
    with xlsxwriter.Workbook(tmp_path / "both.xlsx") as book:
        bulk, plain, style = book.add_worksheet("bulk", BulkSheet), book.add_worksheet(), book.add_format({"bold": 1})
        for rows in (slice(0, 3), slice(3, 7)):
            bulk.append([bulk.numbers(numbers[rows], [style] * len(texts[rows])), bulk.texts(texts[rows], style)])
        for row, (number, text) in enumerate(zip(numbers, texts, strict=True)):
            plain.write_row(row, 0, [number if np.isfinite(number) else None, text[:32_767]], style)
    bulk, plain = pd.read_excel(tmp_path / "both.xlsx", sheet_name=None, header=None, engine="calamine").values()
    pd.testing.assert_frame_equal(bulk, plain)
    sheet = openpyxl.load_workbook(tmp_path / "both.xlsx", read_only=True)["bulk"]
    assert (sheet.calculate_dimension(), sheet["A1"].font.bold, sheet["B1"].font.bold) == ("A1:B7", True, True)
