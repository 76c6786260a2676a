from datetime import date

import pandas as pd
import pytest

from staplecast.core import InputError, StaplecastWarning
from staplecast.core.prices.reading import read_tables
from staplecast.core.settings.read import ReadSettings

from .tables import download, notes, read, workbook


def table(*dates):
    return "date;price\n" + "".join(f"{text};{100 + number}\n" for number, text in enumerate(dates))


def dates_of(*dates, **overrides):
    """In the order of the rows."""
    return [day for day, _ in sorted(read(table(*dates), **overrides)["price"], key=lambda price: price[1])]


@pytest.mark.parametrize(
    "text",
    [
        *("2024-08-17", "2024/8/17", "2024.08.17", "20240817", "17/ 08/ 2024", "8/17/2024", "17.08.24", "17-8-2024"),
        *("17 Agu 2024", "17 AGUSTUS 2024", "17-Aug-24", "Aug 17, 2024", "August 17th 2024", "17 août 2024"),
        *("Sabtu, 17 Agustus 2024", "Sat, Aug 17, 2024", "2024年8月17日", "17/08/2024*", "17Aug2024", "45521"),
        *("45521.75", "1723888800", "1723888800000", "2024-08-17 23:59", "8/17/2024 11:30 PM", "17/08/2024 08:00 WIB"),
        *("2024-08-17T23:30:00-05:00", "2024-08-17 00:00:00+07:00", "2024-08-17T01:02:03.456Z"),
    ],
)
def test_a_day_is_read_in_any_spelling(text):
    assert dates_of(text) == ["2024-08-17"]


@pytest.mark.parametrize(
    "text",
    [
        *("10/2002", "2002-10", "2002M10", "2002-M10", "Oct 2002", "Oktober 2002", "Okt-02", "2002 Oct", "200210"),
        *("2002Q4", "Q4 2002", "2002-Q4", "Triwulan IV 2002", "Oct-Dec 2002", "Nopember 2002"),
    ],
)
def test_a_month_or_a_quarter_is_dated_on_its_first_day(text):
    assert dates_of(text) == ["2002-11-01" if "Nop" in text else "2002-10-01"]


def test_iso_weeks_are_dated_on_their_monday():
    assert dates_of("2020-W53", "2021-W01") == [str(date.fromisocalendar(*week, 1)) for week in ((2020, 53), (2021, 1))]


def test_two_digit_years_run_through_the_century():
    assert dates_of("Dec-99", "Jan-00", "Feb-00") == ["1999-12-01", "2000-01-01", "2000-02-01"]


def test_newest_first_is_put_in_order_and_times_order_a_day():
    prices = read(table("2024-01-03", "2024-01-02 3:00 PM", "2024-01-02 11:00 AM"))["price"]
    assert prices == [("2024-01-02", 102), ("2024-01-02", 101), ("2024-01-03", 100)]


def test_one_day_over_twelve_settles_the_whole_column():
    assert dates_of("01/02/2024", "13/02/2024")[0] == "2024-02-01"
    assert dates_of("01/02/2024", "01/13/2024")[0] == "2024-01-02"


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%Y", "%d-%m-%y"])
@pytest.mark.parametrize(
    "days", [pd.date_range("2022-06-01", periods=15, freq="MS"), pd.bdate_range("2022-01-03", "2022-01-12")]
)
def test_spacing_settles_the_order_where_no_day_is_over_twelve(days, spelling):
    assert dates_of(*days.strftime(spelling)) == list(days.strftime("%Y-%m-%d"))


def test_a_few_dates_with_gaps_settle_the_order_only_with_a_warning():
    scattered = "01/02/2024", "03/05/2024", "04/11/2024"
    with pytest.warns(StaplecastWarning, match="read as 2024-02-01. To read it as 2024-01-02, give --monthfirst"):
        assert dates_of(*scattered) == ["2024-02-01", "2024-05-03", "2024-11-04"]
    assert dates_of(*scattered, dayfirst=False) == ["2024-01-02", "2024-03-05", "2024-04-11"]


def test_spacing_shows_a_short_year_that_comes_first():
    days = pd.date_range("2024-01-20", periods=20)
    assert dates_of(*days.strftime("%y-%m-%d")) == list(days.strftime("%Y-%m-%d"))


def test_an_open_order_is_refused_until_a_flag_settles_it():
    open_dates = [f"01/{month:02}/2024" for month in range(1, 13)]
    with pytest.raises(InputError, match=r"row 3, column 1 holds '01/02/2024'.*--dayfirst"):
        dates_of(*open_dates)
    assert dates_of(*open_dates, dayfirst=True)[1] == "2024-02-01"
    assert dates_of(*open_dates, dayfirst=False)[1] == "2024-01-02"


def test_dates_written_both_ways_are_refused():
    with pytest.raises(InputError, match=r"both ways.*'13/01/2024'.*'01/14/2024'"):
        dates_of("13/01/2024", "01/14/2024")


@pytest.mark.parametrize("row", [0, 2])
@pytest.mark.parametrize("slip", ["2024-02-31", "20244-01-05", "soon", ""])
def test_a_price_beside_a_bad_date_is_named_and_left_out(slip, row):
    days = ["2024-01-01", "2024-01-02", "2024-01-03"]
    with pytest.warns(StaplecastWarning, match=f"row {row + 2}, column 1 holds '{slip}', which is not a date"):
        assert dates_of(*days[:row], slip, *days[row:]) == days


def test_months_without_a_year_take_it_from_the_file_or_are_refused():
    assert read(table("Jan", "Feb"), name="harga 2021.csv")["price"][1] == ("2021-02-01", 101)
    with pytest.raises(InputError, match="no year"):
        dates_of("Jan", "Feb")
    with pytest.raises(InputError, match="another year"):
        read(table("Nov", "Dec", "Jan"), name="harga 2021.csv")


def test_days_that_a_spreadsheet_swapped_are_swapped_back():
    days = pd.bdate_range("2026-01-02", "2026-02-20")
    cells = [date(day.year, day.day, day.month) if day.day <= 12 else day.strftime("%d/%m/%Y") for day in days]
    content = workbook(data=[["item", *cells], ["rice", *range(100, 100 + len(days))]])
    with pytest.warns(StaplecastWarning, match="swapped back"):
        assert read(content)["rice"] == list(zip(days.strftime("%Y-%m-%d"), range(100, 200), strict=False))
    with pytest.warns(StaplecastWarning, match="swapped back"):
        (rival,) = read_tables(download(content), ReadSettings()).choices[0].rivals
    assert read(content, **rival.settings)["rice"][-1][0] == "2026-12-02"


def test_a_sound_mix_of_date_cells_and_texts_is_left_alone():
    days = pd.bdate_range("2026-01-02", "2026-02-20")
    rows = [[day.date() if day.day <= 12 else day.strftime("%d/%m/%Y"), 100] for day in days]
    assert [day for day, _ in read(workbook(data=[["date", "rice"], *rows]))["rice"]] == list(days.strftime("%Y-%m-%d"))


def test_weeks_without_dates_fall_on_mondays_with_a_warning():
    weeks = [f"May 2020 ({n})" for n in ("III", "IV")] + [f"Jun 2020 ({n})" for n in ("V", "I", "II", "III", "IV")]
    with pytest.warns(StaplecastWarning, match="weeks have no dates"):
        assert dates_of(*weeks) == list(pd.date_range("2020-05-18", periods=7, freq="7D").strftime("%Y-%m-%d"))


def test_a_fifth_week_that_its_month_lacks_is_not_put_in_the_next():
    with pytest.raises(InputError, match="do not fit the calendar"):
        dates_of(*(f"Minggu {week} Februari 2021" for week in range(1, 6)))


def test_repeated_dates_are_kept_in_order_and_counted():
    text = table(*pd.date_range("2024-01-01", periods=12).strftime("%Y-%m-%d"), "2024-01-01")
    assert read(text)["price"][:2] == [("2024-01-01", 100), ("2024-01-01", 112)]
    assert "Repeated dates: 1, of which 1 with another price" in notes(text)


@pytest.mark.parametrize(
    "text",
    ["29-01-2024 - 04-02-2024", "29 Januari - 4 Februari 2024", "Jan 29-31, 2024", "29/01/2024 08.15.00", "113.01.29"],
)
def test_a_span_is_dated_on_its_first_day_and_local_spellings_are_known(text):
    assert dates_of(text) == ["2024-01-29"]


def test_buddhist_years_are_known_only_where_all_years_are_such():
    assert dates_of("15/01/2567", "16/01/2567") == ["2024-01-15", "2024-01-16"]


def test_a_short_year_among_months_is_no_day():
    assert dates_of("Feb 2020", "Mar'20", "Apr 2020") == ["2020-02-01", "2020-03-01", "2020-04-01"]


def test_a_crop_year_is_no_month_and_its_later_months_fall_in_its_second_year():
    assert dates_of("2010-11", "2011-12", "2012-13") == ["2010-01-01", "2011-01-01", "2012-01-01"]
    with pytest.warns(StaplecastWarning, match="start in month 11"):
        prices = read("Year,Nov,Dec,Jan\n2019/20,1,2,3\n2020/21,4,5,6")["price"]
    assert prices[1:4] == [("2019-12-01", 2), ("2020-01-01", 3), ("2020-11-01", 4)]


def test_a_span_of_days_that_ends_in_the_named_month_starts_in_the_one_before():
    prices = read("date,price\n30-03 Januari 2025,7\n06-10 Januari 2025,8")
    assert prices == {"price": [("2024-12-30", 7), ("2025-01-06", 8)]}
