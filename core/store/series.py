"""What sources said of their series: commodity, place, unit and ceilings.

Rows are kept under the sources' own names, with the number of the import that brought them. Renames and undos are
applied as they are loaded, so no edit has to touch them.
"""

from collections.abc import Iterable, Sequence

import pandas as pd

from ..prices.series import SERIES_TYPES, ceiling_changes, no_ceilings, series_table
from .history import Change, read_journal, renames, standing
from .transaction import Transaction
from .workspace import CHANGES, Workspace

_SERIES, _CEILINGS = f"{CHANGES}/series.parquet", f"{CHANGES}/ceilings.parquet"
NO_IMPORT = 0
"""The number for what arrived without any new price, and so has no import to be undone with."""


def load_series(workspace: Workspace, names: Iterable[str]) -> pd.DataFrame:
    """The series table for these names. Those that no source described are derived from their names."""
    journal = read_journal(workspace)
    said = _standing(workspace, _SERIES, journal)
    if said is None:
        return series_table(names)
    now = _names_now(said, journal)
    # A new name that the user typed overrules the commodity and place that only repeated the old one.
    old, new = series_table(said["unique_id"]).set_index("unique_id"), series_table(now).set_index("unique_id")
    for part in ("commodity", "place"):
        from_name = said[part] == said["unique_id"].map(old[part])
        said[part] = said[part].mask(from_name, now.map(new[part]))
    return series_table(names, said.assign(unique_id=now))


def load_ceilings(workspace: Workspace, names: Iterable[str]) -> pd.DataFrame:
    journal = read_journal(workspace)
    said = _standing(workspace, _CEILINGS, journal)
    if said is None:
        return no_ceilings()
    said = said.assign(unique_id=_names_now(said, journal))
    return ceiling_changes(said[said["unique_id"].isin(list(names))])


def news(
    workspace: Workspace, series: Sequence[pd.DataFrame | None], ceilings: Sequence[pd.DataFrame | None]
) -> dict[str, pd.DataFrame]:
    """The rows that differ from those stored, by file, for `save_news`. Empty if there are none."""
    journal, found = read_journal(workspace), {}
    for file, tables, key in ((_SERIES, series, ["unique_id"]), (_CEILINGS, ceilings, ["unique_id", "ds"])):
        if not (given := [table for table in tables if table is not None and len(table)]):
            continue
        rows = pd.concat(given).drop_duplicates(key, keep="last")
        if (stored := _standing(workspace, file, journal)) is not None:
            stored = stored.drop_duplicates(key, keep="last")[list(rows)]
            rows = rows[~pd.MultiIndex.from_frame(rows).isin(pd.MultiIndex.from_frame(stored))]
        if len(rows):
            found[file] = rows
    return found


def save_news(workspace: Workspace, transaction: Transaction, found: dict[str, pd.DataFrame], change: int) -> None:
    for file, rows in found.items():
        earlier = [workspace.table(file)] if workspace.has(file) else []
        transaction.put_table(file, pd.concat([*earlier, rows.assign(change=change)], ignore_index=True))


def _standing(workspace: Workspace, file: str, journal: list[Change]) -> pd.DataFrame | None:
    if not workspace.has(file):
        return None
    rows = workspace.table(file)
    rows = rows[rows["change"].isin([NO_IMPORT, *standing(journal)])].drop(columns="change")
    return rows.astype({name: kind for name, kind in SERIES_TYPES.items() if name in rows}) if len(rows) else None


def _names_now(rows: pd.DataFrame, journal: list[Change]) -> pd.Series:
    names = rows["unique_id"]
    for change in renames(journal).values():
        names = names.mask(names == change.series, change.new_name)
    return names
