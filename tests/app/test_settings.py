from datetime import date

import pytest

from staplecast.core.settings import load_settings
from staplecast.flows.app.forms import FORMS

from .users import sheet, words

BY_HAND = """# mine
[refresh]
cron = "30 6 * * 1-5"  # workdays

[[ceilings]]  # the decree
commodity = "Beras"
price = 13500  # since August

# the basket of the office
[[baskets]]
name = "Dapur"
[baskets.quantities]
Beras = 50  # a sack
Gula = 2
"""


def test_forms_write_their_settings_and_keep_every_line_of_the_file(user):
    before = user.config.read_text().splitlines()
    user.saves("forecast", horizon="7")
    user.saves("schedule", cron="06:30", timezone="Asia/Makassar")
    user.saves("pihps", provinces="Jawa Timur\r\nBali", start="2024-01-01")
    user.saves("ceiling", commodity="Beras", price="13500")
    user.saves("files", path='"inbox"')
    user.saves("basket", name="IPH", weights="Beras\t25,5\r\nGula = 5", month="2025-01")
    settings = load_settings(user.config)
    assert (settings.forecast.horizon, settings.refresh.cron, settings.ceilings[0].price) == (7, "30 6 * * *", 13500)
    assert (settings.sources[0].provinces, settings.sources[0].start) == (("Jawa Timur", "Bali"), date(2024, 1, 1))
    assert settings.sources[1].path == user.config.parent / "inbox"
    assert settings.baskets[0].weights == {"Beras": 25.5, "Gula": 5}
    assert user.runs.rescheduled == 3
    after = iter(user.config.read_text().splitlines())
    assert all(line in after for line in before)


def test_changing_and_removing_keep_the_users_comments_and_line_ends(user):
    user.config.write_text(BY_HAND, encoding="utf-8-sig", newline="\r\n")
    user.saves("schedule", cron="15:00")
    user.saves("basket/0", quantities="Beras = 25\nTelur = 3")
    user.submit(user.get("/settings/ceiling/0"), "Remove")
    settings, text = load_settings(user.config), user.config.read_bytes().decode()
    assert (settings.refresh.cron, settings.ceilings) == ("0 15 * * 1-5", ())
    assert settings.baskets[0].quantities == {"Beras": 25, "Telur": 3}
    assert all(line[line.index("#") :] + "\r\n" in text for line in BY_HAND.splitlines() if "#" in line)


def test_a_second_tab_and_a_double_click_lose_and_double_nothing(user):
    tab, other_tab, ceiling = (user.get(f"/settings/{name}") for name in ("forecast", "forecast", "ceiling"))
    user.submit(tab, "Save", horizon="7")
    assert user.submit(other_tab, "Save", horizon="9").status_code == 400
    for _ in range(2):
        user.submit(ceiling, "Save", commodity="Beras", price="13500")
    settings = load_settings(user.config)
    assert (settings.forecast.horizon, len(settings.ceilings)) == (7, 1)


@pytest.mark.parametrize(
    ("form", "typed", "remedy"),
    [
        ("forecast", {"horizon": "0"}, "dari 1 sampai dengan 1.000"),
        ("schedule", {"timezone": "WIB"}, "Gunakan Asia/Jakarta"),
        ("ceiling", {"commodity": "Bras", "price": "13500"}, "Nama terdekat: 'Beras'"),
        ("ceiling", {"commodity": "Beras"}, "Isi komoditas dan harga"),
        ("basket", {"weights": "Beras = 25"}, "Isi bulan acuan"),
        ("basket", {"weights": "Beras"}, "satu per baris"),
        ("files", {}, "Isi folder"),
    ],
)
def test_a_mistake_is_explained_and_keeps_both_the_file_and_what_was_typed(user, form, typed, remedy):
    user.imports(**{"a.csv": sheet(days=5)})
    user.submit(user.get("/"), "Bahasa Indonesia")
    before = user.config.read_bytes()
    page = user.submit(user.get(f"/settings/{form}"), "Simpan", **typed)
    assert remedy in words(page) and all(text in page.text for text in typed.values())
    assert user.config.read_bytes() == before


def test_every_form_opens_and_a_broken_file_is_explained(user):
    assert {user.get(f"/settings/{name}").status_code for name in FORMS} == {200}
    user.config.write_text("[forecast]\neffort = quick\n")
    assert "Text needs quotes" in words(user.get("/settings"))
