"""The specialist's tables: for each series, and pooled over the series whose steps are of one length."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..store.published import Published
from ..tuning.fits import POOL
from .charts import some_steps
from .language import Language
from .outlook import levels_of, rounded
from .sentences import VERDICTS

_ERRORS = ["mae", "naive_mae"]
_CHARTED_STEPS, _TABLED_STEPS = 31, 7
_LONGEST_LIST = 6  # a longer one holds coefficients or inputs, not settings
_LONG_ARRAY = re.compile(r":\[[-+0-9.,e\[\]]{200,}\]")
_SEARCH = ["unique_id", "model", "search", "label"]


def series_evidence(published: Published, outlook: pd.DataFrame, words: Language) -> dict[str, pd.DataFrame]:
    def tidy(table: pd.DataFrame, errors: list[str]) -> pd.DataFrame:
        return rounded(table, errors, outlook, finer=1).round(dict.fromkeys(table.columns.difference(errors), 4))

    results = published.results
    board = results.leaderboard[["unique_id", "model", "mae", "rmse", "mape", "mase", "skill", "p_value", "note"]]
    return {
        "leaderboard": tidy(board.assign(verdict=results.leaderboard["verdict"].map(VERDICTS)), ["mae", "rmse"]),
        "by_step": tidy(some_steps(results.by_step, _CHARTED_STEPS), _ERRORS),
        "weights": some_steps(results.weights, _TABLED_STEPS).round(3),
        "track_record": tidy(some_steps(published.track_record, _TABLED_STEPS), _ERRORS),
        "spikes": outlook[["unique_id", "brier", "base_brier"]].round(4),
        "tuned": _tuned(published.models, words),
        "searches": _improvements(published.trials),
    }


def pooled_evidence(published: Published, outlook: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each table's unique_id is the unit of a step. Errors are shares of the price, so that no dear series rules."""
    series = outlook.set_index("unique_id")[["unit", "size"]]

    def pooled(table: pd.DataFrame) -> pd.DataFrame:
        joined = table.join(series, on="unique_id", how="inner")
        return joined.assign(unique_id=joined["unit"])

    results, covers = published.results, [f"cover_{level}" for level in levels_of(outlook)]
    weights = pooled(results.weights).groupby(["unique_id", "model", "step"], as_index=False)["weight"].sum()
    weights["weight"] /= weights.groupby(["unique_id", "step"])["weight"].transform("sum")
    tables = {
        "leaderboard": _standings(pooled(results.leaderboard)),
        "by_step": some_steps(_by_step(pooled(results.by_step), covers), _CHARTED_STEPS),
        "weights": some_steps(weights, _TABLED_STEPS),
        "track_record": some_steps(_by_step(pooled(published.track_record), covers), _TABLED_STEPS),
        "spikes": outlook.groupby(outlook["unit"].rename("unique_id"))[["brier", "base_brier"]].mean().reset_index(),
    }
    return {name: table.round(5) for name, table in tables.items()}


def _standings(board: pd.DataFrame) -> pd.DataFrame:
    counts = {key: board["verdict"] == verdict for verdict, key in VERDICTS.items()}
    totals = dict.fromkeys(("skill", "mape", "mase"), "median") | dict.fromkeys(counts, "sum")
    standings = board.assign(**counts).groupby(["unique_id", "model"], as_index=False).agg(totals)
    return standings.sort_values("skill", ascending=False, kind="stable")


def _by_step(table: pd.DataFrame, covers: list[str]) -> pd.DataFrame:
    """Means over all the points that were scored."""
    table = table[(table["points"] > 0) & (table["size"] > 0)]
    values = table[_ERRORS].div(table["size"], axis=0).join(table.reindex(columns=covers))
    keys = [table["unique_id"], table["step"]]
    counted = values.notna().mul(table["points"], axis=0).groupby(keys).sum()
    means = values.mul(table["points"], axis=0).groupby(keys).sum() / counted
    skill = 1 - means["mae"] / means["naive_mae"]
    return means.assign(points=table["points"].groupby(keys).sum(), skill=skill).reset_index()


def _tuned(models: pd.DataFrame, words: Language) -> pd.DataFrame:
    """The settings now in use, of the models that have any."""
    latest = models[models["unique_id"] != POOL].sort_values("since", kind="stable")
    latest = latest.drop_duplicates(["unique_id", "model"], keep="last").sort_values("model", kind="stable")
    settings = ["; ".join(_settings(_without_arrays(params), words)) for params in latest["params"].tolist()]
    tuned = latest[["unique_id", "model", "search", "searched_on", "failure"]].assign(settings=settings)
    return tuned[(tuned["settings"] != "") | (tuned["failure"] != "")]


def _without_arrays(params: str) -> Any:
    """Support vectors and weights are nearly all of the text, and cutting them out is far quicker than parsing them."""
    return json.loads(_LONG_ARRAY.sub(":[]", params) or "{}")


def _settings(params: dict[str, Any], words: Language) -> Iterator[str]:
    """The short values among a model's parameters. Long arrays are what it learned, and stay in the workspace."""
    if {"p", "d", "q"} <= params.keys():
        seasonal = "({P},{D},{Q})[{season}]" if any(params.get(order) for order in "PDQ") else ""
        yield f"ARIMA({{p}},{{d}},{{q}}){seasonal}".format_map(params)
        return
    for name, value in params.items():
        items = value if isinstance(value, list) else [value]
        if not items or len(items) > _LONGEST_LIST or isinstance(items[0], list):
            continue
        if isinstance(items[0], dict):
            yield from (setting for item in items for setting in _settings(item, words))
        else:
            yield f"{name} = {' / '.join(_short(item, words) for item in items)}".replace(" ", "\N{NO-BREAK SPACE}", 2)


def _short(value: object, words: Language) -> str:
    if isinstance(value, bool):
        return words.say("evidence.yes" if value else "evidence.no")
    return f"{value:.3g}".replace(".", words.words["formats"]["decimal"]) if isinstance(value, float) else str(value)


def _improvements(trials: pd.DataFrame) -> pd.DataFrame:
    """Of each search, the trials that changed its best loss, and its last."""
    trials = trials.loc[np.isfinite(trials["best"]), [*_SEARCH, "evaluations", "best"]]
    best = trials.groupby(_SEARCH, sort=False)["best"]
    kept = trials[(best.diff() != 0) | (best.cumcount(ascending=False) == 0)]
    return kept.assign(best=[float(f"{loss:.6g}") for loss in kept["best"].tolist()])
