"""Speed of the reader beside pandas.read_csv, its scaling, and the cost of refusing each limit.

    python benchmarks/reading.py [speed] [limits] [memory]

All files are synthetic and temporary. `limits` writes up to 600 MB at a time; it and `memory` need Linux or macOS.
"""

import argparse
import gzip
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter

from staplecast.core import read_prices

DAYS = 1000


def long_prices(rows: int) -> pd.DataFrame:
    series = rows // DAYS
    walks = np.random.default_rng(0).normal(0, 0.01, (series, DAYS)).cumsum(axis=1)
    return pd.DataFrame(
        {
            "date": np.tile(pd.date_range("2020-01-01", periods=DAYS), series),
            "commodity": np.repeat([f"item {number}" for number in range(series)], DAYS),
            "price": (20_000 * np.exp(walks.ravel())).round(2),
        }
    )


def timed(work: Callable[[], object]) -> np.ndarray:
    """Wall-clock and processor time. Only the latter means much on a busy machine."""
    start = np.array([time.perf_counter(), time.process_time()])
    work()
    return [time.perf_counter(), time.process_time()] - start


def whole(prices: pd.DataFrame) -> pd.DataFrame:
    return prices.assign(price=prices["price"].round().astype(int))


def standard(prices: pd.DataFrame) -> pd.DataFrame:
    return prices[["commodity", "date", "price"]].set_axis(["unique_id", "ds", "y"], axis=1)


CASES: dict[str, Callable[[pd.DataFrame], pd.DataFrame]] = {
    "two decimals": lambda prices: prices,
    "31/01/2020;20000,5": lambda prices: prices,
    "whole numbers": whole,
    "unique_id,ds,y": standard,
    "full precision": lambda prices: prices.assign(price=prices["price"] / np.pi),
    "whole, sorted by date": lambda prices: whole(prices).sort_values("date", kind="stable"),
}


def compare(file: Path, prices: pd.DataFrame, european: bool) -> np.ndarray:
    """The reader's best times and pandas', from runs that take turns."""
    marks = {"sep": ";", "decimal": ","} if european else {}
    prices.to_csv(file, index=False, date_format="%d/%m/%Y" if european else None, **marks)
    dates = list(prices.select_dtypes("datetime"))
    told = {"parse_dates": dates, "dayfirst": european, **marks}  # a whole format slows pandas, which would flatter us
    runs = [(timed(lambda: read_prices(file)), timed(lambda: pd.read_csv(file, **told))) for _ in range(5)]
    return np.min(runs, axis=0)


def speed(folder: Path) -> None:
    for name, shaped in CASES.items():
        (tenth, _), (ours, theirs) = (
            compare(folder / "prices.csv", shaped(long_prices(rows)), ";" in name) for rows in (100_000, 1_000_000)
        )
        print(f"A million rows: {name}")
        for n, clock in enumerate(("wall-clock", "processor")):
            print(
                f"  {clock:11}{ours[n]:.2f} s, {ours[n] / theirs[n]:.1f} times pandas' {theirs[n]:.2f} s, "
                f"{ours[n] / tenth[n]:.1f} times a tenth of the rows"
            )


def too_large(file: Path) -> None:
    with file.open("wb") as stream:
        stream.truncate(513 * 2**20)


def too_large_unpacked(file: Path) -> None:
    with gzip.open(file, "wb", compresslevel=1) as stream:
        for _ in range(600):
            stream.write(b"2020-01-01,1234\n" * 2**16)


def too_many_values_wide(file: Path) -> None:
    with file.open("w") as stream:
        stream.write("date" + "".join(f",item {number}" for number in range(2100)) + "\n")
        stream.writelines(f"{day:%Y-%m-%d}{',125' * 2100}\n" for day in pd.date_range("1990-01-01", periods=10_000))


def too_many_values_long(file: Path) -> None:
    days = "".join(f"{day:%Y-%m-%d},@,125\n" for day in pd.date_range("1990-01-01", periods=10_000))
    with file.open("w") as stream:
        stream.write("date,item,price\n")
        stream.writelines(days.replace("@", f"item{number}") for number in range(2100))


def too_many_series(file: Path) -> None:
    with file.open("w") as stream:
        stream.write("date,item,price\n")
        stream.writelines(f"2020-01-{day:02},item {n},125\n" for day in range(1, 11) for n in range(100_001))


def too_many_steps(file: Path) -> None:
    file.write_text(long_prices(DAYS).to_csv(index=False).replace("2020-02-02", "1720-02-02"))


def stray_far_cell(file: Path) -> None:
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "date")
        sheet.write("XFD1048576", 1)


def limits(folder: Path) -> None:
    print(f"{'limit':24}{'exit':>5}{'time':>9}{'memory':>10}  message")
    file = folder / "prices"
    for write in (
        *(too_large, too_large_unpacked, too_many_values_wide, too_many_values_long),
        *(too_many_series, too_many_steps, stray_far_cell),
    ):
        write(file)
        command = [sys.executable, "-c", "from staplecast.flows.cli import main; main()", "read", file.name]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
            message = process.stderr.read().decode().strip()
            _, status, used = os.wait4(process.pid, 0)
        megabytes = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        code, seconds = os.waitstatus_to_exitcode(status), used.ru_utime + used.ru_stime
        print(f"{write.__name__.replace('_', ' '):24}{code:>5}{seconds:>7.1f} s{megabytes:>7.0f} MB  {message[:90]}")


def memory(folder: Path) -> None:
    """A long Parquet file, written in pieces so that this process stays small."""
    file, piece = folder / "prices.parquet", standard(long_prices(300_000)).astype({"unique_id": "str"})
    for pieces in (10, 100):
        with pq.ParquetWriter(file, pa.Schema.from_pandas(piece, preserve_index=False)) as writer:
            for number in range(pieces):
                named = piece.assign(unique_id=piece["unique_id"] + f" | regency number {number:03}")
                writer.write_table(pa.Table.from_pandas(named, preserve_index=False))
        script = "import sys; from staplecast.core import read_prices; read_prices(sys.argv[1])"
        _, status, used = os.wait4(os.spawnv(os.P_NOWAIT, sys.executable, [sys.executable, "-c", script, str(file)]), 0)
        megabytes, seconds = (
            used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
            used.ru_utime + used.ru_stime,
        )
        print(f"{pieces * len(piece):,} rows of Parquet: exit {status}, {seconds:.1f} s, {megabytes:.0f} MB")


def main() -> None:
    parts = {"limits": limits, "memory": memory, "speed": speed}  # speed last: a child's peak starts from its parent's
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="speed, limits, memory, or by default all")
    wanted = parser.parse_args().parts or parts
    with tempfile.TemporaryDirectory() as folder:
        for name, run in parts.items():
            if name in wanted:
                run(Path(folder))


if __name__ == "__main__":
    main()
