"""The specialist's tables: for each series, and pooled over the series whose steps are of one length."""

import json
import re
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...store.published import Published
from ...tuning.fits import POOL
from ..charts import some_steps
from ..language import Language
from ..outlook import levels_of, positions, rounded
from ..sentences import VERDICTS

_ERRORS = ["mae", "naive_mae"]
_CHARTED_STEPS, _TABLED_STEPS = 31, 7
_LONGEST_LIST = 6  # a longer one holds coefficients or inputs, not settings
_LONG_ARRAY = re.compile(r":\[[-+0-9.,e\[\]]{200,}\]")
_STEP = ["unique_id", "step"]
_BOARD = ["unique_id", "model", "mae", "rmse", "mape", "mase", "skill", "p_value", "verdict", "note"]
_TUNED = ["unique_id", "model", "search", "searched_on", "since", "params", "failure"]
_SEARCH = ["unique_id", "model", "search", "label"]


def series_evidence(
    published: Published, series: Collection[str] | None, outlook: pd.DataFrame, words: Language
) -> dict[str, pd.DataFrame]:
    """For `series`, or for all."""

    def read(name: str, columns: list[str] | None = None) -> pd.DataFrame:
        return published.table(name, columns, series)

    def tidy(table: pd.DataFrame, errors: list[str]) -> pd.DataFrame:
        return rounded(table, errors, outlook, finer=1)

    board = read("leaderboard", _BOARD)
    return {
        "leaderboard": tidy(board.assign(verdict=board["verdict"].map(VERDICTS)), ["mae", "rmse"]),
        "by_step": tidy(some_steps(read("by_step"), _CHARTED_STEPS), _ERRORS),
        "weights": some_steps(read("weights"), _TABLED_STEPS),
        "track_record": tidy(_tabled_record(read("track_record")), _ERRORS),
        "spikes": outlook[["unique_id", "brier", "base_brier"]],
        "tuned": _tuned(read("models", _TUNED), words),
        "searches": _improvements(read("trials", [*_SEARCH, "evaluations", "best"])),
    }


def pooled_evidence(published: Published, outlook: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each table's unique_id is a cadence. Errors are shares of the price, so that no dear series rules."""
    covers = [f"cover_{level}" for level in levels_of(outlook)]

    def pooled(table: pd.DataFrame) -> pd.DataFrame:
        rows = positions(table, outlook["unique_id"])
        own = outlook[["cadence", "size"]].take(rows[rows >= 0])
        return table[rows >= 0].assign(unique_id=own["cadence"].array, size=own["size"].array)

    def by_step(name: str) -> pd.DataFrame:
        sums = pd.concat(_step_sums(pooled(batch), covers) for batch in published.batches(name))
        return _step_means(sums.groupby(_STEP).sum(), covers)

    keys = ["unique_id", "model", "step"]
    sums = (pooled(batch).groupby(keys)["weight"].sum() for batch in published.batches("weights"))
    weights = pd.concat(sums).groupby(keys).sum().reset_index()
    weights["weight"] /= weights.groupby(_STEP)["weight"].transform("sum")
    board = published.table("leaderboard", ["unique_id", "model", "skill", "mape", "mase", "verdict"])
    spikes = outlook.groupby(outlook["cadence"].rename("unique_id"))[["brier", "base_brier"]].mean()
    return {
        "leaderboard": _standings(pooled(board)),
        "by_step": some_steps(by_step("by_step"), _CHARTED_STEPS),
        "weights": some_steps(weights, _TABLED_STEPS),
        "track_record": _tabled_record(by_step("track_record")),
        "spikes": spikes.reset_index(),
    }


def _tabled_record(record: pd.DataFrame) -> pd.DataFrame:
    """Each row's set_aside becomes the total over its series' steps, also those that are not shown."""
    record = record.assign(set_aside=record.get("set_aside", 0))  # format 1 has no such column
    return some_steps(record.assign(set_aside=record.groupby("unique_id")["set_aside"].transform("sum")), _TABLED_STEPS)


def _standings(board: pd.DataFrame) -> pd.DataFrame:
    counts = {key: board["verdict"] == verdict for verdict, key in VERDICTS.items()}
    totals = dict.fromkeys(("skill", "mape", "mase"), "median") | dict.fromkeys(counts, "sum")
    standings = board.assign(**counts).groupby(["unique_id", "model"], as_index=False).agg(totals)
    return standings.sort_values("skill", ascending=False, kind="stable")


def _step_sums(table: pd.DataFrame, covers: list[str]) -> pd.DataFrame:
    """Of each measure over the points that were scored, and of those points."""
    values = table[_ERRORS].div(table["size"].where(table["size"] > 0), axis=0).join(table.reindex(columns=covers))
    counts = values.notna().mul(table["points"], axis=0).add_prefix("points_")
    terms = values.mul(table["points"], axis=0).join(counts)
    terms = terms.assign(points=table["points"], set_aside=table.get("set_aside", 0))
    return terms.groupby([table[key] for key in _STEP]).sum()


def _step_means(sums: pd.DataFrame, covers: list[str]) -> pd.DataFrame:
    means = sums[["points", "set_aside"]].assign(**{n: sums[n] / sums[f"points_{n}"] for n in (*_ERRORS, *covers)})
    return means.assign(skill=1 - means["mae"] / means["naive_mae"]).reset_index()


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
    trials = trials[np.isfinite(trials["best"])]
    best = trials.groupby(_SEARCH, sort=False)["best"]
    return trials[(best.diff() != 0) | (best.cumcount(ascending=False) == 0)]
