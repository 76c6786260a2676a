import pandas as pd
import pytest

from staplecast.core import InputError
from staplecast.core.baskets.contents import contents_of
from staplecast.core.prices.lookup import Lookup
from staplecast.core.prices.series import series_table
from staplecast.core.settings import Settings
from staplecast.core.settings.briefing import Basket

from ..synthetic import market

NAMES = [f"{good} | {place}" for good in ("Beras Medium", "Beras Premium", "Telur") for place in ("Bali", "Aceh")]


@pytest.fixture
def amounts(tmp_path):
    def read(text, **basket):
        (tmp_path / "w.csv").write_text(text)
        basket = Basket.checked({"file": "w.csv", "month": "2026-03"} | basket, folder=tmp_path)
        found = contents_of(basket, Lookup(series_table(NAMES), {"West": ["Aceh", "Riau"]}))
        return {name: amount for each in found for name, amount in zip(each.series, each.amounts, strict=True)}

    return read


def test_a_row_with_a_place_overrides_one_without(amounts):
    assert amounts("commodity,weight,place\ntelur,7,West\nTelur,5,\n") == {"Telur | Aceh": 7, "Telur | Bali": 5}


@pytest.mark.parametrize(
    "text",
    [
        "commodity,weight\nTelur,4.795\n",
        "Bobot IPH 2026\n\nNo;Komoditas;Bobot (%)\n1;  TELUR ;4,795\n",
        "\ufeffCommodity\tWeight\r\nTelur | Bali\t4.795%\r\n",
    ],
)
def test_weights_are_read_as_an_office_writes_them(amounts, text):
    assert amounts(text, places="Bali") == {"Telur | Bali": 4.795}


def test_weights_may_be_a_workbook(tmp_path):
    pd.DataFrame({"commodity": ["Telur"], "quantity": [1.5]}).to_excel(tmp_path / "w.xlsx", index=False)
    found = contents_of(Basket(file=tmp_path / "w.xlsx"), Lookup(series_table(NAMES), {}))
    assert [(each.place, each.shopping, *each.amounts) for each in found] == [("Aceh", True, 1.5), ("Bali", True, 1.5)]


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("commodity,weight\nBeras Medum,5", "nearest: 'Beras Medium'"),
        ("commodity,weight,place\nTelur,5,Bale", "nearest: 'Bali'"),
        ("commodity,weight\nBeras*,5", "could be 'Beras Medium | Aceh', 'Beras Premium | Aceh'"),
        ("commodity,weight\nTelur,5\ntelur,6", "twice"),
        ("commodity,weight\nTelur,80\nBeras Medium,30", "add up to 110"),
        ("commodity,weight\nTelur,five", "row 2, column 2 holds 'five'"),
        ("commodity,weight\nTelur,-5", "from zero up"),
        ("commodity,weight\nTelur,5\nBeras Medium,", "row 3"),
        ("commodity,weight\nTelur,0", "every amount is zero"),
        ("commodity,share\nTelur,5", "a column 'weight'"),
        ("name,weight\nTelur,5", "headed 'commodity'"),
        ("commodity,weight\n", "no rows"),
        ("", "empty"),
    ],
)
def test_a_mistake_in_the_weights_names_the_file_and_the_remedy(amounts, text, remedy):
    with pytest.raises(InputError) as refusal:
        amounts(text)
    assert "w.csv" in str(refusal.value)
    assert remedy in str(refusal.value)


@pytest.mark.parametrize(
    ("values", "remedy"),
    [
        ({"baskets": [{"weights": {"Telur": 5}}]}, "month"),
        ({"baskets": [{"weights": {"Telur": 5}, "month": "March"}]}, "2026-03"),
        ({"baskets": [{"name": "x"}]}, "one of weights"),
        ({"baskets": [{"quantities": {"Telur": 5}}] * 2}, "same name"),
        ({"ceilings": [{"commodity": "Telur"}]}, "a price"),
        ({"ceilings": [{"commodity": "Telur", "price": 1, "start": "22/08/2025"}]}, "2026-01-05"),
        ({"brief": {"weekday": "Senin"}}, "monday"),
    ],
)
def test_a_mistaken_setting_names_the_remedy(values, remedy):
    with pytest.raises(InputError, match=remedy):
        Settings.checked(values)


def test_the_command_refuses_an_unknown_name_before_any_search(cli, tmp_path):
    market().to_csv(tmp_path / "prices.csv", index=False)
    (tmp_path / "w.csv").write_text("commodity,weight\nitem O,5\n")
    code, out, err = cli(
        "basket", tmp_path / "prices.csv", "--weights", tmp_path / "w.csv", "--weights-month", "2022-06"
    )
    assert (code, out) == (2, "")
    assert "'item 0'" in err
    assert "Tuning" not in err
