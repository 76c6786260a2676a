"""The open notices as alerts, each with the command that settles it."""

import math
from collections import Counter
from dataclasses import asdict
from datetime import date

import pandas as pd

from ..store.files import empty_table
from ..store.history import read_journal
from ..store.notices import OF_NAMES, Notice, Notices
from ..store.workspace import Workspace

_KINDS = ("held", "released", "withdrawn", "blocked", "lookalike", "renamed")
_TYPES = {
    **{"kind": "str", "unique_id": "str", "ds": "datetime64[us]", "value": "float64", "message": "str"},
    **{"before": "float64", "other": "str", "command": "str"},
}


def notice_alerts(workspace: Workspace, today: date) -> pd.DataFrame:
    """kind, unique_id, ds, value, message, before, other, command."""
    notices = Notices(workspace, read_journal(workspace)).all()
    shown = [notice for notice in notices if (notice.until or today) >= today]
    withdrawn = Counter(notice.other for notice in shown if notice.kind == "withdrawn")
    rows = []
    for notice in sorted(shown, key=lambda notice: _KINDS.index(notice.kind)):
        command = _remedy(workspace, notice)
        message = f"{notice.unique_id}: {_finding(notice)}: `{command}`"
        if notice.kind == "withdrawn" and (count := withdrawn[notice.other]) > 1:
            message += f". For all {count:,} such rows: `{workspace.command('retract', notice.other)}`"
        rows.append({"message": message, "command": command} | asdict(notice))
    return pd.DataFrame(rows, columns=list(_TYPES)).astype(_TYPES) if rows else empty_table(_TYPES)


def _finding(notice: Notice) -> str:
    price, source, before = f"{notice.value:,.12g} on {notice.ds}", notice.other, f"{notice.before:,.12g}"
    alone = math.isnan(notice.before)
    return {
        "held": f"{price}, from {source}, is held back until that date comes. If the date is wrong, mend it there, or",
        "released": f"{price} came early from {source}, and has now entered the history. If its date was wrong",
        "withdrawn": f"{price} is no longer in {source}. To " + ("remove it" if alone else f"go back to {before}"),
        "blocked": f"{price}, from {source}, was not imported, as you "
        + ("removed that date's price" if alone else f"corrected that date to {before}")
        + ". To take it instead",
        "lookalike": f"a new series since {notice.ds}, whose name is like {notice.other!r}. If they are one",
        "renamed": f"its prices now seem to be read under the name {notice.other!r}. To keep them as one series",
    }[notice.kind]


def _remedy(workspace: Workspace, notice: Notice) -> str:
    if notice.kind in OF_NAMES:
        return workspace.command("rename", notice.unique_id, notice.other)
    if notice.kind == "withdrawn" and not math.isnan(notice.before):
        return workspace.command("correct", notice.unique_id, notice.ds, notice.before)
    flag = "--lift" if notice.kind == "blocked" else "--remove"
    return workspace.command("correct", notice.unique_id, notice.ds, flags=[flag])
