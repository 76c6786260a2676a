"""A user's changes to the history. Each is one entry in the journal, can be undone, and returns what it did."""

import math
import warnings
from dataclasses import replace
from datetime import date, timedelta
from pathlib import PurePath

import pandas as pd

from ..errors import InputError, StaplecastWarning
from ..text import listed
from .cells import differences, inverse, no_cells, removal
from .editor import MISDATED, Editor, price_rows
from .files import date_span
from .history import Change, History, cells_file, corrections, standing
from .notices import OF_NAMES
from .progress import Progress
from .typed import level_near
from .workspace import Workspace


def correct(workspace: Workspace, series: str, day: date, price: float | None) -> str:
    """Set one price, or with None remove it. Later imports leave that date alone."""
    edit = Editor(workspace)
    notice = edit.notices.on(series, day)
    if price is None and notice and notice.kind in MISDATED:
        what = f"removed the price of {series!r} on {day}"
        return edit.take_back(Change("remove", what, series, day.isoformat()), [replace(notice, before=math.nan)])
    rows = edit.rows_for(series, day)
    stored = rows[rows["ds"] == pd.Timestamp(day)]
    if price is None:
        if stored.empty:
            raise InputError(f"{series!r} has no price on {day} to remove. Check the date.")
        what, cells = f"removed the price of {series!r} on {day}", removal(stored)
        ahead = edit.doubts().query("kind == 'ahead'").merge(stored[["unique_id", "ds"]])
        if len(ahead):  # that date's real price is yet to come
            return edit.commit(Change("remove", what, series, day.isoformat()), cells, [notice])
    else:
        if not math.isfinite(price):
            raise InputError(f"{price} is not a price. Give a number, such as 12500.")
        if 0 < price < (usual := level_near(rows, day)) / 100:
            doubt = f"{price:g} is far below this series' usual {usual:g}. Its dot marks decimals, not thousands."
            warnings.warn(doubt, StaplecastWarning, stacklevel=2)
        if stored.empty and day > date.today() + timedelta(days=1):  # it may be tomorrow where the prices are
            warnings.warn(f"{day} is yet to come. If it is mistyped, undo this.", StaplecastWarning, stacklevel=2)
        was = f"{stored['y'].iloc[0]:.12g}" if len(stored) else "nothing"
        what = f"corrected {series!r} on {day} from {was} to {price:.12g}"
        cells = differences(stored, price_rows([(series, day, price)]))
    return edit.commit(Change("correct", what, series, day.isoformat()), cells, [notice])


def lift(workspace: Workspace, series: str, day: date) -> str:
    """Let imports set a corrected date again, starting with the price that the correction last kept out."""
    edit = Editor(workspace)
    corrected = corrections(edit.history.journal).get(series, {})
    rows = edit.history.rows([series]) if corrected else edit.rows_of(series)
    if day not in corrected:
        others = f" Its corrected dates are {listed(sorted(corrected))}." if corrected else ""
        raise InputError(f"{series!r} has no correction on {day} to lift.{others}")
    what, cells = f"lifted the correction of {series!r} on {day}", no_cells()
    if notice := edit.notices.on(series, day):
        what += f", and took {notice.value:.12g} from {notice.other}"
        cells = differences(rows, price_rows([(series, day, notice.value)]))
    return edit.commit(Change("lift", what, series, day.isoformat()), cells, [notice])


def settle(workspace: Workspace, series: str, day: date | None) -> str | None:
    """Answer a series' open notices, or that of one day, by leaving things as they are. None if there is none."""
    edit = Editor(workspace)
    if not (found := [notice for notice in edit.notices.of(series) if day in (None, notice.ds)]):
        return None
    said = dict.fromkeys(OF_NAMES, "keep its own name") | {"held": "wait for {}"}
    kept = [said.get(notice.kind, "keep what it has on {}").format(notice.ds) for notice in found]
    what = f"let {series!r} {', and '.join(kept[:3])}" + (f", and {len(kept) - 3:,} more" if kept[3:] else "")
    return edit.keep(Change("keep", what, series, day.isoformat() if day else None), found)


def retract(workspace: Workspace, file: str, *, keep: bool = False) -> str:
    """Take back all rows that only a file's earlier version gave, or with `keep` let them all stay."""
    edit = Editor(workspace)
    withdrawn = [notice for notice in edit.notices.all() if notice.kind == "withdrawn"]
    if not (found := [notice for notice in withdrawn if notice.other in (file, PurePath(file).name)]):
        files = f" Name one of {listed(sorted({notice.other for notice in withdrawn}))}." if withdrawn else ""
        raise InputError(f"No row is known that only an earlier version of {file!r} gave.{files}")
    rows = f"{len(found):,} prices that are no longer in {found[0].other}"
    if keep:
        return edit.keep(Change("keep", f"kept {rows}"), found)
    return edit.take_back(Change("remove", f"took back {rows}"), found)


def take_back(workspace: Workspace, series: str, day: date) -> str | None:
    """As `retract`, for one row. None if it is not among the withdrawn."""
    edit = Editor(workspace)
    if not (notice := edit.notices.on(series, day)) or notice.kind != "withdrawn":
        return None
    what = f"took back the price of {series!r} on {day}"
    return edit.take_back(Change("remove", what, series, day.isoformat()), [notice])


def rename(workspace: Workspace, series: str, new_name: str) -> str:
    """Rename a series, or join it to one that has the new name. Sources may go on using the old name."""
    edit = Editor(workspace)
    rows = edit.rows_of(series)
    if not new_name.strip() or new_name == series:
        raise InputError(f"Give {series!r} a new name that is not empty, and differs from the old.")
    target = edit.history.rows([new_name])
    added = differences(target, rows.assign(unique_id=new_name))
    if len(clashes := added.dropna(subset="old")):
        raise InputError(
            f"{series!r} and {new_name!r} differ on {listed(clashes['ds'].dt.date.unique())}, so they cannot be "
            "joined. Choose another name, or make them agree with `staplecast correct`."
        )
    verb = "joined" if len(target) else "renamed"
    change = Change("rename", f"{verb} {series!r} to {new_name!r}", series, new_name=new_name)
    twin = edit.notices.on(new_name, None)
    answered = [edit.notices.on(series, None), twin if twin and twin.other == series else None]
    return edit.commit(change, pd.concat([removal(rows), added]), answered)


def drop(workspace: Workspace, series: str) -> str:
    """Take a series out of the history. Sources do not bring it back; a file named on the command line does."""
    edit = Editor(workspace)
    rows = edit.rows_of(series)
    twins = [notice for notice in edit.notices.all() if notice.kind in OF_NAMES and notice.other == series]
    change = Change("drop", f"dropped {series!r} ({len(rows):,} prices)", series)
    return edit.commit(change, removal(rows), [*edit.notices.of(series), *twins])


def undo(workspace: Workspace) -> str:
    """Take back the latest import or edit that still stands."""
    history = History(workspace)
    if not (changes := standing(history.journal)):
        raise InputError(f"There is nothing to undo in {workspace.root}.")
    number, last = changes.popitem()
    change = Change("undo", f"undid change {number} of {last.at[:10]}, which {last.what}", undoes=number)
    with workspace.transaction() as transaction:
        history.record(transaction, change, (inverse(cells).assign(source="undo") for cells in history.cells(number)))
        if last.kind == "import" and pd.notna(first := date_span(workspace.root / cells_file(number))[0]):
            Progress.load(workspace).wound_back(first.date()).save(transaction)
    return change.what
