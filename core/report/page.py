"""report.html. The list is written here, so that it shows even where scripts do not run; charts are drawn on demand."""

from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from ..prices.series import JOINER
from ..store.published import Published
from . import sentences, trends
from .charts import chart_tables, feasts_between
from .evidence import pooled_evidence, series_evidence
from .language import Language, asset
from .outlook import Row, believed, levels_of, main_level, plain_numbers
from .packing import packed

_FIRST_ROWS = 50  # of the list, until the reader asks for all
_SORT_KEYS = {
    "last": "last_y",
    "forecast": "yhat",
    "change": "change",
    "spike": "spike_chance",
    "month": "month_change",
    "skill": "skill",
}


def page(published: Published, outlook: pd.DataFrame, words: Language) -> str:
    rows, prices, level = outlook.to_dict("records"), believed(published.clean), main_level(outlook)
    return _template().render(
        words=words,
        say=words.say,
        published=published,
        rows=rows,
        level=level,
        data_date=outlook["last_ds"].max(),
        horizon_date=_shared(outlook["ds"]),
        month=_shared(outlook["month"]),
        has_months=outlook["month_mean"].notna().any(),
        headline=sentences.headline(outlook, words),
        lead=sentences.lead(rows, words),
        rule=sentences.ranking_rule(published.settings.spike_threshold, words),
        notices=sentences.notices(published, words),
        directions=outlook["direction"].value_counts().to_dict(),
        joiner=JOINER,
        month_change=sentences.month_change,
        verdicts=sentences.VERDICTS,
        filters=_filters(outlook),
        trends=trends.trends(prices, published.results.forecasts, level),
        trend_box=f"0 0 {trends.WIDTH} {trends.HEIGHT}",
        data=_data(published, prices, outlook, words),
        plotly=_plotly(),
    )


def _shared(dates: pd.Series) -> pd.Timestamp | None:
    """The date, if all series agree on it: it then stands in the column's heading, not in each row."""
    distinct = dates.dropna().unique()
    return distinct[0] if len(distinct) == 1 else None


def _filters(outlook: pd.DataFrame) -> dict[str, list[str]]:
    named = outlook[outlook["place"] != ""]
    choices = {"commodity": outlook["commodity"].unique(), "place": named["place"].unique()} if len(named) else {}
    return {part: sorted(names, key=str.casefold) for part, names in choices.items() if len(names) > 1}


def _data(published: Published, prices: pd.DataFrame, outlook: pd.DataFrame, words: Language) -> dict[str, Any]:
    """All that the page's scripts read."""
    tables = chart_tables(published, prices, outlook) | series_evidence(published, outlook, words)
    feasts = feasts_between(published.settings, tables["history"]["ds"].min(), outlook["ds"].max())
    units, level = outlook["unit"].value_counts(), main_level(outlook)
    notes, quality = sentences.quality_notes(published, words), published.quality.set_index("unique_id")
    extents = quality.loc[outlook["unique_id"], ["points", "first_ds"]].to_dict("records")
    return {
        "words": words.words,
        "levels": levels_of(outlook),
        "level": level,
        "first_rows": _FIRST_ROWS,
        "feasts": {feast: days.astype(int).tolist() for feast, days in feasts.items()},
        "series": [
            _series(row | extent, notes[row["unique_id"]], level, words)
            for row, extent in zip(outlook.to_dict("records"), extents, strict=True)
        ],
        "tables": {name: packed(table, outlook["unique_id"]) for name, table in tables.items()},
        "pools": [{"unit": unit, "count": count} for unit, count in units.items()],
        "pooled": {name: packed(table, units.index) for name, table in pooled_evidence(published, outlook).items()},
    }


def _series(row: Row, notes: list[str], level: int, words: Language) -> dict[str, Any]:
    first, last = words.date(row["first_ds"]), words.date(row["last_ds"])
    extent = words.say("quality.extent", row["points"], first=first, last=last)
    numbers = plain_numbers(np.array([row[column] for column in _SORT_KEYS.values()]))
    return {
        "name": row["unique_id"],
        "unit": row["unit"],
        "decimals": row["decimals"],
        "forecast": sentences.forecast_sentence(row, level, words),
        "record": sentences.record_sentence(row, words),
        "month": sentences.month_sentence(row, words),
        "keys": {"commodity": row["commodity"], "place": row["place"]} | dict(zip(_SORT_KEYS, numbers, strict=True)),
        "quality": [extent, *(notes or [words.say("quality.clean")])],
    }


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["asset"] = asset
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template("page.html.j2")


def _plotly() -> str:
    return (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
