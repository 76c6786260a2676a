"""A row a series, in the order in which they need attention: what the page and the workbook both start from."""

from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Ints
from ..prices.calendars import Calendar
from ..prices.moves import PERIODS
from ..store.published import Published
from ..text import decimals_for
from .months import month_averages

Row = dict[str, Any]

WATCHED_CHANCE = 0.25
WATCHED_RISE = 0.5
"""Of the spike threshold."""
STEADY = 0.005
"""A smaller change, as a share of the price, is called neither a rise nor a fall."""
PAST = {period: f"past_{period}" for period in PERIODS}
_CADENCES = {365: "day", 52: "week", 12: "month", 4: "quarter", 1: "year"}


def ranked(summary: pd.DataFrame) -> pd.DataFrame:
    """The summary, with `watched`, and the series that most need attention first."""
    rise, chance = (summary["change"] / summary["spike_threshold"]).fillna(0), summary["spike_chance"].fillna(0)
    marked = summary.assign(watched=(chance >= WATCHED_CHANCE) | (rise >= WATCHED_RISE), urgency=rise + chance)
    return marked.sort_values(["watched", "urgency"], ascending=False, kind="stable", ignore_index=True)


def outlook_of(published: Published) -> pd.DataFrame:
    """The ranked summary, with the columns of the series table and of `month_averages`, and these:

    cadence (the length of a step), size (of the price), decimals, direction, doubted (its latest price is),
    past_week, past_month and past_year. Every change is a share of the earlier price, but a rate's is in points.
    """
    outlook = ranked(published.summary).merge(published.series, on="unique_id", how="left")
    names, alerts = outlook["unique_id"], published.alerts
    size = outlook[["last_y", "yhat", "naive_mae"]].abs().max(axis=1)  # a rate may stand at zero for a day
    move = outlook["yhat"] - outlook["last_y"]
    outlook = outlook.assign(
        cadence=outlook["calendar"].map({code: _cadence(code) for code in outlook["calendar"].unique()}),
        size=size,
        decimals=size.map(decimals_for),
        direction=np.select([move.abs() <= STEADY * outlook["last_y"].abs(), move > 0], ["steady", "rise"], "fall"),
        change=outlook["change"].mask(outlook["rate"], move),
        doubted=names.isin(alerts.loc[alerts["kind"] == "doubt", "unique_id"]),
    )
    moves = with_series(published.moves, outlook)
    past = moves.assign(change=change_of(moves)).pivot(index="unique_id", columns="period", values="change")
    outlook = outlook.join(past.reindex(columns=list(PAST)).rename(columns=PAST).astype(float), on="unique_id")
    return outlook.join(_months(published, outlook), on="unique_id")


def with_series(table: pd.DataFrame, outlook: pd.DataFrame) -> pd.DataFrame:
    """The rows of the series that are forecast, in their order, with what it takes to write their prices."""
    owner = positions(table, outlook["unique_id"])
    rows = np.argsort(owner, kind="stable")[np.count_nonzero(owner < 0) :]
    facts = {name: outlook[name].array.take(owner[rows]) for name in ("commodity", "place", "unit", "rate", "decimals")}
    return table.take(rows).reset_index(drop=True).assign(**facts)


def change_of(moves: pd.DataFrame) -> pd.Series:
    return moves["change"].mask(moves["rate"], moves["y"] - moves["before_y"])


def as_shares(outlook: pd.DataFrame, column: str) -> pd.Series:
    """A column of changes on one scale, for sorting and shading: a point counts as one per cent."""
    return outlook[column].mask(outlook["rate"], outlook[column] / 100)


def _months(published: Published, outlook: pd.DataFrame) -> pd.DataFrame:
    daily = outlook["cadence"].isin(("day", "open_day"))
    since = outlook.loc[daily, "origin"].min() - pd.Timedelta(days=62)  # reaches the first of last month
    recent = pd.concat(prices[prices["ds"] >= since].astype({"unique_id": "str"}) for prices in published.prices())
    return month_averages(outlook, published.table("forecasts", ["unique_id", "ds", "yhat"]), recent)


def levels_of(table: pd.DataFrame) -> list[int]:
    return sorted(int(column.removeprefix("lo_")) for column in table.columns if column.startswith("lo_"))


def main_level(table: pd.DataFrame) -> int:
    """The one range that is shown where there is room for no more."""
    return min(levels_of(table), key=lambda level: abs(level - 80))


def price_columns(table: pd.DataFrame) -> list[str]:
    return ["yhat", *(f"{side}_{level}" for level in levels_of(table) for side in ("lo", "hi"))]


def positions(table: pd.DataFrame, names: pd.Series) -> Ints:
    """Where each row's series stands among `names`; -1 if it is not there."""
    own = table["unique_id"].array
    codes, distinct = (own.codes, own.categories) if isinstance(own, pd.Categorical) else own.factorize()
    places = {name: place for place, name in enumerate(names.to_numpy().tolist())}
    found = np.array([places.get(name, -1) for name in distinct.to_numpy().tolist()], dtype=int)
    return np.asarray(found[codes])


def rounded(table: pd.DataFrame, columns: list[str], outlook: pd.DataFrame, finer: int = 0) -> pd.DataFrame:
    """The table with those columns rounded as each series' price is quoted, or to `finer` more decimals."""
    scale = 10.0 ** (outlook["decimals"].to_numpy() + finer)[positions(table, outlook["unique_id"])]
    return table.assign(**{column: np.rint(table[column].to_numpy() * scale) / scale for column in columns})


def records(table: pd.DataFrame) -> list[Row]:
    """As `to_dict("records")`, but several times quicker, and with plain dates: None where there is none."""
    names, columns = list(table.columns), [_plain(column) for _, column in table.items()]
    return [dict(zip(names, values, strict=True)) for values in zip(*columns, strict=True)]


def _plain(column: pd.Series) -> list[Any]:
    dated = pd.api.types.is_datetime64_dtype(column)
    return list(column.to_numpy().astype("datetime64[D]").tolist() if dated else column.to_numpy().tolist())


def _cadence(code: str) -> str:
    calendar = Calendar.parse(code)
    return _CADENCES.get(int(calendar.per_year), "open_day" if calendar.daily else "step")
