import pytest

from staplecast.core.report.language import language

EN, ID = language("en"), language("id")


@pytest.mark.parametrize(
    ("value", "unit", "english", "indonesian"),
    [
        (41450, "Rp/kg", "Rp41,450/kg", "Rp41.450/kg"),
        (41450, "kg", "41,450/kg", "Rp41.450/kg"),
        (41450, "IDR", "Rp41,450", "Rp41.450"),
        (41450, "", "41,450", "41.450"),
        (512.5, "USD/t", "USD\xa0512.50/t", "USD\xa0512,50/t"),
        (-3.25, "$/bbl", "−$3.25/bbl", "−$3,25/bbl"),
        (2.5, "%", "2.50%", "2,50%"),
        (float("nan"), "Rp/kg", "–", "–"),
    ],
)
def test_a_price_is_written_with_its_unit_and_no_money_is_invented_for_one_without(value, unit, english, indonesian):
    assert (EN.price(value, unit), ID.price(value, unit)) == (english, indonesian)


def test_a_price_changes_in_per_cent_and_a_rate_in_points():
    assert [ID.change(95, 100), ID.change(95, 100, signed=False), ID.change(1, 0)] == ["−5,0%", "5,0%", "–"]
    assert [EN.change(2.75, 2.5, True), ID.change(-0.1, 0, True)] == ["+0.25\xa0points", "−0,10\xa0poin"]


@pytest.mark.parametrize(
    ("commodity", "place", "named"),
    [
        ("Cabai Merah", "DKI Jakarta", "cabai merah di DKI Jakarta"),
        ("Beras Kualitas Medium II", "Nasional", "beras kualitas medium II secara nasional"),
        ("Beras IR64 SPHP", "", "beras IR64 SPHP"),
        ("GULA PASIR I", "", "gula pasir I"),
        ("LPG", "{x}", "LPG di {x}"),
    ],
)
def test_a_name_within_a_sentence_is_in_lower_case_but_for_its_place_and_its_codes(commodity, place, named):
    assert ID.named(commodity, place) == named
