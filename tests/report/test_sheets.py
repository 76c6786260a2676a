import csv
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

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
