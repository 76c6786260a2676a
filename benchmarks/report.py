"""The report's cost: the time to write it, its size, and how soon the page can be used.

    python benchmarks/report.py WORKSPACE [--series 340]

WORKSPACE holds a finished run, and is not changed. If it has fewer series than asked for, they are repeated under
new names. Needs chromium on PATH. Each time is the best of three.
"""

import argparse
import shutil
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import pandas as pd
from playwright.sync_api import Browser, sync_playwright

from staplecast.core.report import PAGE, write_reports
from staplecast.core.results import Results
from staplecast.core.store.published import Published, load_published
from staplecast.core.store.workspace import REPORTS, open_workspace

TRIES = 3


def repeated(published: Published, count: int) -> Published:
    names = list(published.results.summary["unique_id"])
    copies = [(names[n % len(names)], n // len(names)) for n in range(count)]
    renames = pd.DataFrame({"unique_id": name, "new": f"{name} {copy}" if copy else name} for name, copy in copies)

    def tiled(table: pd.DataFrame) -> pd.DataFrame:
        rows = renames.merge(table, on="unique_id")
        return rows.assign(unique_id=rows.pop("new"))

    results = Results(**{name: tiled(table) for name, table in vars(published.results).items()})
    tables = {name: tiled(table) for name, table in vars(published).items() if isinstance(table, pd.DataFrame)}
    return replace(published, results=results, **tables)


def writing(published: Published, folder: Path) -> dict[str, float]:
    wall, cpu = time.perf_counter(), time.process_time()
    write_reports(folder, published, "en")
    return {"all three written": time.perf_counter() - wall, "all three written, CPU": time.process_time() - cpu}


def browsing(browser: Browser, file: Path, name: str) -> dict[str, float]:
    """Seconds from opening the file, in a new tab."""
    page, times = browser.new_page(), {}
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def reached(moment: str) -> None:
        times[moment] = (
            page.evaluate("new Promise(done => requestAnimationFrame(() => done(performance.now())))") / 1000
        )
        metrics = {metric["name"]: metric["value"] for metric in session.send("Performance.getMetrics")["metrics"]}
        times[f"{moment}, CPU of the page's thread"] = metrics["TaskDuration"]

    page.goto(file.as_uri())
    page.fill("#search", name)
    page.wait_for_function("() => document.querySelectorAll('#list tbody tr').length < 50")
    reached("a search answered")
    page.locator("#list tbody button").first.click()
    page.wait_for_selector("#detail .main-svg")
    reached("its chart drawn")
    page.close()
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("workspace", type=Path)
    parser.add_argument("--series", type=int, default=340)
    arguments = parser.parse_args()
    with open_workspace(arguments.workspace) as workspace:
        published = repeated(load_published(workspace), arguments.series)
    last_name = published.results.summary["unique_id"].iloc[-1]
    print(f"{arguments.series} series, {len(published.clean):,} prices")
    with tempfile.TemporaryDirectory() as temporary, sync_playwright() as driver:
        folder = Path(temporary)
        written = [writing(published, folder) for _ in range(TRIES)]
        for name in REPORTS:
            print(f"{name}: {(folder / name).stat().st_size / 1e6:.2f} MB")
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        browsed = [browsing(browser, folder / PAGE, last_name) for _ in range(TRIES)]
    for what, seconds in pd.DataFrame(written).join(pd.DataFrame(browsed)).min().items():
        print(f"{what}: {seconds:.2f} s")


if __name__ == "__main__":
    main()
