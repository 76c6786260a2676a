"""Tables for the terminal. Names are shown as plain text, never read as markup."""

import math
import shutil
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from staplecast.core.text import decimals_for, printable

if TYPE_CHECKING:
    import pandas as pd


def amount(value: float, like: float | None = None) -> str:
    """A price, or an error in price units, to about the precision that a price `like` this is quoted in."""
    return figure(value, f",.{decimals_for(value if like is None else like)}f")


def figure(value: float, spec: str) -> str:
    return "" if math.isnan(value) else format(value, spec)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A heading that starts with '>' is aligned to the right. Only text wraps, and only on a narrow terminal."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in headings:
        numeric = heading.startswith(">")
        table.add_column(heading.lstrip(">"), justify="right" if numeric else "left", no_wrap=numeric, overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    width = max(shutil.get_terminal_size().columns, 120) if sys.stdout.isatty() else 1000
    Console(width=width, highlight=False).print(table)


def print_summary(summary: "pd.DataFrame") -> None:
    """A row a series: the last price, the forecast at the horizon, and how such forecasts fared in the backtest."""
    level = next(column.removeprefix("lo_") for column in summary.columns if column.startswith("lo_"))
    headings = [
        "Series",
        ">Last",
        ">Forecast",
        ">For",
        f">{level}% range",
        ">Spike",
        "Model",
        ">MAE",
        ">Naive",
        "Backtest",
    ]
    rows = [
        [
            row["unique_id"],
            amount(row["last_y"]),
            amount(row["yhat"], row["last_y"]),
            f"{row['ds']:%Y-%m-%d}",
            " to ".join(amount(row[f"{side}_{level}"], row["last_y"]) for side in ("lo", "hi")),
            "<1%" if row["spike_chance"] < 0.01 else figure(row["spike_chance"], ".0%"),
            row["model"],
            amount(row["mae"], row["last_y"]),
            amount(row["naive_mae"], row["last_y"]),
            row["verdict"],
        ]
        for row in summary.to_dict("records")
    ]
    print_table(headings, rows)


def print_leaderboard(leaderboard: "pd.DataFrame") -> None:
    errors = ["mae", "naive_mae", "rmse"]
    ratios = {"mape": ".2f", "smape": ".2f", "nrmse": ".3f", "mase": ".2f", "skill": "+.1%", "p_value": ".3f"}
    headings = [
        "Series",
        "Model",
        ">MAE",
        ">Naive",
        ">RMSE",
        ">MAPE",
        ">sMAPE",
        ">NRMSE",
        ">MASE",
        ">Skill",
        ">p",
        "Verdict",
    ]
    rows = [
        [
            row["unique_id"],
            row["model"],
            *(amount(row[name], 10 * row["naive_mae"] if row["points"] else None) for name in errors),
            *(figure(row[name], spec) for name, spec in ratios.items()),
            "; ".join(filter(None, ("" if row["model"] == "naive" and row["points"] else row["verdict"], row["note"]))),
        ]
        for row in leaderboard.to_dict("records")
    ]
    print_table(headings, rows)
