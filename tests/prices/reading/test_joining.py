import pandas as pd
import pytest

from staplecast.core import InputError, StaplecastWarning, read_prices

from .tables import by_series, download, read, workbook


def year(number, first=100):
    return [["Provinsi", f"01/{number}", f"02/{number}"], ["Aceh", first, first + 1]]


def save(path, rows):
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join(",".join(map(str, row)) for row in rows))


def test_sheets_of_one_layout_join():
    assert [day for day, _ in read(workbook(a=year(2023), b=year(2024)))["Aceh"]] == [
        *("2023-01-01", "2023-02-01", "2024-01-01", "2024-02-01")
    ]


def test_a_sheet_may_give_its_months_their_year():
    months = [["Komoditas", "Jan", "Feb"], ["Beras", 110, 111]]
    assert [day for day, _ in read(workbook(**{"2023": months, "2024": months}))["Beras"]][1:3] == [
        *("2023-02-01", "2024-01-01")
    ]


def test_of_other_layouts_the_largest_is_read_and_the_rest_are_named():
    content = workbook(index=[["date", "all"], ["2024-01-01", 5]], prices=year(2024), about=[["By a ministry"]])
    with pytest.warns(StaplecastWarning, match="another layout: sheet 'index'"):
        assert list(read(content)) == ["Aceh"]
    assert list(read(content, sheet="Index")) == list(read(content, sheet=1)) == ["all"]
    with pytest.raises(InputError, match="--sheet one of 'index', 'prices', 'about'"):
        read(content, sheet="cost")


def test_a_lesser_sheet_that_cannot_be_read_does_not_stop_the_workbook():
    scribbles = [["date", "price"], ["2024-01-01", 5], ["2024-01-02", "ask"], ["2024-01-03", "later"]]
    with pytest.warns(StaplecastWarning, match="Left out sheet 'draft'.*not a price"):
        assert len(read(workbook(draft=scribbles, prices=[*year(2024), ["Bali", 5, 6]]))) == 2


def test_sheets_that_disagree_are_kept_apart_by_name():
    with pytest.warns(StaplecastWarning, match="different prices"):
        assert list(read(workbook(Beras=year(2024), Gula=year(2024, 150)))) == ["Beras | Aceh", "Gula | Aceh"]


def test_blocks_that_disagree_are_kept_apart_by_title():
    with pytest.warns(StaplecastWarning, match="different prices"):
        prices = read(workbook(data=[["Beras"], *year(2024), [], ["Gula"], *year(2024, 150)]))
    assert list(prices) == ["Beras | Aceh", "Gula | Aceh"]


def test_one_sheet_settles_the_date_order_of_another():
    content = workbook(a=[["date", "rice"], ["31/01/2024", 1]], b=[["date", "rice"], ["01/02/2024", 2]])
    with pytest.warns(StaplecastWarning, match=r"day first, as those of the other tables.*sheet 'b'"):
        assert read(content) == {"rice": [("2024-01-31", 1), ("2024-02-01", 2)]}


def test_files_of_years_join_from_a_list_a_folder_or_a_pattern(tmp_path):
    for number in (2023, 2024):
        save(tmp_path / f"{number}.csv", year(number))
    (tmp_path / "~$2024.xlsx").write_bytes(b"lock")
    for source in (sorted(tmp_path.glob("*.csv")), tmp_path, str(tmp_path / "20*.csv"), [tmp_path, tmp_path]):
        assert len(by_series(read_prices(source))["Aceh"]) == 4


@pytest.mark.parametrize("pattern", ["{}_{}.csv", "{}/{}.csv"])
def test_files_of_commodities_are_kept_apart_and_their_years_still_join(tmp_path, pattern):
    for name, price in (("beras", 100), ("gula", 150)):
        for number in (2023, 2024):
            save(tmp_path / pattern.format(name, number), year(number, price))
    with pytest.warns(StaplecastWarning, match="'beras', 'gula' have different prices"):
        prices = by_series(read_prices(tmp_path))
    assert {name: len(rows) for name, rows in prices.items()} == {"beras | Aceh": 4, "gula | Aceh": 4}


def test_files_that_agree_where_they_overlap_give_each_price_once():
    one, other = download("date,a\n2024-01-01,1\n2024-01-02,2"), download("date,a\n2024-01-02,2\n2024-01-03,3")
    assert list(read_prices([one, other])["y"]) == [1, 2, 3]


def test_files_that_differ_in_a_few_prices_are_refused():
    old = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=10), "rice": 100.0})
    with pytest.raises(InputError, match="'rice' on 2024-01-10 is 100 in one and 105 in the other"):
        read_prices([old, old.assign(rice=[100] * 9 + [105])])


def test_another_unit_in_another_file_is_another_series():
    files = [download(f"date,item,unit,price\n{row}") for row in ("2023-01-01,oil,L,20", "2024-01-01,oil,KG,22")]
    assert list(read_prices(files)["unique_id"]) == ["oil | KG", "oil | L"]


def test_a_stray_file_in_a_folder_is_named_and_passed_over(tmp_path):
    save(tmp_path / "prices.csv", year(2024))
    (tmp_path / "readme.txt").write_text("Prices from the market")
    with pytest.warns(StaplecastWarning, match=r"Left out .*readme\.txt"):
        assert len(read_prices(tmp_path)) == 2


def test_a_path_with_nothing_behind_it_is_refused(tmp_path):
    for source, cause in ((tmp_path / "x.csv", "no file"), (tmp_path, "holds no table"), ([], "nothing"), (5, "int")):
        with pytest.raises(InputError, match=cause):
            read_prices(source)
