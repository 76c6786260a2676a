"""What all edits share: finding a series, and committing a change with the notices that it answers."""

import difflib
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from datetime import date

import pandas as pd

from ..errors import InputError
from ..prices.doubts import doubts_table
from ..prices.table import KEY
from ..text import listed
from .cells import differences, no_cells, no_prices, removal
from .history import Change, History, renamed
from .notices import Notice, Notices
from .published import Record, table_file
from .workspace import Workspace

_LONG_AGO = date(1970, 1, 1)
MISDATED = ("held", "released", "withdrawn")  # rows under a wrong date, whose removal must leave that date open


class Editor:
    def __init__(self, workspace: Workspace) -> None:
        self.history = History(workspace)
        self.notices = Notices(workspace, self.history.journal)

    def rows_of(self, series: str) -> pd.DataFrame:
        rows = self.history.rows([series])
        if rows.empty:
            names = self.history.names()
            near = [name for name in names if series.casefold() in name.casefold()]
            near = near or difflib.get_close_matches(series, names[:5000]) or names
            remedy = f"Give its whole name, such as {listed(near)}." if names else "The history is empty."
            raise InputError(f"The workspace has no series {series!r}. {remedy}")
        return rows

    def rows_for(self, series: str, day: date) -> pd.DataFrame:
        """A series whose only price is held back has no rows, and yet its name is right."""
        return self.history.rows([series]) if self.notices.on(series, day) else self.rows_of(series)

    def doubts(self) -> pd.DataFrame:
        """Those of the latest publication, under today's names."""
        workspace = self.history.workspace
        if (record := Record.load(workspace)) is None or not workspace.has(table_file("doubts")):
            return doubts_table()
        doubts = workspace.table(table_file("doubts"))
        return doubts.assign(unique_id=doubts["unique_id"].replace(renamed(self.history.journal, record.change)))

    def commit(self, change: Change, cells: pd.DataFrame, answered: Iterable[Notice | None] = ()) -> str:
        for notice in filter(None, answered):
            self.notices.settle(notice, by_user=change.kind in ("correct", "keep"))
        with self.history.workspace.transaction() as transaction:
            self.history.record(transaction, change, cells.assign(source=change.kind))
            self.notices.save(transaction)
        return change.what

    def take_back(self, change: Change, notices: list[Notice]) -> str:
        """Each date goes back to the price that it had before the notice's, or to none."""
        counts, stored = self._stored(notices)
        wanted = price_rows((notice.unique_id, notice.ds, notice.before) for notice in notices)
        emptied = stored.merge(wanted.loc[wanted["y"].isna(), KEY])
        counts.subtract(emptied["unique_id"])
        names = [self.notices.on(name, None) for name, left in counts.items() if not left]
        return self.commit(change, pd.concat([removal(emptied), differences(stored, wanted)]), [*notices, *names])

    def keep(self, change: Change, notices: list[Notice]) -> str:
        """A price that has not entered yet goes on waiting for its day, in silence."""
        _, stored = self._stored(notices)
        entered = set(zip(stored["unique_id"], stored["ds"].dt.date, strict=True))
        for notice in notices:
            self.notices.settle(notice, by_user=True)
            if notice.kind in MISDATED and (notice.unique_id, notice.ds) not in entered:
                self.notices.put(replace(notice, kind="held", until=_LONG_AGO))
        return self.commit(change, no_cells())

    def _stored(self, notices: list[Notice]) -> tuple[Counter[str], pd.DataFrame]:
        """The number of prices that each notice's series has, and the rows that hold the notices' own prices."""
        own = price_rows((notice.unique_id, notice.ds, notice.value) for notice in notices)
        names, counts, rows = set(own["unique_id"]), Counter[str](), [no_prices()]
        for batch in self.history.batches():
            chosen = batch[batch["unique_id"].isin(names)]
            counts.update(chosen["unique_id"].value_counts().to_dict())
            rows.append(chosen.merge(own))
        return counts, pd.concat(rows)


def price_rows(rows: Iterable[tuple[str, date, float]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=[*KEY, "y"]).astype(no_prices().dtypes)
