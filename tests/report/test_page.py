import shutil
from dataclasses import replace

import pandas as pd
import pytest

from staplecast.core.report import write_reports

from ..pipeline.runs import market, published
from .conftest import GOODS, HOSTILE, RISING, SCRIPT, briefing_tables, doubt

playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
expect = playwright.expect
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("there is no chromium on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=["--disable-gpu"])  # else it is emulated, slowly


@pytest.fixture
def visit(browser):
    """Open a folder's report. Any console error, alert or request for anything but its own files fails the test."""
    faults, pages = [], []

    def opened(folder, width=1280, **options):
        page, address = browser.new_page(viewport={"width": width, "height": 800}, **options), (folder / "report.html")
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda alert: (faults.append(alert.message), alert.dismiss()))
        own = (address.as_uri(), (folder / "report_parts").as_uri())
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        page.goto(address.as_uri())
        pages.append(page)
        return page

    yield opened
    for page in pages:
        page.close()
    assert faults == []


def names(page):
    return page.locator("#list tbody button:visible").all_text_contents()


def test_the_list_is_searched_filtered_and_sorted_and_a_series_opens_by_keyboard(visit, workspace, publication):
    page, summary = visit(workspace.root), publication.summary
    assert set(names(page)) == set(summary["unique_id"])
    assert "9 June 2025" in page.inner_text(".masthead").replace("\xa0", " ")
    assert "ynthetic" not in page.inner_text("body") + page.title()

    page.click("th [data-sort=last]")
    dearest_first = list(summary.sort_values("last_y", ascending=False)["unique_id"])
    assert names(page) == dearest_first
    page.click("th [data-sort=last]")
    assert names(page) == dearest_first[::-1]
    page.select_option("#sort", "month")
    assert names(page)[0] == RISING
    assert set(names(page)[-2:]) == {"Inflation", "New"}  # they have no last month

    page.select_option("#place", "Malang")
    assert set(names(page)) == {name for name in GOODS if "Malang" in name}
    page.select_option("#commodity", "Rice")
    assert names(page) == ["Rice | Malang"]
    page.fill("#search", "kediri CABE")
    expect(page.locator("#shown")).to_contain_text("No series matches")
    page.select_option("#place", "")
    page.select_option("#commodity", "")
    assert names(page) == [RISING]

    assert page.evaluate("typeof Plotly") == "undefined"  # starting it would stall the typing

    page.locator("#list tbody button").press("Enter")
    expect(page.locator("#detail-name")).to_have_text(RISING)
    expect(page.locator("#detail .js-plotly-plot")).to_have_count(2)
    drawn = page.evaluate(
        "document.querySelector('#detail .chart').data.map(trace => [trace.x.at(-1), trace.y.at(-1)])"
    )
    row = summary.set_index("unique_id").loc[RISING]
    ahead = [["2025-06-12", round(row[column])] for column in ("hi_95", "lo_95", "hi_80", "lo_80", "yhat")]
    assert drawn == [*ahead, ["2025-06-09", row["last_y"]]]
    page.locator("#detail .switch").first.get_by_role("button").last.click()
    expect(page.locator("#detail .annotation")).to_have_text(["New Year", "Idul Fitri", "Idul Adha"])
    page.keyboard.press("Escape")
    expect(page.locator("#list tbody button")).to_be_focused()


def test_every_series_opens_under_its_own_name_and_no_name_becomes_markup(visit, workspace):
    page = visit(workspace.root)
    listed = names(page)
    assert set(HOSTILE) < set(listed)
    page.locator("#list tbody tr").first.click()
    for name in listed:
        assert page.text_content("#detail-name") == name
        if name in (SCRIPT, "New", "Inflation"):
            expect(page.locator("#detail .js-plotly-plot").first).to_be_attached()
        if name != listed[-1]:
            page.evaluate("document.getElementById('next').click()")
    page.click("#detail-body > a")
    assert page.text_content("#scope option:checked") == listed[-1]
    page.select_option("#scope", label=SCRIPT)
    expect(page.locator("#tuned")).to_contain_text(f"For {SCRIPT}.")
    assert page.locator("img").count() == 0


def test_the_specialist_sees_each_panel_for_a_pool_a_series_and_an_untested_series(visit, workspace, publication):
    page = visit(workspace.root)
    page.click(".masthead [href='#evidence']")
    expect(page.locator("#evidence .js-plotly-plot")).to_have_count(3)
    assert page.text_content("#scope option:checked") == "All daily series (11)"
    page.select_option("#scope", label=RISING)
    board = publication.table("leaderboard").query("unique_id == @RISING")
    assert page.locator("#leaderboard tbody th").all_text_contents() == list(board["model"])
    assert page.locator("#leaderboard tbody td").first.text_content() == f"{board['skill'].iloc[0]:+.1%}"
    assert page.locator("#track_record tbody tr").count() == 3
    assert page.locator("#tuned tbody :is(th, td)").all_text_contents()[:2] == ["smoothing", "ants"]
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.evaluate("document.querySelector('#by_step .chart').layout.width") < 350  # half of A4
    page.select_option("#scope", label="New")
    expect(page.locator("#by_step")).to_contain_text("Not tested")
    expect(page.locator("#track_record")).to_contain_text("No published forecast has come due")


def test_in_indonesian_on_a_phone_nothing_overflows_and_numbers_and_dates_are_local(visit, indonesian, publication):
    page = visit(indonesian, width=360)
    assert "data sintetis" in page.inner_text(".masthead")
    assert "Juni 2025" in page.inner_text(".masthead")
    page.fill("#search", RISING)
    row = publication.summary.set_index("unique_id").loc[RISING]
    assert page.text_content("td.last").strip() == f"{row['last_y']:,.0f}".replace(",", ".")
    assert page.text_content("td.change") == f"{row['change']:+.1%}".replace(".", ",")
    page.fill("#search", "")
    page.locator("#evidence").scroll_into_view_if_needed()
    expect(page.locator("#searches .js-plotly-plot")).to_be_attached()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.locator("#list tbody button", has_text=RISING).click()
    expect(page.locator("#detail .xtick", has_text="Mei").first).to_be_attached()
    expect(page.locator("#detail .ytick").first).to_contain_text(".000")
    assert page.evaluate("document.querySelector('dialog').scrollWidth") == 360


def test_a_long_list_is_cut_short_on_screen_but_whole_in_print_and_on_request(visit, tmp_path):
    page = visit(published(tmp_path, market(5, [f"Good {number}" for number in range(60)])).root)
    assert len(names(page)) == 50
    assert page.locator("[data-filter]").count() == 0
    page.emulate_media(media="print")
    assert len(names(page)) == 60
    page.emulate_media(media="screen")
    page.click("#show-all")
    assert len(names(page)) == 60


def test_without_scripts_the_list_and_what_is_wrong_with_the_data_still_show(visit, publication, tmp_path):
    failure = pd.DataFrame([{"kind": "source", "unique_id": "x", "ds": pd.Timestamp("2025-06-09"), "message": SCRIPT}])
    write_reports(tmp_path, replace(publication, alerts=pd.concat([failure, publication.alerts])), "en")
    page = visit(tmp_path, java_script_enabled=False)
    assert len(names(page)) == len(publication.summary)
    assert page.locator(".notice summary").all_text_contents() == [
        "A source failed",
        "1 series is not forecast, for lack of recent prices",
    ]
    assert page.locator(".notice li").all_text_contents() == [SCRIPT, "Stopped: last price on 1\xa0March 2025"]


def test_a_large_page_loads_its_rows_and_series_on_demand_and_says_when_they_are_gone(
    visit, browser, publication, tmp_path, monkeypatch
):
    sizes = {"ONE_FILE": 5, "_FIRST_ROWS": 2, "_ROWS_IN_FILE": 3, "details._SERIES": 4}
    for name, size in sizes.items():
        monkeypatch.setattr(f"staplecast.core.report.page.{name}", size)
    write_reports(tmp_path, publication, "en")
    page, rows = visit(tmp_path), publication.summary.set_index("unique_id")
    page.click("#show-all")
    expect(page.locator("#list tbody tr")).to_have_count(7)
    for name in (SCRIPT, "Rice | Kediri"):
        page.fill("#search", name)
        expect(page.locator("#list tbody button")).to_have_text([name])
        page.locator("#list tbody button").click()
        expect(page.locator(".verdict-line")).to_contain_text(f"{rows.loc[name, 'last_y']:,.0f}")
        page.click("#detail-body > a")
        expect(page.locator("#tuned")).to_contain_text(f"For {name}.")
    assert page.locator("img").count() == 0

    shutil.rmtree(tmp_path / "report_parts")
    with browser.new_page() as alone:
        alone.goto((tmp_path / "report.html").as_uri())
        alone.locator("#list tbody button").first.click()
        expect(alone.locator("#missing")).to_be_visible()


def test_a_cell_of_the_heat_map_opens_its_series_with_its_unit_and_its_ceilings(visit, altered, publication, tmp_path):
    series = publication.series.assign(unit="Rp/<b>kg")
    record = publication.table("track_record").assign(set_aside=2)
    write_reports(tmp_path, altered(**briefing_tables(), series=series, alerts=doubt(), track_record=record), "en")
    page, week = visit(tmp_path), publication.moves.query("unique_id == @RISING and period == 'week'")["change"].item()
    expect(page.locator("main > :first-child")).to_contain_text("Rp41,600/<b>kg on 9\xa0June 2025, after Rp14,600")
    page.click(".gists [href='#heat']")
    cell = page.locator(f"#heat button[title='{RISING}']")
    expect(cell).to_have_text(f"{week:+.1%}")
    cell.click()
    expect(page.locator(".facts")).to_contain_text("20.0% above the ceiling of Rp60,000/<b>kg")
    expect(page.locator("#detail .js-plotly-plot").first).to_be_attached()
    days, ceilings = page.evaluate("(({x, y}) => [x, y])(document.querySelector('#detail .chart').data[0])")
    assert ceilings == [50_000 if day < "2025-06-01" else 60_000 for day in days]
    page.click("#detail-body > a")
    expect(page.locator("#track_record")).to_contain_text("6 published forecasts are left out")
