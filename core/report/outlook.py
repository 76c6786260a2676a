"""A row a series, in the order in which they need attention: what the page and the workbook both start from."""

from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..prices.calendars import Calendar
from ..prices.series import JOINER
from ..results import Results
from ..text import decimals_for
from .months import month_averages

Row = dict[str, Any]

WATCHED_CHANCE = 0.25
WATCHED_RISE = 0.5
"""Of the spike threshold."""
STEADY = 0.005
"""A smaller change, as a share of the price, is called neither a rise nor a fall."""
_UNITS = {365: "day", 52: "week", 12: "month", 4: "quarter", 1: "year"}


def outlook_of(results: Results, clean: pd.DataFrame) -> pd.DataFrame:
    """The summary, with commodity, place, unit (of a step), size (of the price), decimals, direction, watched
    and the columns of `month_averages`."""
    summary = results.summary
    parts = [name.split(JOINER) for name in summary["unique_id"]]
    size = summary[["last_y", "yhat", "naive_mae"]].abs().max(axis=1)  # a rate may stand at zero for a day
    rise, chance = (summary["change"] / summary["spike_threshold"]).fillna(0), summary["spike_chance"].fillna(0)
    move = summary["yhat"] - summary["last_y"]
    outlook = summary.assign(
        commodity=[part[0] for part in parts],
        place=[part[1] if len(part) > 1 else "" for part in parts],
        unit=summary["calendar"].map(_unit),
        size=size,
        decimals=size.map(decimals_for),
        direction=np.select([move.abs() <= STEADY * summary["last_y"].abs(), move > 0], ["steady", "rise"], "fall"),
        watched=(chance >= WATCHED_CHANCE) | (rise >= WATCHED_RISE),
        urgency=rise + chance,
    ).join(month_averages(summary, results.forecasts, believed(clean)), on="unique_id")
    return outlook.sort_values(["watched", "urgency"], ascending=False, kind="stable", ignore_index=True)


def believed(clean: pd.DataFrame) -> pd.DataFrame:
    """unique_id, ds and y, with no price where there was a gap or a typing slip."""
    return clean[["unique_id", "ds"]].assign(y=clean["y"].mask(clean["status"] == "slip"))


def levels_of(table: pd.DataFrame) -> list[int]:
    return sorted(int(column.removeprefix("lo_")) for column in table.columns if column.startswith("lo_"))


def main_level(table: pd.DataFrame) -> int:
    """The one range that is shown where there is room for no more."""
    return min(levels_of(table), key=lambda level: abs(level - 80))


def price_columns(table: pd.DataFrame) -> list[str]:
    return ["yhat", *(f"{side}_{level}" for level in levels_of(table) for side in ("lo", "hi"))]


def positions(table: pd.DataFrame, names: pd.Series) -> Ints:
    """Where each row's series stands among `names`; -1 if it is not there."""
    codes, own = pd.factorize(table["unique_id"])
    return np.asarray(pd.Index(names).get_indexer(own)[codes])


def rounded(table: pd.DataFrame, columns: list[str], outlook: pd.DataFrame, finer: int = 0) -> pd.DataFrame:
    """The table with those columns rounded as each series' price is quoted, or to `finer` more decimals."""
    scale = 10.0 ** (outlook["decimals"].to_numpy() + finer)[positions(table, outlook["unique_id"])]
    return table.assign(**{column: np.rint(table[column].to_numpy() * scale) / scale for column in columns})


def plain_numbers(values: Floats) -> list[float | None]:
    """As JSON and spreadsheets take them: whole numbers without a fraction, and None for what is not finite."""
    whole = (values == np.rint(values)) & (np.abs(values) < 2**53)
    plain = np.where(whole, values, 0).astype(np.int64).astype(object)
    plain[~whole] = values[~whole]
    plain[~np.isfinite(values)] = None
    return list(plain)


def _unit(code: str) -> str:
    calendar = Calendar.parse(code)
    return _UNITS.get(int(calendar.per_year), "open_day" if calendar.daily else "step")
