"""brief.html: one A4 page, with no script and nothing to fetch."""

import math
from datetime import date
from typing import Any

import numpy as np

from ..prices.moves import PERIODS
from ..report.language import capitalized
from ..report.templates import template
from .facts import BasketFacts
from .sentences import Line, Writer, asset

# What fits the sheet. A section that is absent leaves its room to the moves.
_MOVES, _CEILINGS, _BASKETS, _WATCHED, _CAUTIONS = 6, 6, 2, 4, 4
_BASKET_LINES = (4, 2)
_SIZES = (11, 10.5, 10, 9.5, 9, 8.5, 8, 7.5, 7)
_WIDTH, _HEIGHT, _CHART = 490, 768, 105  # in points: within the margins of page.css, and the chart's height
_LETTER, _LEADING = 0.52, 1.35  # of the type's size, with room for wider fonts and for the space between sentences
_ROW, _FIXED_LINES = 1.35, 26  # in lines: a table's row; and the title, the headings and the notes together
_BARS, _BARS_AHEAD = 8, 2
_PLOT_TOP, _PLOT_HEIGHT = 14, 62  # in the chart's own units, with room for a figure above and below


def page(writer: Writer) -> str:
    facts = writer.facts
    baskets, ceilings = facts.baskets[:_BASKETS], facts.ceilings[:_CEILINGS]
    moves = facts.moves[: _MOVES + _CEILINGS - len(ceilings) + (0 if baskets else _MOVES)]
    lines = [writer.basket(basket)[:most] for basket, most in zip(baskets, _BASKET_LINES, strict=False)]
    watch = writer.watch()[:_WATCHED]
    cautions = writer.cautions()[:_CAUTIONS]
    sentences = [line for each in (cautions, watch, *lines[1:]) for line in each]
    chances = any(row["chance"] >= 0 for row in ceilings)
    return template("page.html.j2", asset).render(
        writer=writer,
        facts=facts,
        words=writer.words,
        say=writer.say,
        capitalized=capitalized,
        size=_type_size(len(moves) + len(ceilings), sentences, lines[0] if lines else []),
        cautions=cautions,
        moves=moves,
        periods=[period for period in PERIODS if any(np.isfinite(row[period]) for row in moves)],
        ceilings=ceilings,
        chances=chances,
        baskets=list(zip(baskets, lines, strict=True)),
        bars=_bars(writer, baskets[0]) if baskets else None,
        watch=watch,
        unproven=any(line.unproven for each in (watch, *lines) for line in each),
    )


def _type_size(rows: int, sentences: list[Line], beside_chart: list[Line]) -> float:
    """The largest, in points, at which it all fits."""

    def height(lines: list[Line], width: float, size: float) -> float:
        return _LEADING * size * sum(math.ceil(len(line.text) * _LETTER * size / width) for line in lines)

    for size in _SIZES:
        chart = max(height(beside_chart, _WIDTH / 2, size), _CHART) if beside_chart else 0
        if _LEADING * size * (_FIXED_LINES + _ROW * rows) + height(sentences, _WIDTH, size) + chart <= _HEIGHT:
            break
    return size


def _bars(writer: Writer, basket: BasketFacts) -> dict[str, Any]:
    """The latest weeks' index and the next ones', with heights in the chart's units."""
    shown = len(basket.weeks) - len(basket.ahead[_BARS_AHEAD:])
    weeks = basket.weeks[:shown][-_BARS:]
    figures = np.array([[week["change"], week["lo_80"], week["hi_80"], 0] for week in weeks])
    figures = np.where(np.isnan(figures), figures[:, :1], figures)
    heights = (_PLOT_TOP + _PLOT_HEIGHT * (figures.max() - figures) / (np.ptp(figures) or 1)).round(1)
    bars = [
        {"value": value, "low": low, "high": high, "falls": week["change"] < 0, "ahead": week["status"] == "forecast"}
        | {"figure": writer.words.number(week["change"], 2), "week": writer.say("short_week", week=week["week"])}
        | {"month": writer.words.month(date.fromisoformat(f"{week['month']}-01"), short=True)}
        for week, (value, low, high, _) in zip(weeks, heights.tolist(), strict=True)
    ]
    return {"zero": heights[0, -1], "bars": bars}
