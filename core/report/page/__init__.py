"""report.html. It is one file, unless it has so many series that its rows and details go in a folder beside it."""

import json
import shutil
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...store.files import digest
from ...store.published import Published
from ...store.workspace import BRIEFS
from .. import sentences
from ..charts import feasts_between
from ..heat_map import has_heat_map
from ..language import Language
from ..notices import notices
from ..outlook import levels_of, main_level
from ..sections import sections
from ..templates import template
from .details import parts_of
from .evidence import pooled_evidence
from .listing import Listing
from .packing import packed
from .trends import Trend

ONE_FILE = 1000
"""The most series in a page that stands alone. It is then about 20 MB, which mail still takes as an attachment."""
_SLOT = "\0"  # stands for the data and for Plotly, whose megabytes Jinja would copy several times
_FIRST_ROWS = 50  # of the list, until the reader asks for more
_ROWS_IN_FILE = 100  # a search loads a file for each row that it shows, at worst


class _Parts:
    """What the scripts load on demand: held in the page, or written as scripts, which alone load from file://."""

    def __init__(self, folder: Path, stamp: str, *, beside: bool) -> None:
        self.folder, self.beside = folder, beside
        self.stamp = stamp
        """In each file's name, so that a page left open never shows a later report's parts as its own."""
        self.held: dict[str, Any] = {}
        if folder.exists():
            shutil.rmtree(folder)
        if beside:
            folder.mkdir()

    def add(self, name: str, content: object) -> None:
        if self.beside:
            text = json.dumps(_json(content))
            (self.folder / f"{name}-{self.stamp}.js").write_bytes(f'receivePart("{name}", {text})\n'.encode())
        else:
            self.held[name] = content


def write_page(path: Path, folder: Path, published: Published, outlook: pd.DataFrame, words: Language) -> None:
    listing = Listing(outlook, published.optional("ceilings"), words)
    parts = _Parts(folder, digest(listing.outlook, words.code), beside=len(outlook) > ONE_FILE)
    trends: dict[str, Trend] = {}
    part_of = np.zeros(len(outlook), dtype=int)
    for number, part in enumerate(parts_of(published, outlook, words)):
        parts.add(f"series-{number}", {"ranks": part.ranks, "tables": part.tables})
        part_of[part.ranks] = number
        trends |= part.trends
    for start in range(0, len(outlook) if parts.beside else 0, _ROWS_IN_FILE):
        parts.add(f"rows-{start // _ROWS_IN_FILE}", listing.rows(trends, start, start + _ROWS_IN_FILE))
    content = template("page.html.j2").render(
        words=words,
        say=words.say,
        published=published,
        listing=listing,
        rows=listing.rows(trends, 0, _FIRST_ROWS if parts.beside else len(outlook)),
        parts=parts,
        brief=next(name for name in BRIEFS if name.endswith(".html")),
        headline=sentences.headline(outlook, words),
        lead=sentences.lead(outlook, words),
        rule=sentences.ranking_rule(published.settings.spike_threshold, words),
        range_guide=sentences.range_guide(outlook, words),
        notices=notices(published, words),
        directions=outlook["direction"].value_counts().to_dict(),
        heat_map=has_heat_map(outlook),
        sections=sections(published, outlook, words),
        first_rows=_FIRST_ROWS,
        slot=_SLOT,
    )
    data = _data(published, outlook, words) | _whereabouts(parts) | {"index": listing.index(part_of)}
    plotly = (files("plotly") / "package_data" / "plotly.min.js").read_bytes()
    head, between, tail = content.encode().rsplit(_SLOT.encode(), 2)
    with path.open("wb") as file:
        file.writelines([head, _json(data).encode(), between, plotly, tail])


def _json(content: object) -> str:
    """With no "<", so that no name can end the script element that holds it."""
    return json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _whereabouts(parts: _Parts) -> dict[str, Any]:
    folder = parts.folder.name if parts.beside else None
    return {"parts": parts.held, "folder": folder, "stamp": parts.stamp, "rows_in_file": _ROWS_IN_FILE}


def _data(published: Published, outlook: pd.DataFrame, words: Language) -> dict[str, Any]:
    feasts = feasts_between(published.settings, published.quality["first_ds"].min(), outlook["ds"].max())
    cadences = outlook["cadence"].value_counts()
    return {
        "words": words.words,
        "levels": levels_of(outlook),
        "level": main_level(outlook),
        "first_rows": _FIRST_ROWS,
        "most_rows": ONE_FILE,
        "feasts": {feast: days.astype(int).tolist() for feast, days in feasts.items()},
        "pools": [{"cadence": cadence, "count": count} for cadence, count in cadences.items()],
        "pooled": {name: packed(table, cadences.index) for name, table in pooled_evidence(published, outlook).items()},
    }
