import pytest

from staplecast.core.prices.reading import read_tables
from staplecast.core.settings import load_settings
from staplecast.core.store.workspace import open_workspace

from .users import sheet, words

OPEN_ORDER = "Date,Rice\n01/02/2025,13000\n02/01/2025,13100\n"


def test_a_preview_tells_what_would_change_and_stores_nothing(user):
    user.imports(**{"old.csv": sheet(days=10)})
    before = user.prices()
    preview = user.drop(**{"new.csv": sheet(days=12).replace("2025-01-05,13000", "2025-01-05,13025")})
    assert "24 prices in 2 series, from 1 January 2025 to 12 January 2025" in words(preview)
    assert "4 prices added 1 prices revised" in words(preview) and "13,000 13,025" in words(preview)
    assert user.prices() == before
    user.submit(preview, "Import and run")
    assert len(user.prices()) == 24 and user.prices()["Beras", "2025-01-05"] == 13025


def test_a_chosen_reading_is_imported_and_remembered_for_that_layout_alone(user, tmp_path):
    asked = user.drop(**{"a.csv": OPEN_ORDER})
    assert "Import and run" not in asked.text
    chosen = user.follow(user.follow(asked, "Day first"), "Month first")
    assert not load_settings(user.config).read.layouts
    user.submit(chosen, "Import and run")
    assert user.prices() == {("Rice", "2025-01-02"): 13000, ("Rice", "2025-02-01"): 13100}

    (tmp_path / "next.csv").write_text(OPEN_ORDER.replace("2025", "2024"))
    (tmp_path / "other.csv").write_text(OPEN_ORDER.replace("Rice", "Sugar"))
    settings = load_settings(user.config).read
    assert list(read_tables(tmp_path / "next.csv", settings).prices["y"]) == [13000, 13100]
    flagged = settings.model_copy(update={"dayfirst": True})
    assert list(read_tables(tmp_path / "next.csv", flagged).prices["y"]) == [13100, 13000]
    with pytest.raises(ValueError, match="order of day and month is open"):
        read_tables(tmp_path / "other.csv", settings)


def test_a_choice_that_does_not_suit_a_later_file_can_be_taken_back(user):
    user.submit(user.follow(user.drop(**{"a.csv": OPEN_ORDER}), "Month first"), "Import and run")
    refused = user.drop(**{"b.csv": "Date,Rice\n13/02/2025,13000\n14/02/2025,13100\n"})
    assert refused.status_code == 400 and "as chosen for its layout" in words(refused)
    user.submit(user.follow(refused, "As staplecast reads it"), "Import and run")
    assert user.prices()["Rice", "2025-02-14"] == 13100
    assert not load_settings(user.config).read.layouts


def test_pasted_cells_are_read_as_a_file_is(user):
    cells = "Tanggal\tBeras\r\n2025-01-01\tRp 13.000\r\n2025-01-02\tRp 13.100\r\n"
    user.submit(user.http.post("/drops", data={"cells": cells}), "Import and run")
    assert user.prices() == {("Beras", "2025-01-01"): 13000, ("Beras", "2025-01-02"): 13100}


def test_prices_in_another_unit_enter_only_once_they_are_accepted(user):
    user.imports(**{"old.csv": sheet(days=20)})
    preview = user.drop(**{"new.csv": "Tanggal,Beras\n2025-01-21,13\n2025-01-22,13\n2025-01-23,13\n"})
    assert "look like another unit" in words(preview)
    assert "The run met a problem" in words(user.submit(preview, "Import and run"))
    user.submit(preview, "Import and run", accept_units="on")
    assert user.prices()["Beras", "2025-01-23"] == 13


def test_a_double_click_starts_one_run_and_an_empty_workspace_offers_the_sample(user):
    home, preview = user.get("/"), user.drop(**{"a.csv": sheet()})
    for page, button in [(home, "Try the synthetic sample")] * 2 + [(preview, "Import and run")] * 2:
        user.submit(page, button)
    assert len(user.runs.started) == 2 and user.runs.started[0] == "sample"
    assert "synthetic" not in user.get("/").text


def test_a_drop_during_a_run_waits_and_an_unreadable_one_is_explained(user):
    user.imports(**{"a.csv": sheet()})
    with open_workspace(user.workspace):
        waiting = user.drop(**{"b.csv": sheet(days=61)})
    assert waiting.status_code == 409 and "2 prices added" in words(user.get(waiting.url))
    user.submit(user.get("/"), "Bahasa Indonesia")
    assert "kosong.csv: berkas kosong" in words(user.drop(**{"kosong.csv": " "}))
