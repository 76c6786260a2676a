"""Findings as Python hands them out: data frames and figures by title, which show themselves in a notebook."""

import html
from collections.abc import Iterator, Mapping
from typing import Generic, TypeVar

import pandas as pd
import plotly.graph_objects as go

from ..errors import InputError
from ..text import listed
from .charts import figure, stacked
from .findings import Findings
from .output import as_html, as_text

Value = TypeVar("Value")
_MOST_LISTED = 20  # names in a message: every table of a paper
_MOST_PANELS = 12  # in one figure; a browser stalls on many more


class ByName(Mapping[str, Value], Generic[Value]):
    """A read-only dict that answers a wrong name with the right ones."""

    def __init__(self, values: Mapping[str, Value]) -> None:
        self._values = dict(values)

    def __getitem__(self, name: str) -> Value:
        if name not in self._values:
            raise KeyError(f"There is no {name!r} here. Choose from {listed(self._values, _MOST_LISTED)}.")
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"By name: {listed(self._values, _MOST_LISTED)}"


class Shown:
    """Tables and charts under a heading."""

    def __init__(self, heading: str, findings: Findings) -> None:
        self._heading, self._findings = heading, findings

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        return ByName({table.title: table.frame for table in self._findings.tables})

    @property
    def charts(self) -> Mapping[str, go.Figure]:
        return ByName({plot.title: figure(plot) for plot in self._findings.plots})

    def plot(self) -> go.Figure:
        """The charts in one figure, up to twelve."""
        if not self._findings.plots:
            raise InputError(f"There is nothing to draw. {self._heading}")
        return stacked(self._findings.plots[:_MOST_PANELS])

    def __repr__(self) -> str:
        return as_text(self._heading, self._findings)

    def _repr_html_(self) -> str:
        titles = html.escape(listed(plot.title for plot in self._findings.plots))
        hint = f"<p><code>plot()</code> draws the charts, and <code>charts</code> holds each: {titles}.</p>"
        return without_mathematics(as_html(self._heading, self._findings) + (hint if titles else ""))


def without_mathematics(markup: str) -> str:
    """A notebook would read what lies between two dollar signs in names as a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{markup}</div>'
