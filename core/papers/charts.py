"""Plots as Plotly figures."""

import html
from collections.abc import Sequence

import plotly.graph_objects as go
from plotly.colors import qualitative
from plotly.subplots import make_subplots

from .findings import Plot

_HEIGHT, _STACKED_HEIGHT, _GAP = 400, 320, 110  # pixels; the gap holds one panel's axis and the next one's title


def figure(plot: Plot) -> go.Figure:
    return go.Figure(_traces(plot)).update_layout(
        title=_as_text(plot.title),
        xaxis_title=plot.x_label,
        yaxis_title=plot.y_label,
        template="plotly_white",
        height=_HEIGHT,
    )


def stacked(plots: Sequence[Plot]) -> go.Figure:
    """One above another, each with a legend of its own."""
    height = _STACKED_HEIGHT * len(plots)
    titles = [_as_text(plot.title) for plot in plots]
    whole = make_subplots(len(plots), 1, subplot_titles=titles, vertical_spacing=_GAP / height)
    for row, plot in enumerate(plots, 1):
        legend = f"legend{row}" if row > 1 else "legend"
        whole.add_traces([trace.update(legend=legend) for trace in _traces(plot)], row, 1)
        whole.update_layout({legend: {"y": whole.get_subplot(row, 1).yaxis.domain[1], "yanchor": "top"}})
        whole.update_xaxes(title=plot.x_label, row=row).update_yaxes(title=plot.y_label, row=row)
    return whole.update_layout(template="plotly_white", height=height + _GAP)


def _traces(plot: Plot) -> list[go.Bar | go.Scatter]:
    traces = []
    for (name, line), colour in zip(plot.lines.items(), qualitative.D3, strict=False):
        values = {"x": line.index.tolist(), "y": line.tolist(), "name": name, "marker_color": colour}
        traces.append(go.Bar(**values) if plot.bars else go.Scatter(**values, mode="lines"))
    if plot.limits is not None:
        style = {"mode": "lines", "line": {"dash": "dash", "width": 1, "color": "black"}, "name": "95% limit"}
        lags = plot.limits.index.tolist()
        traces += [
            go.Scatter(x=lags, y=(sign * plot.limits).tolist(), showlegend=sign > 0, **style) for sign in (1, -1)
        ]
    return traces


def _as_text(title: str) -> str:
    """Plotly reads tags in a title, and mathematics between dollar signs."""
    return html.escape(title, quote=False).replace("$", "&#36;")
