"""The prices that the user vouches for. Each confirmation is an entry in the journal, so `undo` takes it back."""

from datetime import date

import pandas as pd

from ..errors import InputError
from ..prices.doubts import nothing_to_confirm, to_confirm
from ..prices.table import KEY
from .cells import no_cells
from .editor import Editor, price_rows
from .edits import settle
from .history import Change, read_journal, renamed, standing
from .unit_changes import accepted_steps
from .workspace import Workspace


def confirm(workspace: Workspace, series: str, day: date | None = None) -> str:
    """Vouch for a series' doubted price of one day, or for its open ones. With none, settle what imports noticed."""
    edit, when = Editor(workspace), None if day is None else pd.Timestamp(day)
    doubts = edit.doubts()
    if (doubted := to_confirm(doubts, series, when)).empty:
        if settled := settle(workspace, series, day):
            return settled
        edit.rows_of(series)  # an unknown name is the likelier mistake
        raise nothing_to_confirm(doubts, series, when)
    stored = doubted.merge(edit.rows_of(series)[[*KEY, "y"]])
    if stored.empty:
        raise InputError(
            f"The doubted price of {series!r} has been changed or removed since. Run `{workspace.command('refresh')}`."
        )
    prices = {str(row.ds.date()): float(row.y) for row in stored.itertuples()}
    what = f"confirmed {series!r} at " + " and ".join(f"{price:.12g} on {on}" for on, price in prices.items())
    if len(stored.merge(confirmed_prices(workspace).drop_duplicates())) == len(stored):
        return f"already {what}"
    return edit.commit(Change("confirm", what, series, prices=prices), no_cells())


def confirmed_prices(workspace: Workspace) -> pd.DataFrame:
    """unique_id (today's), ds and y of what `confirm` and `--accept-units` vouched for, and was not undone."""
    journal = read_journal(workspace)
    rows = [
        (renamed(journal, number).get(str(change.series), str(change.series)), date.fromisoformat(day), price)
        for number, change in standing(journal).items()
        for day, price in (change.prices or {}).items()
    ]
    return pd.concat([price_rows(rows), accepted_steps(workspace, journal)[[*KEY, "y"]]], ignore_index=True)
