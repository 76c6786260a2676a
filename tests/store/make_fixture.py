"""Write a small workspace of synthetic prices in today's format: python -m tests.store.make_fixture FOLDER

The one in workspace-v1 stands for what users have on disk. Once a version is released, its fixture never changes.
"""

import shutil
import sys
import tempfile
from datetime import date
from pathlib import Path

from staplecast.core.store import edits
from staplecast.core.store.workspace import open_workspace
from staplecast.data.sample import synthetic_prices

from ..pipeline.runs import CHEAP, published

FORECAST = CHEAP | {"models": ["naive", "theta", "smoothing"]}


def prices_until(day):
    prices = synthetic_prices().query("'2025-03-01' <= ds <= @day")
    return prices[prices["unique_id"].str.match("Eggs|Rice|Sugar")]


def make(target):
    with tempfile.TemporaryDirectory() as scratch:
        root = published(Path(scratch), prices_until("2025-09-29"), forecast=FORECAST).root
        with open_workspace(root) as workspace:
            edits.correct(workspace, "Rice (synthetic)", date(2025, 9, 26), 12_300)
            edits.rename(workspace, "Eggs (synthetic)", "Telur (synthetic)")
            edits.drop(workspace, "Rice (synthetic)")
            edits.undo(workspace)
            edits.drop(workspace, "Sugar (synthetic)")
        published(Path(scratch), prices_until("2025-10-01").query("~unique_id.str.match('Sugar')"), forecast=FORECAST)
        shutil.copytree(root, target, ignore=shutil.ignore_patterns("runs", ".lock", "*.html", "*.xlsx", "*.csv"))


if __name__ == "__main__":
    make(Path(sys.argv[1]))
