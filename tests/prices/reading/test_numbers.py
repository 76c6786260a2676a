import pytest

from staplecast.core import InputError, StaplecastWarning

from .tables import notes, read, workbook


def table(*cells, heading="price"):
    return f"date;{heading}\n" + "".join(f"2024-01-{day:02};{cell}\n" for day, cell in enumerate(cells, 1))


def numbers(*cells, heading="price", **overrides):
    return [value for _, value in read(table(*cells, heading=heading), **overrides)[heading]]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["11,750", "11,800"], [11750, 11800]),
        (["4.269,80", "4.195"], [4269.8, 4195]),
        (["4,269.80", "4,195"], [4269.8, 4195]),
        (["16.166", "16.17"], [16.166, 16.17]),
        (["16,166", "16,17"], [16.166, 16.17]),
        (["950", "1.050"], [950, 1050]),
        (["0.950", "1.050"], [0.95, 1.05]),
        (["999.500", "1.000.500"], [999500, 1000500]),
        (["Rp 12.500,-", "Rp12.750", "Rp. 13.000,00", "13.250/kg"], [12500, 12750, 13000, 13250]),
        (["1.95 %", "0 %", "2.125%"], [1.95, 0, 2.125]),
        (["$1,200.50", "US$ 3", "4", "5 USD"], [1200.5, 3, 4, 5]),
        (["4 €", "EUR 5"], [4, 5]),
        (["12 500,5", "12\u00a0600", "12'700"], [12500.5, 12600, 12700]),
        (["-1.5", "−2.5", "(3.5)", "4.5-", "+5.5"], [-1.5, -2.5, -3.5, -4.5, 5.5]),
        (["1.2E+04", "１２５００"], [12000, 12500]),
        (["12,5 rb", "1,2 jt"], [12500, 1200000]),
        (["120*", "121 e", "122 (r)"], [120, 121, 122]),
        (["1,23,456.5"], [123456.5]),
    ],
)
def test_the_mark_is_decided_for_the_whole_column(cells, expected):
    assert numbers(*cells) == expected


def test_a_point_before_three_digits_marks_thousands_in_an_indonesian_table():
    assert numbers("16.166", "16.201", heading="Kurs") == [16166, 16201]


def test_a_mark_that_nothing_settles_is_refused_until_a_flag_does():
    with pytest.raises(InputError, match=r"row 2, column 2 holds '16\.166'.*--decimal"):
        numbers("16.166", "16.201")
    assert numbers("16.166", "16.201", decimal=",") == [16166, 16201]
    assert numbers("16.166", "16.201", decimal=".") == [16.166, 16.201]


def test_a_decimal_comma_that_was_asked_for_is_not_mended_away():
    assert numbers("1,659", "1,702", heading="Harga", decimal=",") == [1.659, 1.702]


def test_one_mistyped_price_does_not_turn_thousands_into_decimals():
    with pytest.warns(StaplecastWarning, match=r"'12\.50', which is not a price"):
        assert numbers(*["12.500"] * 9, "12.50", heading="Harga") == [12500] * 9


def test_a_neighbouring_column_does_not_make_rupiah_decimals():
    with pytest.raises(InputError, match="--decimal"):
        read("Tanggal,Beras,Bunga\n2024-01-01,16.166,5.75\n2024-01-02,16.201,5.5")


def test_each_column_may_have_its_own_mark():
    assert read("date;a;b\n2024-01-01;1,5;2.5") == {"a": [("2024-01-01", 1.5)], "b": [("2024-01-01", 2.5)]}


@pytest.mark.parametrize("mark", ["-", "…", "...", ".", "null", "#DIV/0!", "#N/A", "", "NA", "n/a", "NaN", "inf", "0"])
def test_a_missing_price_is_counted_and_never_zero(mark):
    assert numbers(110, mark, 112) == [110, 112]
    assert "Missing: 1 " in notes(table(110, mark, 112))


@pytest.mark.parametrize("values", [[0.4, 0, -0.1], [0.05, 0, 0.6, 0.9], [0, 0]])
def test_zero_is_a_value_in_a_series_that_comes_near_it(values):
    assert numbers(*values) == values


def test_rows_flagged_as_forecasts_are_missing():
    text = "date,item,priceflag,price\n2024-01-15,rice,actual,10\n2024-02-15,rice,forecast,11"
    assert read(text) == {"rice": [("2024-01-15", 10)]}
    assert "1 row flagged as forecasts" in notes(text)


def test_one_bad_price_is_a_warning_and_many_are_an_error():
    with pytest.warns(StaplecastWarning, match="row 3, column 2 holds '11o'"):
        assert numbers(110, "11o", 112) == [110, 112]
    with pytest.raises(
        InputError, match=r"prices\.csv: row 3, column 2 holds 'dear', which is not a price, and 1 more"
    ):
        numbers(110, "dear", "cheap")


def test_a_number_split_at_its_comma_is_refused():
    with pytest.raises(InputError, match=r"more cells than headings: row 2.*in quotes"):
        read("date,price\n2024-01-01,11,750\n2024-01-02,11,800")


def damaged(heading, *values):
    return workbook(data=[["Tanggal", heading], *([f"2024-01-0{n}", value] for n, value in enumerate(values, 1))])


def test_rupiah_that_a_spreadsheet_took_for_decimals_are_mended():
    with pytest.warns(StaplecastWarning, match=r"31\.667 was read as 31667"):
        prices = read(damaged("Cabai (Rp)", 35, 31.667, 32.5))
    assert [value for _, value in prices["Cabai (Rp)"]] == [35000, 31667, 32500]


def test_without_a_currency_such_decimals_are_only_doubted():
    with pytest.warns(StaplecastWarning, match=r"31\.667 may be 31,667"):
        assert read(damaged("Cabai", 35, 31.667))["Cabai"][1][1] == 31.667


def test_prices_in_thousands_of_rupiah_are_left_alone():
    assert read(damaged("Cabai (ribu Rp)", 35, 31.667))["Cabai (ribu Rp)"][1][1] == 31.667


@pytest.mark.parametrize("cells", [("Rp 15000", "15100", "$1"), ("4 €", "5", "6 USD"), ("S$ 4", "5", "US$ 6")])
def test_a_column_of_several_currencies_is_warned_of(cells):
    with pytest.warns(StaplecastWarning, match="several currencies.*row 2, column 2.*row 4, column 2"):
        numbers(*cells)


def test_each_column_may_have_its_own_currency():
    prices = read("date,rice,oil\n2024-01-01,Rp 15000,$80\n2024-01-02,15100 IDR,$81")
    assert prices["rice"][1][1] == 15100
    assert prices["oil"][1][1] == 81


@pytest.mark.parametrize(
    ("heading", "price", "change", "expected"),
    [
        ("Último", "10,074", "-0,08%", 10.074),
        ("Terakhir", "2,745", "-0,08%", 2.745),
        ("Último", "115.592", "-0,08%", 115592),
        ("Price", "10,074", "-0.08%", 10074),
        ("Harga", "12.500", "-0.08%", 12500),
    ],
)
def test_a_column_of_changes_shows_the_decimal_mark(heading, price, change, expected):
    assert read(f'date,{heading},%\n2024-01-01,"{price}","{change}"') == {heading: [("2024-01-01", expected)]}
