"""A preset's findings as text, as HTML and as files."""

import csv
import html
import re
import textwrap
from pathlib import Path

import pandas as pd

from ..errors import InputError
from ..text import printable, spreadsheet_safe
from .charts import figure
from .findings import Findings, Table

_WIDTH = 110  # columns of a terminal
_FLAWS = "Flaws of the published procedure"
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
        blocks.append("\n".join([_FLAWS, *lines]))
    return "\n\n".join(blocks)


def as_html(source: str, findings: Findings) -> str:
    blocks = [f"<p><b>{html.escape(source)}</b></p>"]
    for title, cells in map(_as_shown, findings.tables):
        blocks.append(f"<p><b>{html.escape(title)}</b></p>{cells.to_html(index=False, border=0)}")
    if findings.flaws:
        items = "".join(f"<li>{html.escape(flaw)}</li>" for flaw in findings.flaws)
        blocks.append(f"<p><b>{_FLAWS}</b></p><ul>{items}</ul>")
    return "\n".join(blocks)


def check_folder(folder: Path | None) -> None:
    """Before the work, so that none is lost."""
    if folder and any(path.is_file() for path in (folder, *folder.parents)):
        raise InputError(f"--save needs a folder, and a file stands in the way of {folder}. Choose another path.")


def save(source: str, findings: Findings, folder: Path) -> list[Path]:
    """Write a CSV file for each table, and one page of all the plots that needs no network."""
    folder.mkdir(parents=True, exist_ok=True)
    files = {
        re.sub(r"\W+", "-", table.title.lower().replace("'", "")).strip("-") + ".csv": _table_csv(table)
        for table in findings.tables
    }
    if findings.plots:
        plots = [
            figure(plot).to_html(full_html=False, include_plotlyjs=i == 0, config={"displaylogo": False})
            for i, plot in enumerate(findings.plots)
        ]
        files["plots.html"] = _PAGE.format(title=html.escape(source), plots="\n".join(plots))
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8", newline="")
    return [folder / name for name in files]


def _table_text(table: Table) -> str:
    title, cells = _as_shown(table)
    return f"{title}\n{cells.to_string(index=False) if len(cells) else 'None.'}"


def _as_shown(table: Table) -> tuple[str, pd.DataFrame]:
    """The cells as text. A sole series is named in the title."""

    def cell(value: object) -> str:
        if isinstance(value, float):
            return f"{value:.4g}" if table.decimals is None else f"{value:.{table.decimals}f}"
        return f"{value:%Y-%m-%d}" if isinstance(value, pd.Timestamp) else printable(str(value))

    frame, title = table.frame, table.title
    if "series" in frame and frame["series"].nunique() == 1:
        frame, title = frame.drop(columns="series"), f"{title} ({cell(frame['series'].iloc[0])})"
    return title, frame.astype(object).map(cell, na_action="ignore").fillna("")


def _table_csv(table: Table) -> str:
    names = {"series": table.frame["series"].map(spreadsheet_safe)} if "series" in table.frame else {}
    return str(table.frame.assign(**names).to_csv(index=False, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC))
