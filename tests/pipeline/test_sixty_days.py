"""Two months of an inbox, with the mistakes of an office, mended as the alerts say."""

import os
import shlex
from collections import defaultdict
from datetime import timedelta

import numpy as np
import pandas as pd

from staplecast.core.pipeline import checkpoints
from staplecast.core.pipeline.alerts import find_alerts
from staplecast.core.store.files import read_table
from staplecast.core.store.published import table_file

from .runs import market, published, run_in

NAMES, TYPOS = ("Beras Medium", "Gula Pasir", "Minyak Goreng", "Telur Ayam"), ("Bras Medium", "Gula Pasirr")
PAST, DAYS = 120, 60
SETTINGS = {"sources": [{"kind": "files", "path": "inbox"}], "refresh": {"retune_after_days": 365}}
MISTAKES = ["slip"] * 12 + ["date"] * 3 + ["late"] * 4 + list(TYPOS)


class Office:
    def __init__(self, folder, cli):
        self.folder, self.cli, self.saved = folder, cli, 0
        (folder / "inbox").mkdir(parents=True)

    def save(self, day, rows):
        file, self.saved = self.folder / "inbox" / f"harga {day}.csv", self.saved + 1
        rows.to_csv(file, index=False)
        os.utime(file, (self.saved, self.saved))

    def alerts(self, today):
        """Of a refresh that stops before the models, which the alerts about prices do not need."""
        run = run_in(self.folder, today=today, **SETTINGS)
        with run.running():
            folder = checkpoints.normalize(run, checkpoints.ingest(run)).parent
            quality, doubts = (read_table(checkpoints.run_file(folder, name)) for name in ("quality", "doubts"))
            return find_alerts(run, pd.DataFrame({"spike_chance": []}), quality, doubts)

    def refresh(self, today):
        return published(self.folder, today=today, **SETTINGS)

    def paste(self, command):
        assert self.cli(*shlex.split(command)[1:])[0] == 0


def spoilt(rows, mistake, rng):
    """The day's rows with one mistake, the row that has it, and the kind of alert that it must raise."""
    rows, at = rows.copy(), rows.index[TYPOS.index(mistake) if mistake in TYPOS else rng.integers(len(rows))]
    if mistake == "slip":
        rows.loc[at, "y"] = round(rows.loc[at, "y"] * rng.choice([1.3, 0.7, 2.85, 10, 0.1]))
    elif mistake == "date":
        rows.loc[at, "ds"] += pd.DateOffset(months=1)
    else:
        rows.loc[at, "unique_id"] = mistake
    return rows, rows.loc[at], {"slip": "doubt", "date": "held"}.get(mistake, "lookalike")


def test_each_mistake_is_alerted_on_its_day_and_once_mended_leaves_no_trace(tmp_path, cli):
    rng, prices = np.random.default_rng(11), market(PAST + DAYS, NAMES)
    days = [day.date() for day in prices["ds"].unique()[PAST - 1 :]]
    messy, tidy = Office(tmp_path / "messy", cli), Office(tmp_path / "tidy", cli)
    for office in (messy, tidy):
        office.save("lama", prices[prices["ds"].dt.date <= days[0]])
        office.refresh(days[0])
    plan = dict(zip(rng.choice(days[1:-4], len(MISTAKES), replace=False), MISTAKES, strict=True))
    files, commands, expected, raised = defaultdict(list), defaultdict(list), set(), set()
    for today in days[1:]:
        right, mistake = prices[prices["ds"].dt.date == today], plan.get(today)
        later = today + timedelta(days=int(rng.integers(1, 4)))
        rows, wrong, kind = spoilt(right, mistake, rng) if mistake not in (None, "late") else (right, None, None)
        files[later if mistake == "late" else today].append((today, rows))
        for day, content in files[today]:
            messy.save(day, content)
        for command in commands[today]:
            messy.paste(command)
        alerts = messy.alerts(today)
        raised |= set(zip(alerts["unique_id"], alerts["ds"], strict=True))
        commands[today + timedelta(days=1)] += list(alerts.loc[alerts["kind"] == "withdrawn", "command"])
        if wrong is None:
            continue
        expected.add((wrong.unique_id, wrong.ds))
        [alert] = alerts[(alerts["unique_id"] == wrong.unique_id) & (alerts["ds"] == wrong.ds)].itertuples()
        assert (alert.kind, alert.value) == (kind, wrong.y)
        if mistake == "date" or (mistake == "slip" and rng.random() < 0.5):
            files[later].append((today, right))
        else:
            commands[later].append(alert.command.splitlines()[-1].replace("PRICE", f"{right['y'][wrong.name]:.0f}"))
        if mistake == "slip" and len(expected) % 4 == 0:  # forecasts are published from faulty prices too
            messy.refresh(today)
    tidy.save("baru", prices)
    mended, clean = messy.refresh(days[-1]), tidy.refresh(days[-1])
    assert raised == expected
    assert mended.table(table_file("alerts")).empty
    pd.testing.assert_frame_equal(mended.table("prices.parquet"), clean.table("prices.parquet"))
    pd.testing.assert_frame_equal(mended.table("forecasts.parquet"), clean.table("forecasts.parquet"), rtol=1e-6)
