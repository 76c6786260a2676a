"""The figure of `Forecaster.plot`."""

import html
import math
from collections.abc import Iterator, Sequence

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ..errors import InputError
from ..prices.moves import believed
from ..results import Results
from ..settings.forecast import ForecastSettings
from ..text import listed
from .charts import feasts_between
from .language import Language, language
from .outlook import levels_of, ranked

_SHOWN = 12
_PAST = 8  # horizons
_PANEL_HEIGHT, _PANEL_GAP = 300, 80
_INK, _BLUE, _GOLD = "#1c2733", "#17609c", "#8a6a1f"


def figure(
    results: Results,
    clean: pd.DataFrame,
    settings: ForecastSettings,
    series: str | Sequence[str] | None,
    history: int | None,
) -> go.Figure:
    if history is not None and history < 1:
        raise InputError(f"history = {history} shows nothing. Give the number of past steps to show, from 1 up.")
    names, words, prices = _chosen(ranked(results.summary), series), language("en"), believed(clean)
    plot = _panels(names)
    for number, name in enumerate(names):
        ahead = results.forecasts[results.forecasts["unique_id"] == name]
        past = prices[prices["unique_id"] == name].dropna().tail(history or _PAST * len(ahead))
        row, column = divmod(number, min(len(names), 2))
        for trace in _traces(past, ahead, settings, words):
            named_before = any(other.name == trace.name for other in plot.data)
            plot.add_trace(trace.update(legendgroup=trace.name, showlegend=not named_before), row + 1, column + 1)
    return plot


def _chosen(outlook: pd.DataFrame, series: str | Sequence[str] | None) -> list[str]:
    known = list(outlook["unique_id"])
    if series is None:
        return known[:_SHOWN]
    names = [series] if isinstance(series, str) else list(series)
    unknown = [name for name in names if name not in known]
    if unknown or not names:
        raise InputError(f"There is no forecast for {listed(unknown) or 'no series'}. Choose from {listed(known)}.")
    return names


def _panels(names: list[str]) -> go.Figure:
    rows = math.ceil(len(names) / 2)
    # Plotly reads tags in a title, and mathematics between dollar signs.
    titles = [html.escape(name, quote=False).replace("$", "&#36;") for name in names]
    spacing = _PANEL_GAP / _PANEL_HEIGHT / rows
    plot = make_subplots(rows, min(len(names), 2), subplot_titles=titles, vertical_spacing=spacing)
    legend = {"orientation": "h", "yref": "container", "y": 0.995, "yanchor": "top"}
    plot.update_layout(template="plotly_white", height=_PANEL_HEIGHT * rows + 140, hovermode="x", legend=legend)
    return plot.update_annotations(font_size=14).update_yaxes(exponentformat="none", separatethousands=True)


def _traces(
    past: pd.DataFrame, ahead: pd.DataFrame, settings: ForecastSettings, words: Language
) -> Iterator[go.Scatter]:
    days, last = [past["ds"].iloc[-1], *ahead["ds"]], past["y"].iloc[-1]
    for order, level in enumerate(reversed(levels_of(ahead)), 1):
        yield go.Scatter(
            x=days + days[::-1],
            y=[last, *ahead[f"hi_{level}"], *ahead[f"lo_{level}"][::-1], last],
            name=words.say("chart.range", level=level),
            mode="none",
            fill="toself",
            fillcolor=f"rgba(23, 96, 156, {min(0.1 * order, 0.3):.1f})",
            hoverinfo="skip",
        )
    yield go.Scatter(x=past["ds"], y=past["y"], name=words.say("chart.price"), mode="lines", line_color=_INK)
    line = {"color": _BLUE, "dash": "dash"}
    yield go.Scatter(x=days, y=[last, *ahead["yhat"]], name=words.say("chart.forecast"), mode="lines", line=line)
    feasts = feasts_between(settings, past["ds"].iloc[0], days[-1])
    if marks := {day.item(): words.say(f"feasts.{feast}") for feast, dates in feasts.items() for day in dates}:
        yield go.Scatter(
            x=list(marks),
            y=[min(past["y"].min(), ahead.filter(like="lo_").min(axis=None))] * len(marks),
            hovertext=list(marks.values()),
            hoverinfo="text",
            name=words.say("chart.holiday"),
            mode="markers",
            marker={"symbol": "triangle-up", "size": 9, "color": _GOLD},
        )
