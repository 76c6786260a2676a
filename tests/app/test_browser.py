import os
import re
import shutil
import signal
from contextlib import contextmanager

import httpx
import openpyxl
import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect, sync_playwright

from ..flows.servers import PATIENCE, eventually, in_background, isolated

pytestmark = pytest.mark.services
SETTINGS = '# mine\n[forecast]\nmodels = ["naive"]\neffort = "quick"\nn_jobs = 1\n'
DROP = """text => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], "harga pasar.csv"));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""
CALL_THE_APP = "fetch('/settings').then(() => 'answered', () => window.open('/settings') ? 'opened' : 'refused')"


def messy_file():
    """Synthetic. It has a title, prices as text, a slip at the end, and dates that may be day or month first."""
    days = pd.date_range("2025-01-01", periods=12).append(pd.date_range("2025-02-01", periods=12))
    days = days[(days.day != 4) & (days.day != 9)]
    prices = [*(f"Rp {13_000 + 50 * (n * 7 % 5):,}" for n in range(len(days) - 1)), "Rp 131,000"]
    rows = [f"{day:%d/%m/%Y};{price}" for day, price in zip(days, prices, strict=True)]
    return "\n".join(["Market prices (synthetic);", ";", "Date;Rice", *rows])


@pytest.fixture
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("there is no chromium on PATH")
    with sync_playwright() as driver:
        context = driver.chromium.launch(executable_path=program, args=["--disable-gpu"]).new_context(locale="en")
        context.set_default_timeout(PATIENCE * 1000)
        yield context


@contextmanager
def opened_app(folder, browser, **options):
    log, command = folder / "app.log", ("-c", "from staplecast.flows.cli import main; main()", "app", "--no-browser")
    with in_background(log, *command, cwd=folder, env=isolated(folder), **options) as app:
        page = browser.new_page()
        page.goto(eventually(lambda: re.search(r"http://\S+token=\S+", log.read_text()), app)[0])
        yield app, log, page


def status_for_a_stranger(address):
    """None from a port that hangs up, as the channel between Prefect's runner and its runs does without a token."""
    try:
        return httpx.post(f"{address}/api/flows/filter", json={}, trust_env=False, timeout=PATIENCE).status_code
    except (httpx.RemoteProtocolError, httpx.ReadError):
        return None


def assert_it_lets_no_one_else_in(app, log):
    sockets = [each for process in (app, *app.children()) for each in process.net_connections()]
    listening = {each.laddr for each in sockets if each.status == psutil.CONN_LISTEN}
    assert {address.ip for address in listening} == {"127.0.0.1"}
    (own,) = re.findall(r"http://127.0.0.1:\d+", log.read_text())
    prefects = {f"http://127.0.0.1:{address.port}" for address in listening} - {own}
    assert [status for status in map(status_for_a_stranger, prefects) if status] == [401]
    assert httpx.get(own, trust_env=False).status_code == 403


def test_from_a_messy_file_to_the_workbook_with_no_terminal(tmp_path, browser):
    (settings := tmp_path / "staplecast.toml").write_text(SETTINGS)
    with opened_app(tmp_path, browser) as (app, log, page):
        page.get_by_text("Try the synthetic sample").wait_for()
        assert_it_lets_no_one_else_in(app, log)

        def click(role, name):
            page.get_by_role(role, name=name, exact=True).first.click()

        def see_the_run_end():
            page.locator("#run:is([data-state=done], [data-state=failed])").wait_for()
            expect(page.locator("#run")).to_contain_text("The run has finished")

        def last_price():
            page.get_by_role("status").wait_for()
            return pd.read_parquet(tmp_path / "workspace/prices.parquet")["y"].iloc[-1]

        page.evaluate(DROP, messy_file())
        page.get_by_role("link", name="Day first").click()
        click("button", "Import and run")
        page.locator("#run").wait_for()
        page.close()
        page = browser.new_page()
        page.goto(re.search(r"(http://\S+)\?token", log.read_text())[1])
        see_the_run_end()

        click("link", "One price or name awaits your word")
        page.get_by_placeholder("The right price").fill("13.100")
        page.keyboard.press("Enter")
        assert last_price() == 13_100
        click("link", "History")
        click("button", "Undo")
        assert last_price() == 131_000

        click("link", "Settings")
        click("link", "Add: Ceiling price")
        page.get_by_label("Commodity").fill("Rice")
        page.get_by_label("Price").fill("12.500")
        click("button", "Save")
        click("button", "Run now")
        see_the_run_end()
        with page.expect_download() as download:
            click("link", "Workbook (Excel)")
        with download.value.path().open("rb") as file:
            assert any(12_500 in row for sheet in openpyxl.load_workbook(file) for row in sheet.values)
        assert settings.read_text().startswith(SETTINGS)

        click("link", "Open the report")
        page.locator("a[href='brief.html']").click()
        page.wait_for_url("**/brief.html")
        expect(page.locator("main")).to_contain_text(re.compile("rice", re.I))
        assert page.evaluate(CALL_THE_APP) == "refused"
        family = app.children()
        app.terminate()
        assert app.wait(120) == 0
        assert not psutil.wait_procs(family, timeout=60)[1]
    assert "Traceback" not in log.read_text()


@pytest.mark.skipif(os.name == "nt", reason="needs process groups")
def test_ctrl_c_during_a_run_ends_the_app_and_all_that_it_started(tmp_path, browser):
    (tmp_path / "staplecast.toml").write_text('[forecast]\neffort = "thorough"\nn_jobs = 1\n')
    with opened_app(tmp_path, browser, start_new_session=True) as (app, log, page):
        page.get_by_text("Try the synthetic sample").click()
        eventually(lambda: any(tmp_path.rglob("lag_window.parquet")), app)
        family = app.children(recursive=True)
        os.killpg(app.pid, signal.SIGINT)
        assert app.wait(120) == 0
        assert not psutil.wait_procs(family, timeout=60)[1]
    assert "Traceback" not in log.read_text()
