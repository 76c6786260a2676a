import re
import tomllib

from staplecast.core.store.workspace import open_workspace
from staplecast.flows.app.words import asset

from .users import sheet, words

SLIP = ("Beras", "2025-03-01")


def assert_the_history_is_in_indonesian(user):
    user.submit(user.get("/"), "Bahasa Indonesia")
    assert set(re.findall(r'<span lang="(\w+)"', user.get("/history").text)) == {"id"}


def test_a_doubt_leaves_the_list_when_it_is_answered_and_returns_with_undo(user):
    user.runs.whole = True
    assert "One price or name awaits" in words(user.imports(**{"a.csv": sheet(last=130_000)}))
    for button, typed, price in (("Correct", {"price": "13.100"}, 13_100), ("Confirm: it is right", {}, 130_000)):
        assert "Nothing awaits" in words(user.submit(user.get("/doubts"), button, **typed))
        assert user.prices()[SLIP] == price
        assert "before your latest changes" in words(user.get("/"))
        user.submit(user.get("/history"), "Undo")
    assert "'lots' is not a price" in words(user.submit(user.get("/doubts"), "Correct", price="lots"))
    assert user.prices()[SLIP] == 130_000
    assert_the_history_is_in_indonesian(user)
    assert '<html lang="id">' in user.get("/results/report.html").text


def test_held_withdrawn_and_blocked_rows_and_look_alikes_have_their_buttons(user):
    user.imports(**{"a.csv": sheet(days=30) + "2099-01-01,13000,\n"})
    user.submit(user.get("/doubts"), "Remove the price")
    user.imports(**{"a.csv": re.sub("2025-01-10,.*\n", "", sheet(days=30))})
    user.submit(user.get("/doubts"), "Take the price back")
    user.submit(user.get("/doubts"), "Confirm: leave it so")
    assert ("Beras", "2025-01-10") not in user.prices() and ("Gula", "2025-01-10") in user.prices()
    user.submit(user.get("/doubts"), "Correct", series="Gula", date="2025-01-30", price="17100")
    user.imports(**{"b.csv": "Tanggal,Gula,beras\n2025-01-30,17200,\n2025-01-31,17200,13000\n"})
    user.submit(user.get("/doubts"), "Take the source&#39;s price")
    assert "Nothing awaits" in words(user.submit(user.get("/doubts"), "Merge them"))
    assert (user.prices()["Gula", "2025-01-30"], user.prices()["Beras", "2025-01-31"]) == (17200, 13000)
    assert_the_history_is_in_indonesian(user)


def test_undo_takes_back_only_the_change_that_its_page_showed(user):
    for days in (10, 11, 12):
        user.imports(**{f"{days}.csv": sheet(days)})
    tab, other_tab = user.get("/history"), user.get("/history")
    with open_workspace(user.workspace):
        assert user.submit(tab, "Undo").status_code == 409
    assert [user.submit(page, "Undo").status_code for page in (tab, tab, other_tab)] == [200, 200, 400]
    assert len(user.prices()) == 22


def test_both_languages_have_the_same_phrases():
    en, id_ = (tomllib.loads(asset(f"{code}.toml")) for code in ("en", "id"))
    assert en.pop("messages").keys() <= id_.pop("messages").keys()
    phrases = [
        {(table, key): set(re.findall(r"{(\w+)", text)) for table in own for key, text in own[table].items()}
        for own in (en, id_)
    ]
    assert {key: slots for key, slots in phrases[0].items() if not key[1].endswith("_one")} == phrases[1]
