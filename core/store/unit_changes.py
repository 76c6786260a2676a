"""The changes of unit that the user accepted: unique_id, ds and y (the first price in the new unit), factor, change."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import pandas as pd

from .files import empty_table
from .history import Change, names_now, standing
from .transaction import Transaction
from .workspace import UNIT_CHANGES, Workspace

_TYPES = {"unique_id": "str", "ds": "datetime64[us]", "y": "float64", "factor": "float64", "change": "int64"}


class UnitChange(NamedTuple):
    unique_id: str
    ds: date
    y: float
    factor: float


def save_steps(workspace: Workspace, transaction: Transaction, steps: Sequence[UnitChange], change: int) -> None:
    if steps:
        rows = pd.DataFrame(steps).assign(change=change).astype(_TYPES)
        transaction.put_table(UNIT_CHANGES, pd.concat([_stored(workspace), rows]))


def accepted_steps(workspace: Workspace, journal: list[Change]) -> pd.DataFrame:
    """Those whose import was not undone, under today's names."""
    rows = _stored(workspace)
    rows = rows[rows["change"].isin(list(standing(journal)))]
    return rows.assign(unique_id=names_now(rows, journal))


def _stored(workspace: Workspace) -> pd.DataFrame:
    return workspace.table(UNIT_CHANGES) if workspace.has(UNIT_CHANGES) else empty_table(_TYPES)
