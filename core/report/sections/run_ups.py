"""What prices did before a coming feast in earlier years."""

import pandas as pd

from ...prices.moves import RAMADAN, RUN_UP
from ..language import Language
from ..outlook import change_of
from .table import MOST_ROWS, Cell, Section, headings, way


def run_ups_section(run_ups: pd.DataFrame, words: Language) -> Section:
    """A row a commodity, with the median over its places."""
    key, day = run_ups["feast"].iloc[0], words.date(run_ups["coming"].iloc[0])
    feast, coming = words.say(f"feasts.{key}"), words.say("run_ups.around", date=day) if key == RAMADAN else day
    by_year = run_ups.assign(change=change_of(run_ups)).groupby(["commodity", "rate", "held"])["change"].median()
    grid = by_year.unstack()
    years, grid = list(grid.columns), grid.assign(usual=grid.median(axis=1)).sort_values("usual", ascending=False)
    rows = [
        [Cell(commodity), *(Cell(words.moved(change, rate), style=way(change)) for change in (usual, *changes))]
        for (commodity, rate), *changes, usual in grid.head(MOST_ROWS).itertuples()
    ]
    title = words.say("run_ups.title", feast=feast)
    return Section(
        f"before_{key}",
        title,
        title,
        [words.say("run_ups.about", RUN_UP, feast=feast, date=coming)],
        [*headings(words, "commodity", "usual"), *(Cell(str(held.year)) for held in years)],
        rows,
        len(grid) - len(rows),
    )
