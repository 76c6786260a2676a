"""The last step: a run's results become the workspace's, all together."""

import logging
import re
import shutil
from contextlib import suppress
from dataclasses import asdict
from importlib.metadata import version
from itertools import chain
from pathlib import Path

import pandas as pd

from ...data.sample import UNITS
from ..brief import write_brief
from ..report import write_reports
from ..store.files import read_pieces, read_table, row_count, save_table, series_in, write_batches
from ..store.history import read_journal, renamed
from ..store.issued import issue
from ..store.links import discard, link_or_copy, note_shared
from ..store.published import RECORD, RESULT_TABLES, Record, load_published, table_file
from ..store.series import load_series
from ..store.track_record import score
from ..store.transaction import Transaction
from ..store.workspace import BRIEFS, REPORT_PARTS, REPORTS, Workspace
from .alerts import find_alerts
from .briefing import send_brief, with_units, work_out
from .delivery import deliver
from .lineage import deciding, inputs_key, parent_of
from .run import Run
from .stages import tuning_key
from .tables import PANELS, run_file

log = logging.getLogger(__name__)
_RUN_NAME = re.compile(r"\d{4}-\d\d-\d\d-[0-9a-f]{16}")


def publish(run: Run, forecasts: Path) -> Path:
    """Returns the file of the run's alerts."""
    log.info("Stage publish.")
    workspace, folder = run.workspace, forecasts.parent
    summary, quality, doubts = (read_table(run_file(folder, name)) for name in ("summary", "quality", "doubts"))
    record, alerts = _record(run, folder), find_alerts(run, summary, quality, doubts)
    briefing, alerts = work_out(run, folder, summary, quality, alerts)
    series = with_units(load_series(workspace, summary["unique_id"]), UNITS if run.sample else run.settings.units)
    tables = {table_file("alerts"): alerts, table_file("series"): series}
    if _stands(workspace, record, tables) and briefing.stored_in(workspace):
        log.info("Nothing has changed since the last publication.")
    else:
        with workspace.transaction() as transaction:
            transaction.put_json(RECORD, asdict(record))
            for name, table in tables.items():
                transaction.put_table(name, table)
            issue(transaction, read_table(forecasts), summary, record.change)
            _gather(run, folder, transaction)
            briefing.put(transaction)
            _report(run, transaction)
    deliver(run, alerts)
    send_brief(run)
    target = save_table(run_file(folder, "publish"), alerts)
    _prune(folder, run.settings.refresh.keep_runs)
    return target


def _stands(workspace: Workspace, record: Record, tables: dict[str, pd.DataFrame]) -> bool:
    """Whether the last publication was made from the same inputs, has these same tables, and lacks no file."""
    whole = record == Record.load(workspace) and all(map(workspace.has, (*REPORTS, *BRIEFS, *tables)))
    return whole and all(table.equals(workspace.table(name)) for name, table in tables.items())


def _record(run: Run, folder: Path) -> Record:
    settings = run.settings.forecast
    return Record(
        run=folder.name,
        inputs=inputs_key(run, run_file(folder, "prices")),
        tuning=tuning_key(settings),
        change=len(read_journal(run.workspace)),
        version=version("staplecast"),
        settings=deciding(settings),
        lang=run.settings.report.lang,
        synthetic=run.sample,
        today=run.today.isoformat(),
    )


def _gather(run: Run, folder: Path, transaction: Transaction) -> None:
    files = {
        name: run_file(folder, name)
        for name in (*RESULT_TABLES, "clean", "quality", "doubts", "models", "ledger", "shards", "digests")
    }
    note_shared(folder, files.values())
    for name, file in files.items():
        link_or_copy(file, transaction.path(table_file(name)))
    _gather_trials(run, folder, transaction.path(table_file("trials")))
    track_record = score(run.workspace, transaction, run_file(folder, "clean"), read_journal(run.workspace))
    transaction.put_table(table_file("track_record"), track_record)


def _report(run: Run, transaction: Transaction) -> None:
    published = load_published(Workspace(transaction.folder))
    transaction.put_table(table_file("moves"), published.moves)
    transaction.put_table(table_file("run_ups"), published.run_ups)
    transaction.removals.append(REPORT_PARTS)
    write_reports(transaction.folder, published, run.settings.report.lang)
    write_brief(transaction.folder, published, run.settings.report.lang)


def _gather_trials(run: Run, folder: Path, target: Path) -> None:
    """This run's searches, and the earlier ones of the series that it did not search, under today's names."""
    fresh, earlier, parent = run_file(folder, "trials"), run.workspace.root / table_file("trials"), parent_of(run)
    if parent is None:
        shutil.copyfile(fresh, target)
        return
    had, new_names = series_in(earlier), renamed(read_journal(run.workspace), parent.change)
    new_names = {old: new for old, new in new_names.items() if new not in had}  # a joined series keeps its own
    wanted = {*series_in(run_file(folder, "models")), ""} - series_in(fresh)
    if not row_count(fresh) and not new_names and had <= wanted:
        link_or_copy(earlier, target)
        return
    pieces = (piece.replace({"unique_id": new_names}) for piece in read_pieces(earlier))
    kept = (piece[piece["unique_id"].isin(wanted)] for piece in pieces)
    write_batches(target, chain([read_table(fresh, series=())], kept, read_pieces(fresh)))


def _prune(current: Path, keep: int) -> None:
    others = [each for each in current.parent.iterdir() if each != current and _RUN_NAME.fullmatch(each.name)]
    for age, run in enumerate(sorted(others, key=lambda run: run.stat().st_mtime_ns, reverse=True), 1):
        with suppress(OSError):  # on Windows, while one of its files is open
            if age >= keep:
                discard(run)
            elif run_file(run, "forecasts").exists():  # a finished run has no use for its largest part
                for shard in run.glob(f"{PANELS}/*"):  # the folder stays, or the run would look newer than it is
                    shard.unlink()
