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
from ..stages import tuning_key
from ..store.files import read_table, save_table
from ..store.history import read_journal, renames
from ..store.issued import issue, score
from ..store.published import RECORD, RESULT_TABLES, Record, load_published, table_file
from ..store.transaction import Transaction
from ..store.workspace import REPORTS, Workspace
from .alerts import deliver, find_alerts
from .job import Job
from .lineage import deciding, inherited, inputs_key, parent_of
from .steps import run_file

log = logging.getLogger(__name__)
_RUN_NAME = re.compile(r"\d{4}-\d\d-\d\d-[0-9a-f]{16}")


def publish(job: Job, forecasts: Path) -> Path:
    """Returns the file of the run's alerts."""
    log.info("Stage publish.")
    workspace, folder = job.workspace, forecasts.parent
    summary, quality = (read_table(run_file(folder, name)) for name in ("summary", "quality"))
    record, alerts = _record(job, folder), find_alerts(job, summary, quality)
    standing = record == Record.load(workspace) and all(map(workspace.has, REPORTS))
    if standing and alerts.equals(workspace.table(table_file("alerts"))):
        log.info("Nothing has changed since the last publication.")
    else:
        with workspace.transaction() as transaction:
            transaction.put_json(RECORD, asdict(record))
            transaction.put_table(table_file("alerts"), alerts)
            issue(workspace, transaction, read_table(forecasts), summary, record.change)
            _gather(job, folder, transaction)
            write_reports(transaction.folder, load_published(Workspace(transaction.folder)), job.settings.report.lang)
    deliver(job, alerts)
    target = save_table(run_file(folder, "publish"), alerts)
    _prune(folder, job.settings.refresh.keep_runs)
    return target


def _record(job: Job, folder: Path) -> Record:
    settings = job.settings.forecast
    return Record(
        run=folder.name,
        inputs=inputs_key(read_table(run_file(folder, "prices")), settings),
        tuning=tuning_key(settings),
        change=len(read_journal(job.workspace)),
        version=version("staplecast"),
        settings=deciding(settings),
        lang=job.settings.report.lang,
        synthetic=job.sample,
        today=job.today.isoformat(),
    )


def _gather(job: Job, folder: Path, transaction: Transaction) -> None:
    for name in (*RESULT_TABLES, "clean", "quality", "models", "ledger"):
        transaction.put_copy(table_file(name), run_file(folder, name))
    transaction.put_table(table_file("trials"), _latest_trials(job, folder))
    clean = read_table(run_file(folder, "clean"), ["unique_id", "ds", "y", "status"])
    track_record = score(job.workspace, transaction, clean, renames(read_journal(job.workspace)))
    transaction.put_table(table_file("track_record"), track_record)


def _latest_trials(job: Job, folder: Path) -> pd.DataFrame:
    """This run's searches, and the earlier ones of the series that it did not search."""
    trials, parent = read_table(run_file(folder, "trials")), parent_of(job)
    if parent is None:
        return trials
    earlier = inherited(job, parent, "trials", read_table(run_file(folder, "models"))["unique_id"].unique())
    if trials.empty:
        return earlier
    return pd.concat([earlier[~earlier["unique_id"].isin(trials["unique_id"].unique())], trials])


def _prune(current: Path, keep: int) -> None:
    others = [run for run in current.parent.iterdir() if run != current and _RUN_NAME.fullmatch(run.name)]
    for run in sorted(others, key=lambda run: run.stat().st_mtime_ns, reverse=True)[keep - 1 :]:
        # Renamed first, so that a run whose removal is cut short is never taken for a finished one.
        shutil.rmtree(doomed := run.with_name("pruned"), ignore_errors=True)
        with suppress(OSError):  # on Windows, while one of its files is open
            shutil.rmtree(run.rename(doomed))
