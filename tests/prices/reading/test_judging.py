"""The cells decide what a column is, and a close call is said, with the settings for the other reading."""

import numpy as np
import pandas as pd
import pytest

from staplecast.core import InputError, StaplecastWarning
from staplecast.core.prices.reading import Ambiguous, read_tables
from staplecast.core.settings.read import ReadSettings

from .tables import download, read, workbook

DAYS = pd.date_range("2024-06-20", periods=30)
RANDOM = np.random.default_rng(1)
RICE, SUGAR, OIL = (np.exp(RANDOM.normal(0, 0.02, (30, 3)).cumsum(axis=0)) * [120, 150, 170]).round(2).T
VOLUME = RANDOM.lognormal(6, 1, 30).round()


def table(dates=DAYS, **columns):
    return pd.DataFrame({"date": dates, **columns}).to_csv(index=False)


def in_two_markets(**columns):
    both = {name: np.append(values, values * 1.1).round(2) for name, values in columns.items()}
    return table(DAYS.append(DAYS), market=np.repeat(["North", "South"], 30), **both)


def values(text, **settings):
    return {name: [y for _, y in prices] for name, prices in read(text, **settings).items()}


def reading(text, **settings):
    return read_tables(download(text), ReadSettings(**settings))


@pytest.mark.parametrize("heading", ["Jam (340 g)", "Market", "ID", "Date syrup", "Area"])
def test_a_column_that_moves_as_a_price_is_one_whatever_else_its_heading_may_mean(heading):
    assert values(table(Rice=RICE, **{heading: SUGAR})) == {"Rice": list(RICE), heading: list(SUGAR)}


@pytest.mark.parametrize("heading", ["food_price_index", "trust_score", "rainfall", "arrivals", "kunde_lag1"])
def test_an_index_a_score_or_a_quantity_neither_hides_prices_nor_passes_for_them(heading):
    assert list(read(in_two_markets(kunde=RICE, **{heading: OIL}))) == ["kunde | North", "kunde | South"]


def test_a_heading_with_price_in_it_hides_no_other_prices():
    assert len(read(in_two_markets(kunde=RICE, tempe_price=SUGAR))) == 4


def test_a_fixed_price_beside_moving_ones_is_read_without_a_word():
    text = table(DAYS.append(DAYS), market=np.repeat(["A", "B"], 30), kunde=np.append(RICE, OIL), lpg=18_500)
    assert values(text)["lpg | B"] == [18_500] * 30


def test_bounds_give_way_to_the_price_between_them_but_qualities_do_not():
    low, high = (RICE - RANDOM.integers(2, 9, 30)).round(2), (RICE + RANDOM.integers(2, 9, 30)).round(2)
    assert values(table(pMin=low, pMax=high, pMod=RICE)) == {"pMod": list(RICE)}
    assert list(read(table(a=low, b=high, c=((low + high) / 2).round(3)))) == ["c"]
    assert len(read(table(Low=low, Medium=RICE, High=high))) == 3


def test_a_close_is_known_by_the_open_that_follows_it():
    opens = np.append(120, RICE[:-1] + 0.01).round(2)
    high, low = np.maximum(opens, RICE) + 1, np.minimum(opens, RICE) - 1
    assert values(table(a=opens, b=high.round(2), c=low.round(2), d=RICE)) == {"d": list(RICE)}


def test_yesterdays_price_is_known_by_its_cells():
    assert values(table(b=np.append(119, RICE[:-1]), a=RICE)) == {"a": list(RICE)}


def test_flags_beside_each_year_are_no_part_of_a_name():
    assert list(read("Item,Y2019,Y2019F,Y2020,Y2020F\nRice,300,A,310,E")) == ["Rice"]


def test_the_separator_is_the_one_that_splits_the_header_too():
    rows = "".join(f"2024-01-0{day},a|b|c,-0.7|-0.3|-0.2,5\n" for day in "123")
    assert values("date,item,shares,price\n" + rows) == {"a|b|c": [5, 5, 5]}


def test_a_text_that_changes_once_splits_a_series_only_if_the_prices_change_with_it():
    label = np.repeat(["old", "new"], 15)
    assert values(table(price=RICE, label=label)) == {"price": list(RICE)}
    assert list(read(table(price=RICE * np.repeat([1, 5], 15), label=label))) == ["price | new", "price | old"]


def test_a_note_does_not_split_the_series_that_a_later_column_names():
    notes = RANDOM.choice(["late", "checked", "phoned"], 60)
    text = table(DAYS.append(DAYS), kommentar=notes, ort=np.repeat(["A", "B"], 30), price=np.append(RICE, SUGAR))
    assert values(text) == {"A": list(RICE), "B": list(SUGAR)}


def test_the_finest_regular_dates_win_whatever_their_heading():
    months = pd.date_range("2022-01-01", periods=30, freq="MS")
    expected = [list(zip(months.strftime("%Y-%m-%d"), RICE, strict=True))]
    for columns in ({"year": months.year, "updated": months.strftime("%Y-%m")}, {"b": months.month, "c": months.year}):
        assert list(read(pd.DataFrame({"price": RICE, **columns}).to_csv(index=False)).values()) == expected


def test_annual_rows_and_a_code_of_the_month_leave_one_monthly_series():
    months = pd.date_range("2022-01-01", periods=24, freq="MS")
    rows = [f"{d:%Y-%m-%d},{d.year},{7000 + d.month},{d:%B},{y}" for d, y in zip(months, RICE, strict=False)]
    rows += [f"{year}-01-01,{year},7021,Annual value,130" for year in (2022, 2023)]
    assert values("\n".join(["Start,Year,Months Code,Months,Value", *rows])) == {"Value": list(RICE[:24])}


def test_a_blank_code_is_not_its_neighbours():
    codes, names = [f"P{n}" for n in range(9)], [f"good {n}" for n in range(10)]
    assert "good 9" in read(f"code,{','.join(codes)},\nname,{','.join(names)}\n2024-01{',5.5' * 10}")


def test_digits_of_another_script_are_read_but_stay_in_names():
    assert read("date,item,price\n२०२४-०१-१५,आलु १,रू ४५.५\n٢٠٢٤-٠١-١٦,आलु १,٤٦٫٥") == {
        "आलु १": [("2024-01-15", 45.5), ("2024-01-16", 46.5)]
    }


@pytest.mark.parametrize(
    ("name", "day"),
    [("17_agustus_2024", "17"), ("2024_08_17", "17"), ("20240817", "17"), ("agustus_2024", "01"), ("2024-08", "01")],
)
def test_a_list_takes_the_day_or_month_in_its_files_name(name, day):
    with pytest.warns(StaplecastWarning, match="no dates"):
        assert read("item,North\nRice,12100", f"harga_{name}.csv") == {"Rice": [(f"2024-08-{day}", 12100)]}


def test_a_sheet_of_averages_does_not_join_the_dated_one_by_its_files_month():
    daily = [["date", "item", "price"], *([day.date(), "Rice", y] for day, y in zip(DAYS, RICE, strict=True))]
    with pytest.warns(StaplecastWarning, match="another layout: sheet 'mean'"):
        found = values(workbook(daily=daily, mean=[["item", "price"], ["Rice", 7]]), name="juli 2024.xlsx")
    assert found == {"Rice": list(RICE)}


CLOSE_CALLS = {
    "an erratic column": (table(kunde=RICE, xyz=VOLUME), ["kunde"], ["kunde", "xyz"]),
    "prices beside the price": (table(price=RICE, kunde=SUGAR), ["price"], ["kunde", "price"]),
}


@pytest.mark.parametrize("call", CLOSE_CALLS)
def test_a_close_call_is_warned_of_and_its_rivals_settings_select_the_other_reading(call):
    text, taken, other = CLOSE_CALLS[call]
    with pytest.warns(StaplecastWarning, match="too, give --value-column"):
        first = reading(text)
    (rival,) = first.choices[0].rivals
    assert list(first.series["unique_id"]) == taken
    assert list(reading(text, **rival.settings).series["unique_id"]) == other


def test_two_likely_columns_of_dates_are_a_close_call_unless_they_mark_the_same_period():
    text = pd.DataFrame({"sown": DAYS - pd.Timedelta(days=90), "sold": DAYS, "price": RICE}).to_csv(index=False)
    with pytest.warns(StaplecastWarning, match="give --date-column sold"):
        (rival,) = reading(text).choices[0].rivals
    assert list(reading(text, **rival.settings).prices["ds"]) == list(DAYS)
    assert not reading(table(until=DAYS + pd.Timedelta(days=1), price=RICE)).choices[0].rivals[0].close


def test_a_layouts_key_outlasts_its_dates_and_an_open_file_has_rivals_too():
    with pytest.raises(Ambiguous) as refusal:
        reading("date,price,kunde\n01/02/2024,5,6")
    assert [rival.settings for rival in refusal.value.rivals] == [{"dayfirst": True}, {"dayfirst": False}]
    with pytest.warns(StaplecastWarning):
        keys = [reading(text).choices[0].layout_key for text, _, _ in CLOSE_CALLS.values()]
    assert keys[0] != keys[1] == refusal.value.layout_key


def test_unlike_prices_that_nothing_tells_apart_are_refused():
    with pytest.raises(InputError, match=r"unlike prices of one date.*--key-columns"):
        read(table(DAYS.repeat(3), price=np.column_stack([RICE, 9 * SUGAR, OIL]).ravel()))
