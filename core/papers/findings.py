"""What a preset hands back: titled tables, plots, and a line on each flaw of the procedure."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pandas as pd


@dataclass(frozen=True)
class Table:
    title: str
    """Also names its CSV file, so it holds none of the user's text."""
    frame: pd.DataFrame
    """Shown without its index."""
    decimals: int | None = 3
    """For printing. None gives four significant digits, which suits numbers of very different sizes."""


@dataclass(frozen=True)
class Plot:
    title: str
    x_label: str
    y_label: str
    lines: Mapping[str, pd.Series]
    """Each is drawn against its index."""
    bars: bool = False
    limits: pd.Series | None = None
    """An autocorrelation's 95% limits by lag, drawn above and below zero."""


@dataclass(frozen=True)
class Findings:
    tables: list[Table]
    plots: list[Plot] = field(default_factory=list)
    flaws: list[str] = field(default_factory=list)

    def table(self, title: str) -> pd.DataFrame:
        return {table.title: table.frame for table in self.tables}[title]


def combined(by_series: Mapping[str, Findings]) -> Findings:
    """Tables of one title become one, with a first column that names the series. Each flaw is given once."""
    parts: dict[str, list[Table]] = {}
    for name, findings in by_series.items():
        for table in findings.tables:
            frame = table.frame.copy()
            frame.insert(0, "series", name)
            parts.setdefault(table.title, []).append(replace(table, frame=frame))
    return Findings(
        [
            replace(same[0], frame=pd.concat([each.frame for each in same], ignore_index=True))
            for same in parts.values()
        ],
        [replace(plot, title=f"{name}: {plot.title}") for name, found in by_series.items() for plot in found.plots],
        list(dict.fromkeys(flaw for findings in by_series.values() for flaw in findings.flaws)),
    )
