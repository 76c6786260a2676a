"""Wall-clock time and peak memory of whole commands, with the kernels already compiled. Use a quiet machine.

    python benchmarks/speed.py DATA_FOLDER [market] [crows] [--peers PYTHON]

DATA_FOLDER holds dinoyo_staples_daily.csv, at any depth. PYTHON is the interpreter of
an environment made from benchmarks/peers/requirements.txt. Memory is summed over the command's processes.
"""

import argparse
import contextlib
import itertools
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from staplecast.core.papers import crow_svr

STAPLECAST = Path(sys.executable).with_name("staplecast")


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float
    stages: float
    """Seconds from the first stage to the last line of output, without the imports and Prefect's start and stop."""

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.gigabytes:.2f} GB"


def cost_of(*command: object) -> Cost:
    with tempfile.TemporaryDirectory() as folder, (log := Path(folder) / "log").open("w") as errors:
        started, peak, first_stage, looks = time.perf_counter(), 0, None, 0
        process = psutil.Popen([str(part) for part in command], stdout=subprocess.DEVNULL, stderr=errors)
        while process.poll() is None:
            if (looks := looks + 1) % 50 == 0:
                with contextlib.suppress(psutil.Error):
                    sizes = [each.memory_full_info() for each in (process, *process.children(recursive=True))]
                    peak = max(peak, sum(getattr(size, "pss", size.rss) for size in sizes))
            if not first_stage and b"Stage " in log.read_bytes():
                first_stage = time.perf_counter()
            time.sleep(0.02)
        ended = time.perf_counter()
        silence = time.time() - log.stat().st_mtime
        if process.returncode:
            sys.exit(f"{command} failed:\n{log.read_text(encoding='utf-8')}")
    return Cost(ended - started, peak / 1e9, ended - silence - (first_stage or started))


def market(data: Path, scratch: Path, peers: Path | None) -> None:
    staples = next(data.rglob("dinoyo_staples_daily.csv"))
    print(f"staplecast --help: {min(cost_of(STAPLECAST, '--help').seconds for _ in range(5)):.2f} s")
    cost_of(STAPLECAST, "forecast", staples, "--series", "shallots")  # compiles whatever is not yet cached
    ours = {effort: cost_of(STAPLECAST, "forecast", staples, "--effort", effort) for effort in ("normal", "quick")}
    for effort, cost in ours.items():
        print(f"forecast, 11 staples, effort {effort}: {cost}", flush=True)
    print(f"run, 11 staples: {cost_of(STAPLECAST, 'run', staples, '--workspace', scratch / 'market')}", flush=True)
    for workers in (1, -1) if peers else ():
        theirs = cost_of(peers, Path(__file__).parent / "peers" / "auto_models.py", staples, workers)
        shares = ", ".join(f"{effort} {cost.seconds / theirs.seconds:.2f}" for effort, cost in ours.items())
        print(f"statsforecast, n_jobs={workers}: {theirs}. Our time over its: {shares}", flush=True)


def crows(data: Path, scratch: Path, peers: Path | None) -> None:
    """The crow-svr preset, a series at a time, so that only its populations can use the second core."""
    staples, seconds = next(data.rglob("dinoyo_staples_daily.csv")), []
    one_series = (staples, "--series", "shallots")
    one, two = (cost_of(STAPLECAST, "paper", "crow-svr", *one_series, "--n-jobs", n).seconds for n in (1, 2))
    print(f"paper crow-svr, the whole command: {one:.1f} s on one core, {two:.1f} s on two, ratio {one / two:.2f}")
    series = [rows.set_index("ds")["y"] for _, rows in pd.read_csv(staples).groupby("unique_id")]
    crow_svr.study(series[0][-200:], crow_svr.CrowSettings())  # loads the kernel
    for prices, n_jobs in itertools.product(series, (1, 2)):
        started = time.perf_counter()
        crow_svr.study(prices, crow_svr.CrowSettings(n_jobs=n_jobs))
        seconds.append(time.perf_counter() - started)
    ones, twos = np.reshape(seconds, (-1, 2)).T
    print(
        f"The preset alone, on average: {ones.mean():.1f} s on one core, {twos.mean():.1f} s on two, "
        f"ratio {ones.sum() / twos.sum():.2f}; by series {min(ones / twos):.2f} to {max(ones / twos):.2f}"
    )


def main() -> None:
    parts = {part.__name__: part for part in (market, crows)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--peers", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.parts or parts:
            parts[name](arguments.data, Path(scratch), arguments.peers)


if __name__ == "__main__":
    main()
