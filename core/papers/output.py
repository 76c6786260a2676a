"""A preset's findings as text, and as files."""

import csv
import html
import re
import textwrap
from pathlib import Path

import pandas as pd
import plotly.graph_objects as go

from ..text import printable, spreadsheet_safe
from .findings import Findings, Plot, Table

_WIDTH = 110
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title></head>
<body style="font-family: system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem">
<h1 style="font-size: 1.2rem">{title}</h1>
{plots}
</body></html>
"""


def as_text(source: str, findings: Findings) -> str:
    blocks = [textwrap.fill(source, _WIDTH), *map(_table_text, findings.tables)]
    if findings.flaws:
        lines = [textwrap.fill(flaw, _WIDTH, initial_indent="- ", subsequent_indent="  ") for flaw in findings.flaws]
        blocks.append("\n".join(["Flaws of the published procedure", *lines]))
    return "\n\n".join(blocks)


def save(source: str, findings: Findings, folder: Path) -> list[Path]:
    """Write a CSV file for each table, and one page of all the plots that needs no network."""
    folder.mkdir(parents=True, exist_ok=True)
    files = {
        re.sub(r"\W+", "-", table.title.lower().replace("'", "")).strip("-") + ".csv": _table_csv(table)
        for table in findings.tables
    }
    if findings.plots:
        plots = [
            _figure(plot).to_html(full_html=False, include_plotlyjs=i == 0, config={"displaylogo": False})
            for i, plot in enumerate(findings.plots)
        ]
        files["plots.html"] = _PAGE.format(title=html.escape(source), plots="\n".join(plots))
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8", newline="")
    return [folder / name for name in files]


def _table_text(table: Table) -> str:
    def cell(value: object) -> str:
        if isinstance(value, float):
            return f"{value:.4g}" if table.decimals is None else f"{value:.{table.decimals}f}"
        return f"{value:%Y-%m-%d}" if isinstance(value, pd.Timestamp) else printable(str(value))

    frame, title = table.frame, table.title
    if "series" in frame and frame["series"].nunique() == 1:
        frame, title = frame.drop(columns="series"), f"{title} ({cell(frame['series'].iloc[0])})"
    cells = frame.astype(object).map(cell, na_action="ignore").fillna("")
    return f"{title}\n{cells.to_string(index=False) if len(cells) else 'None.'}"


def _table_csv(table: Table) -> str:
    names = {"series": table.frame["series"].map(spreadsheet_safe)} if "series" in table.frame else {}
    return str(table.frame.assign(**names).to_csv(index=False, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC))


def _figure(plot: Plot) -> go.Figure:
    trace = go.Bar if plot.bars else go.Scatter
    figure = go.Figure([trace(x=line.index, y=line.to_numpy(), name=name) for name, line in plot.lines.items()])
    for level in () if plot.limit is None else (-plot.limit, plot.limit):
        figure.add_hline(level, line_dash="dash", line_width=1)
    return figure.update_layout(
        title=html.escape(plot.title, quote=False),
        xaxis_title=plot.x_label,
        yaxis_title=plot.y_label,
        template="plotly_white",
        height=400,
    )
