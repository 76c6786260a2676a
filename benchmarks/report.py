"""The report's cost: the time and memory to write it, its size, and how soon the page can be used.

    python benchmarks/report.py WORKSPACE [--series 340] [--tries 3]

WORKSPACE holds a finished run, and is not changed. If it has fewer series than asked for, its tables are repeated
under new commodities and places. Needs chromium on PATH. Each time is the best of the tries.
"""

import argparse
import resource
import shutil
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pandas as pd
from playwright.sync_api import Browser, sync_playwright

from staplecast.core.prices.series import JOINER
from staplecast.core.report import PAGE, write_reports
from staplecast.core.store.files import read_table, row_count, write_batches, write_table
from staplecast.core.store.published import RECORD, RESULT_TABLES, load_published, table_file
from staplecast.core.store.workspace import Workspace

TABLES = (*RESULT_TABLES, "clean", "quality", "alerts", "models", "trials", "track_record")
KINDS = 4  # of each commodity: ten goods in 34 provinces become forty in about 500 places


def repeat(source: Path, target: Path, count: int) -> None:
    """Each copy is written after the last, so that no row group can be skipped by the range of its names."""
    series = load_published(Workspace(source)).series.set_index("unique_id")
    copies = []
    for copy, start in enumerate(range(0, count, len(series))):
        own = series.head(count - start)
        names = own["commodity"] + f" {copy % KINDS}{JOINER}" + own["place"] + f" {copy // KINDS}"
        copies.append(names.rename("new").reset_index())
    for name in TABLES:
        table, file = read_table(source / table_file(name)), target / table_file(name)
        file.parent.mkdir(parents=True, exist_ok=True)
        tiles = (table.merge(names, on="unique_id") for names in copies)
        write_batches(file, (tile.assign(unique_id=tile.pop("new")) for tile in tiles))
    shutil.copyfile(source / RECORD, target / RECORD)


def writing(root: Path, folder: Path) -> dict[str, float]:
    """As a publication does it, in a process of its own."""
    start, published = time.process_time(), load_published(Workspace(root))
    for name in ("moves", "run_ups"):
        write_table(folder / f"{name}.parquet", getattr(published, name))
    moved = time.process_time()
    write_reports(folder, published, "en")
    return {
        "changes and run-ups worked out, CPU s": moved - start,
        "page, workbook and CSV written, CPU s": time.process_time() - moved,
        "peak memory, GB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6,
    }


def browsing(browser: Browser, file: Path, name: str) -> dict[str, float]:
    """Seconds from opening the file, in a new tab."""
    page, times = browser.new_page(), {}
    page.set_default_timeout(300_000)
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def reached(moment: str) -> None:
        drawn = "new Promise(done => requestAnimationFrame(() => done(performance.now())))"
        times[f"{moment}, s"] = page.evaluate(drawn) / 1000
        metrics = {metric["name"]: metric["value"] for metric in session.send("Performance.getMetrics")["metrics"]}
        times[f"{moment}, CPU s of the page's thread"] = metrics["TaskDuration"]

    page.goto(file.as_uri())
    page.fill("#search", name)
    found = "name => [...document.querySelectorAll('#list tbody button')].some(row => row.textContent === name)"
    page.wait_for_function(found, arg=name)
    reached("a search answered")
    page.locator("#list tbody button").first.click()
    page.wait_for_selector("#detail .main-svg")
    reached("its chart drawn")
    page.close()
    return times


def in_new_process(work, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(work, *arguments).result()


def show_best(tries: list[dict[str, float]]) -> None:
    for what, figure in pd.DataFrame(tries).min().items():
        print(f"{what}: {figure:.2f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("workspace", type=Path)
    parser.add_argument("--series", type=int, default=340)
    parser.add_argument("--tries", type=int, default=3)
    parser.add_argument("--keep", type=Path, help="A folder in which to leave the report.")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        root, folder = Path(temporary), (arguments.keep or Path(temporary) / "report").resolve()
        folder.mkdir(exist_ok=True)
        in_new_process(repeat, arguments.workspace, root, arguments.series)
        prices, replayed = (row_count(root / table_file(name)) for name in ("clean", "backtest"))
        print(f"{arguments.series:,} series, {prices:,} prices, {replayed:,} past forecasts")
        show_best([in_new_process(writing, root, folder) for _ in range(arguments.tries)])
        for path in sorted(path for path in folder.iterdir() if path.suffix != ".parquet"):
            print(f"{path.name}: {sum(file.stat().st_size for file in [path, *path.glob('*')]) / 1e6:.1f} MB")
        name = read_table(root / table_file("summary")).sort_values("change")["unique_id"].iloc[0]  # far down the list
        with sync_playwright() as driver:
            browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
            show_best([browsing(browser, folder / PAGE, name) for _ in range(arguments.tries)])


if __name__ == "__main__":
    main()
