import re
import shutil
import subprocess
import tomllib
from dataclasses import replace
from datetime import date
from string import Formatter

import numpy as np
import pandas as pd
import pytest

from staplecast.core.baskets.contents import contents_of
from staplecast.core.brief.facts import facts_of
from staplecast.core.brief.page import page
from staplecast.core.brief.sentences import Writer, asset
from staplecast.core.brief.text import text
from staplecast.core.ceilings.lines import rules_of
from staplecast.core.pipeline import briefing
from staplecast.core.pipeline.run import PartialFailureError
from staplecast.core.prices.lookup import Lookup
from staplecast.core.prices.series import series_table
from staplecast.core.settings import Settings
from staplecast.core.store.briefing import Briefing, load_briefing
from staplecast.core.store.published import load_published
from staplecast.core.store.workspace import Workspace
from staplecast.data.sample import BRIEFING, synthetic_prices

from ..feeds.mocks import Site, serving
from ..pipeline.runs import fingerprint, market, published, run_in
from ..synthetic import table

NAMES = ("Eggs | Bali", "Rice | Bali", "Sugar | Bali", "<b>Salt | Bali")
SETTINGS = {
    "forecast": {"models": ["naive"], "horizon": 10, "country": "", "n_jobs": 1},
    "units": {"*": "Rp/kg"},
    "ceilings": [{"commodity": "Eggs", "price": 12_000}, {"commodity": "Sugar", "price": 30_000}],
    "baskets": [{"weights": {"Eggs": 40, "Rice": 60}, "month": "2025-04"}],
}


def prices():
    """Up to Monday 9 June 2025. In the last week eggs rose by 8%, and rice's last price has a zero too many."""
    wide = market(160, NAMES).pivot(index="ds", columns="unique_id", values="y")
    wide.iloc[-8:, wide.columns.get_loc(NAMES[0])] = np.linspace(15_000, 16_200, 8).round()
    wide.iloc[-1, wide.columns.get_loc(NAMES[1])] = 146_000
    return wide.reset_index().melt("ds", value_name="y")


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    return published(tmp_path_factory.mktemp("brief"), prices(), **SETTINGS)


@pytest.fixture
def folder(first_run, tmp_path):
    shutil.copytree(first_run.root, tmp_path / "ws")
    return tmp_path


def again(folder, **settings):
    return published(folder, today=date(2025, 6, 9), **SETTINGS | settings)


def brief(workspace):
    return (workspace.root / "brief.txt").read_text(encoding="utf-8")


def facts(workspace, **tables):
    return facts_of(replace(load_published(workspace), **tables), load_briefing(workspace))


def test_the_brief_tells_of_moves_ceilings_and_the_basket_from_the_stored_tables(first_run):
    weeks = pd.read_parquet(first_run.root / "results/baskets.parquet").query(
        "commodity == '' and status == 'observed'"
    )
    index = f"{weeks['change'].iloc[-1]:+.2f}%".replace("-", "−")
    assert "- Eggs rose 8.0% to Rp16,200/kg" in brief(first_run)
    assert "Ceilings: 1 of 2 prices above\n- Eggs at Rp16,200/kg, 35.0% above" in brief(first_run)
    assert f"IPH (unofficial)\n- Week 1 of June: {index} on the month before" in brief(first_run)


def test_a_doubted_price_is_named_as_doubted_and_makes_no_headline(first_run):
    assert "- Doubted, and not used here: rice at Rp146,000/kg on 9 June" in brief(first_run)
    assert NAMES[1] not in [row["unique_id"] for row in (*facts(first_run).moves, *facts(first_run).forecasts)]


@pytest.mark.parametrize(("verdict", "marked"), [("beats naive", False), ("could be luck", True), ("not tested", True)])
def test_a_forecast_that_has_not_beaten_naive_says_so(first_run, verdict, marked):
    summary = load_published(first_run).summary.assign(change=0.07, verdict=verdict)
    writer = Writer(facts(first_run, summary=summary), "en")
    assert {line.text.endswith("(unproven)") for line in writer.watch()} == {marked}
    assert re.search(r"Week 2 of June is forecast at .*\(unproven\)", text(writer))


def test_with_no_ceiling_or_basket_it_still_has_moves_and_an_outlook(first_run):
    written = text(Writer(facts_of(load_published(first_run), Briefing()), "id"))
    assert "- Eggs naik 8,0% menjadi Rp16.200/kg" in written
    assert "Perlu dicermati" in written
    assert "HET" not in written


def test_a_near_feast_is_named_with_what_rose_most_before_it_the_last_time(first_run):
    stored = load_published(first_run)
    stored = replace(
        stored, settings=stored.settings.model_copy(update={"holidays": {"idul_adha": [date(2025, 7, 1)]}})
    )
    held = pd.to_datetime(["2023-06-29", "2024-06-17", "2024-06-17", "2024-12-25"])
    feasts, names = ["idul_adha"] * 3 + ["christmas"], [NAMES[0], NAMES[0], NAMES[2], NAMES[0]]
    vars(stored)["run_ups"] = pd.DataFrame(
        {"unique_id": names, "feast": feasts, "held": held, "change": [0.9, 0.1, 0.2, 0.5]}
    )
    written = text(Writer(facts_of(stored, Briefing()), "en"))
    assert "Idul Adha is on 1 July. In the month before it in 2024, sugar rose 20.0%" in written


def test_names_stay_text_on_the_page(first_run):
    written = (first_run.root / "brief.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;salt" in written
    assert "<b>" not in written


def crowded(workspace):
    """Every list is full, and every name as long as can be."""
    found, name = facts(workspace), {"commodity": "Beras kualitas medium 🌾 " * 5, "place": "Kabupaten Kepulauan " * 5}
    forecast = load_published(workspace).summary.iloc[0].to_dict() | found.moves[0] | {"proven": False, "steady": False}
    lists = {"moves": found.moves, "ceilings": found.ceilings, "doubts": found.doubts}
    lists |= {"forecasts": [forecast | {"spike_chance": 0.6}]}
    basket = replace(found.baskets[0], goods=[found.baskets[0].goods[0] | name] * 3, places=38)
    rows = {kind: [rows[0] | name | {"chance": 0.4}] * 16 for kind, rows in lists.items()}
    return replace(found, **rows, baskets=[basket] * 3, title="Tim " * 20, place=None, synthetic=True, stale=9)


@pytest.mark.parametrize("lang", ["en", "id"])
def test_the_text_never_passes_a_thousand_characters_and_keeps_its_warnings(first_run, lang):
    writer = Writer(crowded(first_run), lang)
    written = text(writer)
    assert len(written.encode("utf-16-le")) <= 2000
    assert writer.say("synthetic") in written
    assert writer.say("cautions") in written


@pytest.mark.services
@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_fullest_page_prints_on_one_sheet(first_run, tmp_path):
    (tmp_path / "brief.html").write_text(page(Writer(crowded(first_run), "id")), encoding="utf-8")
    flags = "--headless", "--no-sandbox", f"--user-data-dir={tmp_path}", f"--print-to-pdf={tmp_path / 'brief.pdf'}"
    subprocess.run(["chromium", *flags, (tmp_path / "brief.html").as_uri()], check=True, capture_output=True)
    assert len(re.findall(rb"/Type\s*/Page\b", (tmp_path / "brief.pdf").read_bytes())) == 1


def test_both_languages_have_the_same_phrases_with_the_same_figures():
    english, indonesian = (
        {
            key: {name for _, name, _, _ in Formatter().parse(phrase) if name}
            for key, phrase in tomllib.loads(asset(f"{lang}.toml"))["brief"].items()
            if not key.endswith("_one")
        }
        for lang in ("en", "id")
    )
    assert english == indonesian


def test_a_price_above_its_ceiling_is_alerted(first_run):
    (alert,) = first_run.table("results/alerts.parquet").query("kind == 'ceiling'").itertuples()
    assert (alert.unique_id, alert.value, alert.before) == (NAMES[0], 0.35, 12_000)


def test_a_changed_ceiling_or_basket_republishes_without_a_search(folder):
    before = fingerprint(again(folder).root)
    run = Workspace(folder / "ws").json("results/run.json", {})["run"]
    assert fingerprint(again(folder).root) == before
    workspace = again(folder, ceilings=[{"commodity": "Eggs", "price": 16_210}], baskets=[])
    assert workspace.json("results/run.json", {})["run"] == run
    assert "IPH" not in brief(workspace)
    assert load_briefing(workspace).baskets.empty
    assert list(workspace.table("results/alerts.parquet").query("kind in ['ceiling', 'crossing']")["kind"]) == [
        "crossing"
    ]


def test_a_mistaken_name_fails_the_run_but_the_rest_is_published(folder):
    with pytest.raises(PartialFailureError, match=r"The basket 'IPH': No series is named 'Egs'\. The nearest: 'Eggs'"):
        again(folder, baskets=[{"quantities": {"Egs": 1}}])
    assert "A source or setting failed" in brief(Workspace(folder / "ws"))
    assert "35.0% above" in brief(Workspace(folder / "ws"))


def test_the_report_command_writes_the_brief_in_the_other_language(cli, folder):
    assert cli("report", "--workspace", folder / "ws", "--lang", "id")[0] == 0
    assert "Eggs Rp16.200/kg, 35,0% di atas HET/HAP" in brief(Workspace(folder / "ws"))


def test_the_brief_is_sent_once_on_its_weekday_alone(folder):
    with serving(Site()) as chat:
        settings = {"brief": {"weekday": "Monday"}, "refresh": {"notify": [chat.url.replace("http", "json")]}}
        for day in (8, 9, 9, 10, 15, 16):
            run = run_in(folder, today=date(2025, 6, day), **settings)
            with run.running():
                briefing.send_brief(run)
    sent = [f"{body['title']}\n{body['message']}\n" for _, body in chat.requests]
    assert sent == [brief(run.workspace)] * 2


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (market(1), "no earlier price"),
        (market(40).assign(y=500.0), "No price has moved"),
        (market(40, ["Rice"]).assign(y=[14_600.0] * 39 + [146_000]), "Doubted"),
        (table([2.0, 2.5, 2.25, 3.0], "Inflation (%)", freq="MS"), "rose 0.75 points to 3.00"),
    ],
)
def test_a_brief_is_written_from_any_history(tmp_path, rows, expected):
    assert expected in brief(published(tmp_path, rows, forecast=SETTINGS["forecast"]))


def test_the_sample_has_ceilings_and_a_basket_for_its_own_series():
    settings, last = Settings.checked(BRIEFING), synthetic_prices().groupby("unique_id")["y"].last().to_dict()
    lookup = Lookup(series_table(last), {})
    rules = [rule for entry in settings.ceilings for rule in rules_of(entry, lookup, last)]
    assert {last[rule.unique_id] > rule.price for rule in rules} == {True, False}
    assert contents_of(settings.baskets[0], lookup)[0].amounts.sum() == 100
