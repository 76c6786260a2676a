"""A user's changes to the history. Each is one entry in the journal, can be undone, and returns what it did."""

import difflib
import math
import warnings
from datetime import date

import pandas as pd

from ..errors import InputError, StaplecastWarning
from ..text import listed
from .cells import differences, inverse, removal
from .history import Change, History, standing
from .progress import Progress
from .workspace import Workspace


def correct(workspace: Workspace, series: str, day: date, price: float | None) -> str:
    """Set one price, or with None remove it. Later imports leave that date alone."""
    history = History(workspace)
    rows = _rows_of(history, series)
    stored = rows[rows["ds"] == pd.Timestamp(day)]
    if price is None:
        if stored.empty:
            raise InputError(f"{series!r} has no price on {day} to remove. Check the date.")
        what, cells = f"removed the price of {series!r} on {day}", removal(stored)
    else:
        if not math.isfinite(price):
            raise InputError(f"{price} is not a price. Give a number, such as 12500.")
        if (usual := rows["y"].median()) > 0 and 0 < price < usual / 100:
            doubt = f"{price:g} is far below this series' usual {usual:g}. A dot marks decimals here, not thousands."
            warnings.warn(doubt, StaplecastWarning, stacklevel=2)
        was = f"{stored['y'].iloc[0]:.12g}" if len(stored) else "nothing"
        what = f"corrected {series!r} on {day} from {was} to {price:.12g}"
        row = pd.DataFrame({"unique_id": [series], "ds": pd.Timestamp(day).as_unit("us"), "y": float(price)})
        cells = differences(rows, row)
    return _commit(history, Change("correct", what, series, day.isoformat()), cells)


def rename(workspace: Workspace, series: str, new_name: str) -> str:
    """Rename a series, or join it to one that has the new name. Sources may go on using the old name."""
    history = History(workspace)
    rows = _rows_of(history, series)
    if not new_name.strip() or new_name == series:
        raise InputError(f"Give {series!r} a new name that is not empty, and differs from the old.")
    added = differences(history.prices, rows.assign(unique_id=new_name))
    if len(clashes := added.dropna(subset="old")):
        raise InputError(
            f"{series!r} and {new_name!r} differ on {listed(clashes['ds'].dt.date.unique())}, so they cannot be "
            "joined. Choose another name, or make them agree with `staplecast correct`."
        )
    verb = "joined" if (history.prices["unique_id"] == new_name).any() else "renamed"
    change = Change("rename", f"{verb} {series!r} to {new_name!r}", series, new_name=new_name)
    return _commit(history, change, pd.concat([removal(rows), added]))


def drop(workspace: Workspace, series: str) -> str:
    """Take a series out of the history. Sources do not bring it back; a file named on the command line does."""
    history = History(workspace)
    rows = _rows_of(history, series)
    return _commit(history, Change("drop", f"dropped {series!r} ({len(rows):,} prices)", series), removal(rows))


def undo(workspace: Workspace) -> str:
    """Take back the latest import or edit that still stands."""
    history = History(workspace)
    if not (changes := standing(history.journal)):
        raise InputError(f"There is nothing to undo in {workspace.root}.")
    number, last = changes.popitem()
    cells = inverse(history.cells(number))
    change = Change("undo", f"undid change {number} of {last.at[:10]}, which {last.what}", undoes=number)
    with workspace.transaction() as transaction:
        history.record(transaction, change, cells.assign(source="undo"))
        if last.kind == "import":
            Progress.load(workspace).wound_back(cells["ds"].min().date()).save(transaction)
    return change.what


def _commit(history: History, change: Change, cells: pd.DataFrame) -> str:
    with history.workspace.transaction() as transaction:
        history.record(transaction, change, cells.assign(source=change.kind))
    return change.what


def _rows_of(history: History, series: str) -> pd.DataFrame:
    rows = history.prices[history.prices["unique_id"] == series]
    if rows.empty:
        names = list(history.prices["unique_id"].unique())
        near = [name for name in names if series.casefold() in name.casefold()]
        near = near or difflib.get_close_matches(series, names[:5000]) or names
        remedy = f"Give its whole name, such as {listed(near)}." if names else "The history is empty."
        raise InputError(f"The workspace has no series {series!r}. {remedy}")
    return rows
