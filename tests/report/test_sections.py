import openpyxl
import pandas as pd
import pytest

from staplecast.core.report import sentences, write_reports
from staplecast.core.report.heat_map import has_heat_map
from staplecast.core.report.language import language
from staplecast.core.report.outlook import outlook_of, records
from staplecast.core.report.sections import sections

from .conftest import RISING, briefing_tables, doubt

ID = language("id")


def run_ups():
    changes = {("Rice | Malang", 2023): 0.1, ("Rice | Kediri", 2023): 0.3, ("Rice | Kediri", 2024): -0.1}
    rows = [(name, pd.Timestamp(year, 12, 25), change) for (name, year), change in changes.items()]
    table = pd.DataFrame(rows, columns=["unique_id", "held", "change"])
    table = table.assign(feast="christmas", coming=pd.Timestamp("2025-12-25"), before_y=10_000.0)
    return table.assign(ds=table["held"], before_ds=table["held"], y=10_000 * (1 + table["change"]))


@pytest.fixture
def briefed(altered, publication, monkeypatch):
    monkeypatch.setattr(type(publication), "run_ups", run_ups())
    return altered(**briefing_tables(), alerts=doubt(kind="crossing"), series=publication.series.assign(unit="kg"))


def texts(section):
    return [[" ".join(filter(None, (cell.text, cell.below))) for cell in row] for row in section.rows]


def test_baskets_ceilings_and_earlier_feasts_each_get_a_table_that_claims_no_more_than_was_shown(briefed):
    baskets, ceilings, feast = sections(briefed, outlook_of(briefed), ID)
    assert baskets.gist == "IPH minggu ke-1 Juni 2025: +0,45% (bukan angka resmi)"
    assert texts(baskets)[0][1:] == ["+0,45%", "Realisasi", "Cabé +0,5000", "Cabé 0,0312"]
    assert texts(baskets)[1][1:3] == ["+0,60% 80%: +0,40% s.d. +0,90%", "Prakiraan"]
    assert "bukan angka resmi" in baskets.about[0]
    assert baskets.about[1].endswith("belum terbukti lebih akurat.")

    assert ceilings.gist == "1 dari 2 harga berada di atas HET/HAP; 1 harga berpeluang melampauinya"
    assert texts(ceilings) == [
        ["Cabé Kediri", "+20,0%", "Intervensi", "Rp72.000/kg", "Rp60.000/kg", "–"],
        ["Rice Kediri", "−5,0%", "Waspada", "Rp15.200/kg", "Rp16.000/kg", "30% 12\xa0Jun 2025"],
    ]
    assert "tidak lebih akurat daripada frekuensi historisnya (skor Brier 0,200 berbanding 0,200)" in ceilings.about[1]

    assert [cell.text for cell in feast.headings[2:]] == ["2023", "2024"]
    assert texts(feast) == [["Rice", "+5,0%", "+20,0%", "−10,0%"]]


def test_the_workbook_gains_a_sheet_for_each(briefed, tmp_path):
    write_reports(tmp_path, briefed, "en")
    sheets = pd.read_excel(tmp_path / "forecasts.xlsx", sheet_name=None, engine="calamine")
    assert sheets["Ceilings"][["Series", "Unit", "Gap", "Grade"]].iloc[0].tolist() == [RISING, "kg", 0.2, "Intervene"]
    assert list(sheets["Baskets"]["Contribution (points)"]) == [0.45, -0.05, 0.5, 0.6]
    assert sorted(sheets["Holiday"]["Price on its eve"]) == [9_000, 11_000, 13_000]


def test_with_no_basket_ceiling_or_near_feast_there_is_no_such_section(publication):
    assert sections(publication, outlook_of(publication), ID) == []


def test_a_rate_changes_in_points_in_its_sentences_and_in_the_workbook(publication, workspace):
    outlook, prices = outlook_of(publication), publication.table("clean", series=["Inflation"])["y"]
    (row,) = records(outlook[outlook["unique_id"] == "Inflation"])
    month = prices.iloc[-1] - prices.iloc[-2]
    assert (row["past_month"], row["change"]) == pytest.approx((month, row["yhat"] - row["last_y"]))
    assert (
        f"{ID.number(month, 2, signed=True)}\xa0poin"
        in sentences.past_sentences(publication, outlook, ID)["Inflation"][0]
    )
    assert "%" not in sentences.forecast_sentence(row, 80, ID).partition("Rentang")[0]
    sheet = openpyxl.load_workbook(workspace.root / "forecasts.xlsx")["Changes"]
    cell = next(row for row in sheet.iter_rows() if row[0].value == "Inflation")[9]
    assert (cell.value, "points" in cell.number_format) == (pytest.approx(month), True)


def test_filters_follow_the_series_table_and_not_the_names(altered, publication, tmp_path):
    series = publication.series.assign(commodity="Beras", place=[f"Pasar {n % 3}" for n in publication.series.index])
    write_reports(tmp_path, altered(series=series), "en")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert '<option value="Pasar 2">' in page
    assert '<option value="Malang">' not in page


@pytest.mark.parametrize(
    ("goods", "places", "shown"), [("aaabbb", "xyzxyz", True), ("aabb", "xyxy", False), (None, None, False)]
)
def test_a_heat_map_needs_three_places_that_share_their_goods(goods, places, shown):
    apart = [str(number) for number in range(20)]
    assert has_heat_map(pd.DataFrame({"commodity": list(goods or apart), "place": list(places or apart)})) == shown
