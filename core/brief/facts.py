"""What the brief tells of, chosen from the stored tables, with the most important first."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ..features.holidays import holiday_dates
from ..prices.moves import PERIODS
from ..report.language import is_money
from ..report.outlook import STEADY, WATCHED_CHANCE, Row, ranked
from ..store.briefing import Briefing
from ..store.published import Published

PROVEN = "beats naive"
_MOST = 16  # rows of any kind: more than a page has room for
_FRESH = pd.Timedelta(days=7)  # a series whose last price is this much older than the rest makes no news
_NOTABLE = 0.02  # a forecast change below this is lost in its own range
_FEWEST_TRIALS = 30  # past chances, below which a better Brier score means little
_FEAST_NOTICE = 45  # days: two weeks' notice of the month in which prices run up


@dataclass(frozen=True)
class BasketFacts:
    """A basket in one place: where it has several, the one in which it rose most."""

    weeks: list[Row]
    """Its own rows. A forecast one says whether such forecasts are `proven`."""
    goods: list[Row]
    """Those of the latest observed week, by their contribution in the index's direction."""
    places: int
    money: str
    """The currency of a shopping list's cost, where the units give it."""

    @property
    def latest(self) -> Row | None:
        return next((week for week in reversed(self.weeks) if week["status"] == "observed"), None)

    @property
    def ahead(self) -> list[Row]:
        return [week for week in self.weeks if week["status"] == "forecast"]


@dataclass(frozen=True)
class Facts:
    """Rows of a series carry its commodity, place, unit and rate. No doubted series is among any but `doubts`."""

    title: str
    synthetic: bool
    latest: date
    place: str | None
    """The one place of all the series. None if they have several."""
    period: str
    """The shortest over which the prices can be compared; empty if there is none."""
    moves: list[Row]
    """With `change`, and a change for each period by its name."""
    ceilings: list[Row]
    above: int
    with_ceiling: int
    chances_proven: bool
    baskets: list[BasketFacts]
    forecasts: list[Row]
    horizon: date
    feast: tuple[str, date] | None
    run_up: Row | None
    doubts: list[Row]
    """All of them."""
    stale: int
    failures: int


def facts_of(published: Published, briefing: Briefing) -> Facts:
    series, alerts = published.series, published.alerts
    if briefing.series:
        series = series[series["unique_id"].isin(briefing.series)]
    doubts = _joined(alerts[alerts["kind"] == "doubt"], series)
    summary = _joined(published.summary, series)
    current = summary[
        (summary["origin"] - summary["last_ds"] < _FRESH) & ~summary["unique_id"].isin(doubts["unique_id"])
    ]
    believed = series[series["unique_id"].isin(current["unique_id"])]
    ceilings, latest = _joined(briefing.ceilings, believed), summary["last_ds"].max()
    period, moves = _moves(_joined(published.moves, believed))
    feast = _feast(published, latest.date())
    stopped = set(alerts.loc[alerts["kind"] == "stale", "unique_id"]) | set(series["unique_id"]) - set(
        current["unique_id"]
    )
    return Facts(
        title=briefing.title,
        synthetic=published.synthetic,
        latest=latest,
        place=series["place"].iloc[0] if series["place"].nunique() == 1 else None,
        period=period,
        moves=moves,
        ceilings=_near_ceiling(ceilings),
        above=int((ceilings["gap"] > 0).sum()),
        with_ceiling=len(ceilings),
        chances_proven=_beat_base_rate(briefing.ceilings),
        baskets=_baskets(briefing, series),
        forecasts=_notable(current),
        horizon=summary["ds"].min(),
        feast=feast,
        run_up=_run_up(_joined(published.run_ups, believed), feast[0]) if feast else None,
        doubts=doubts.to_dict("records"),
        stale=len(stopped & set(series["unique_id"]) - set(doubts["unique_id"])),
        failures=int(alerts["kind"].isin(["source", "setting"]).sum()),
    )


def _joined(rows: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    """By series. The names are made objects, since pandas cannot merge two empty columns of Arrow strings."""
    return rows.astype({"unique_id": object}).merge(others.astype({"unique_id": object}), on="unique_id")


def _first_of_each(rows: pd.DataFrame) -> list[Row]:
    """With many places, one commodity would else fill the list."""
    varied = rows.drop_duplicates("commodity")
    return list((varied if len(varied) > 2 else rows).head(_MOST).to_dict("records"))


def _moves(moves: pd.DataFrame) -> tuple[str, list[Row]]:
    moves = moves.assign(change=moves["change"].mask(moves["rate"], moves["y"] - moves["before_y"]))
    period = next((period for period in PERIODS if (moves["period"] == period).any()), "")
    changes = moves.pivot(index="unique_id", columns="period", values="change").reindex(columns=list(PERIODS))
    rows = _joined(moves[moves["period"] == period], changes.reset_index())
    rows = rows.assign(size=rows["change"].abs() / np.where(rows["rate"], 100, 1))
    moved = rows[rows["size"].round(3) > 0]  # as it is shown: to a tenth of a per cent
    return period, _first_of_each(moved.sort_values("size", ascending=False, kind="stable"))


def _near_ceiling(ceilings: pd.DataFrame) -> list[Row]:
    near = ceilings[(ceilings["grade"] != "safe") | (ceilings["chance"] >= WATCHED_CHANCE)].dropna(subset="ceiling")
    order = near.assign(over=near["gap"].clip(lower=0)).sort_values(["over", "chance"], ascending=False, kind="stable")
    return _first_of_each(order)


def _beat_base_rate(ceilings: pd.DataFrame) -> bool:
    points = ceilings["points"]
    return bool(points.sum() >= _FEWEST_TRIALS and (points * (ceilings["base_brier"] - ceilings["brier"])).sum() > 0)


def _notable(summary: pd.DataFrame) -> list[Row]:
    """The prices to watch, and then the largest changes that are forecast, the proven ones first."""
    rows = ranked(summary[~summary["rate"]]).assign(proven=lambda rows: rows["verdict"] == PROVEN)
    rows = rows.assign(size=rows["change"].abs(), steady=rows["change"].abs() <= STEADY)
    others = rows[~rows["watched"] & (rows["size"] >= _NOTABLE)]
    others = others.sort_values(["proven", "size"], ascending=False, kind="stable")
    return _first_of_each(pd.concat([rows[rows["watched"]], others]))


def _baskets(briefing: Briefing, series: pd.DataFrame) -> list[BasketFacts]:
    table, scores, found = briefing.baskets[briefing.baskets["place"].isin(series["place"])], briefing.basket_scores, []
    for name, rows in table.groupby("basket", sort=False):
        observed = rows[rows["status"] == "observed"]
        latest = observed[observed["ds"] == observed["ds"].max()]
        own = (latest if len(latest) else rows).query("commodity == ''")
        top = own.loc[own["change"].idxmax()]
        weeks = rows[(rows["place"] == top["place"]) & (rows["commodity"] == "")]
        proven = scores[(scores["basket"] == name) & (scores["place"] == top["place"]) & (scores["verdict"] == PROVEN)]
        weeks = weeks.assign(proven=(weeks["status"] == "forecast").cumsum().isin(proven["ahead"]))
        goods = latest[(latest["place"] == top["place"]) & (latest["commodity"] != "")].dropna(subset="contribution")
        goods = goods.sort_values("contribution", ascending=bool(top["change"] < 0), kind="stable")
        units = series.loc[series["unique_id"].isin(goods["unique_id"]), "unit"]
        money = next(filter(is_money, (unit.partition("/")[0] for unit in units)), "")
        found.append(BasketFacts(weeks.to_dict("records"), goods.to_dict("records"), own["place"].nunique(), money))
    return found


def _feast(published: Published, today: date) -> tuple[str, date] | None:
    feasts = holiday_dates(published.settings.country, published.settings.holidays, today.year, today.year + 1)
    dated: list[tuple[str, Any]] = [(feast, day) for feast, days in feasts.items() for day in days.tolist()]
    near = [(feast, day) for feast, day in dated if 0 < (day - today).days <= _FEAST_NOTICE]
    return min(near, key=lambda found: found[1], default=None)


def _run_up(run_ups: pd.DataFrame, feast: str) -> Row | None:
    """The price that rose most before that feast, the last time."""
    rows = run_ups[(run_ups["feast"] == feast) & ~run_ups["rate"]]
    rose = rows[(rows["held"] == rows["held"].max()) & (rows["change"] >= _NOTABLE)]
    return next(iter(rose.nlargest(1, "change").to_dict("records")), None)
