"""Write a small workspace and a saved forecaster in today's formats, from synthetic prices.

    python -m tests.store.make_fixture FOLDER FILE

workspace-vN and forecaster-vN.staplecast stand for what users have on disk. A released version's fixture never changes.
"""

import shutil
import sys
import tempfile
from contextlib import chdir
from datetime import date
from pathlib import Path

from staplecast.core import Forecaster
from staplecast.core.store import edits
from staplecast.core.store.workspace import open_workspace
from staplecast.data.sample import synthetic_prices

from ..pipeline.runs import CHEAP, published

FORECAST = CHEAP | {"models": ["naive", "theta", "smoothing"]}


def prices_until(day):
    prices = synthetic_prices().query("'2025-03-01' <= ds <= @day")
    return prices[prices["unique_id"].str.match("Eggs|Rice|Sugar")]


def make_workspace(target):
    target = target.resolve()
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):  # so that the alerts' commands hold no full path
        root = published(Path(scratch), prices_until("2025-09-29"), forecast=FORECAST).root
        with open_workspace(root) as workspace:
            edits.correct(workspace, "Rice (synthetic)", date(2025, 9, 26), 12_300)
            edits.rename(workspace, "Eggs (synthetic)", "Telur (synthetic)")
            edits.drop(workspace, "Rice (synthetic)")
            edits.undo(workspace)
            edits.drop(workspace, "Sugar (synthetic)")
        published(Path(scratch), prices_until("2025-10-01").query("~unique_id.str.match('Sugar')"), forecast=FORECAST)
        shutil.copytree(
            root, target, ignore=shutil.ignore_patterns("runs", ".lock", "*.html", "*.txt", "*.xlsx", "*.csv")
        )


def make_forecaster(target):
    """With every model, so that the stored parameters of each are put to use."""
    Forecaster(3).fit(prices_until("2025-09-29").query("~unique_id.str.match('Sugar')")).save(target)


if __name__ == "__main__":
    make_workspace(Path(sys.argv[1]))
    make_forecaster(Path(sys.argv[2]))
