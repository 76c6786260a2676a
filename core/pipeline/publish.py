"""The last step: a run's results become the workspace's, all together."""

import logging
import re
import shutil
from contextlib import suppress
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from ..report import write_reports
from ..store.files import read_table, save_table
from ..store.history import read_journal, renames
from ..store.issued import issue, score
from ..store.published import RECORD, RESULT_TABLES, Record, load_published, table_file
from ..store.series import load_series
from ..store.transaction import Transaction
from ..store.workspace import REPORTS, Workspace
from .alerts import find_alerts
from .checkpoints import run_file
from .delivery import deliver
from .lineage import deciding, inherited, inputs_key, parent_of
from .run import Run
from .stages import tuning_key

log = logging.getLogger(__name__)
_RUN_NAME = re.compile(r"\d{4}-\d\d-\d\d-[0-9a-f]{16}")


def publish(run: Run, forecasts: Path) -> Path:
    """Returns the file of the run's alerts."""
    log.info("Stage publish.")
    workspace, folder = run.workspace, forecasts.parent
    summary, quality = (read_table(run_file(folder, name)) for name in ("summary", "quality"))
    record, alerts = _record(run, folder), find_alerts(run, summary, quality)
    standing = record == Record.load(workspace) and all(map(workspace.has, REPORTS))
    series, series_file = load_series(workspace, summary["unique_id"]), table_file("series")
    standing = standing and workspace.has(series_file) and series.equals(workspace.table(series_file))
    if standing and alerts.equals(workspace.table(table_file("alerts"))):
        log.info("Nothing has changed since the last publication.")
    else:
        with workspace.transaction() as transaction:
            transaction.put_json(RECORD, asdict(record))
            transaction.put_table(table_file("alerts"), alerts)
            transaction.put_table(series_file, series)
            issue(workspace, transaction, read_table(forecasts), summary, record.change)
            _gather(run, folder, transaction)
            write_reports(transaction.folder, load_published(Workspace(transaction.folder)), run.settings.report.lang)
    deliver(run, alerts)
    target = save_table(run_file(folder, "publish"), alerts)
    _prune(folder, run.settings.refresh.keep_runs)
    return target


def _record(run: Run, folder: Path) -> Record:
    settings = run.settings.forecast
    return Record(
        run=folder.name,
        inputs=inputs_key(read_table(run_file(folder, "prices")), settings),
        tuning=tuning_key(settings),
        change=len(read_journal(run.workspace)),
        version=version("staplecast"),
        settings=deciding(settings),
        lang=run.settings.report.lang,
        synthetic=run.sample,
        today=run.today.isoformat(),
    )


def _gather(run: Run, folder: Path, transaction: Transaction) -> None:
    for name in (*RESULT_TABLES, "clean", "quality", "models", "ledger"):
        transaction.put_copy(table_file(name), run_file(folder, name))
    transaction.put_table(table_file("trials"), _latest_trials(run, folder))
    clean = read_table(run_file(folder, "clean"), ["unique_id", "ds", "y", "status"])
    track_record = score(run.workspace, transaction, clean, renames(read_journal(run.workspace)))
    transaction.put_table(table_file("track_record"), track_record)


def _latest_trials(run: Run, folder: Path) -> pd.DataFrame:
    """This run's searches, and the earlier ones of the series that it did not search."""
    trials, parent = read_table(run_file(folder, "trials")), parent_of(run)
    if parent is None:
        return trials
    earlier = inherited(run, parent, "trials", read_table(run_file(folder, "models"))["unique_id"].unique())
    if trials.empty:
        return earlier
    return pd.concat([earlier[~earlier["unique_id"].isin(trials["unique_id"].unique())], trials])


def _prune(current: Path, keep: int) -> None:
    others = [each for each in current.parent.iterdir() if each != current and _RUN_NAME.fullmatch(each.name)]
    for run in sorted(others, key=lambda run: run.stat().st_mtime_ns, reverse=True)[keep - 1 :]:
        # Renamed first, so that a run whose removal is cut short is never taken for a finished one.
        shutil.rmtree(doomed := run.with_name("pruned"), ignore_errors=True)
        with suppress(OSError):  # on Windows, while one of its files is open
            shutil.rmtree(run.rename(doomed))
