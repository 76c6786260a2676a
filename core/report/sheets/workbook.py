"""forecasts.xlsx: what each sheet holds."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ...prices.moves import PERIODS, RUN_UP
from ...store.files import row_count
from ...store.published import Published
from .. import sentences
from ..charts import some_steps
from ..heat_map import has_heat_map, heat_grid
from ..language import Language
from ..notices import notices
from ..outlook import PAST, change_of, levels_of, positions, price_columns, rounded, with_series
from ..sections.baskets import basket_record
from ..sections.ceilings import ceilings_of, crossing_record
from .book import EXCEL_ROWS, Book, Column

_UNIT = Column("unit", "text", 10)


def write_workbook(path: Path, published: Published, outlook: pd.DataFrame, words: Language) -> None:
    book = Book(path, words, published.today, _headings(published, words))
    name = Column("unique_id", "text", min(max(outlook["unique_id"].str.len().max() + 2, 16), 60))
    about = _about(published, outlook, words)
    # Each writes its sheet, if it has anything to show, and yields what the last sheet should say of it.
    for sheet in (_summary, _forecasts, _changes, _ceilings, _baskets, _run_ups):
        about.extend(sheet(book, name, published, outlook))
    for notice in notices(published, words):
        about += ["", notice.title]
        about += [" ".join([line.text, *map(" ".join, line.remedies)]) for line in notice.lines]
    book.add_lines("about", about)
    book.close()


def _headings(published: Published, words: Language) -> dict[str, str]:
    threshold = words.threshold(published.settings.spike_threshold)
    headings = {name: words.say(f"columns.{name}", threshold=threshold, level="") for name in words.words["columns"]}
    levels = {*levels_of(published.summary), 80}  # a basket's range is always of 80%
    return headings | {f"{end}_{n}": words.say(f"columns.{end}", level=n) for end in ("lo", "hi") for n in levels}


def _about(published: Published, outlook: pd.DataFrame, words: Language) -> list[str]:
    dates = {"data": words.date(outlook["last_ds"].max()), "today": words.date(published.today)}
    return [
        words.say("top.title"),
        *([words.say("top.synthetic")] if published.synthetic else []),
        words.say("sheets.dates", **dates),
        sentences.ranking_rule(published.settings.spike_threshold, words),
    ]


def _summary(book: Book, name: Column, published: Published, outlook: pd.DataFrame) -> Iterator[str]:
    words, prices = book.words, price_columns(outlook)
    notes, marks = sentences.quality_notes(published, words), words.words["list"]
    summary = rounded(outlook, ["last_y", *prices, "month_mean"], outlook).assign(
        watched=np.select([outlook["doubted"], outlook["watched"]], [marks["doubted"], marks["watch"]], ""),
        month_change=outlook["month_change"].mask(outlook["rate"], outlook["month_mean"] - outlook["month_before"]),
        verdict=[words.say(f"verdicts.{sentences.VERDICTS[verdict]}") for verdict in outlook["verdict"]],
        notes=[" ".join(notes[series]) for series in outlook["unique_id"]],
    )
    forecast, *ranges = (Column(price, "price") for price in prices)
    months = outlook["month_mean"].notna().any()
    columns = [
        *(name, Column("watched", "text", 11), Column("last_ds", "date"), Column("last_y", "price")),
        *(Column("ds", "date"), forecast, Column("change", "change"), Column("spike_chance", "chance"), *ranges),
        *([Column("month_mean", "price"), Column("month_change", "change")] if months else []),
        *(Column("verdict", "text", 24), Column("skill", "gain"), Column("notes", "text", 80), _UNIT),
    ]
    book.add_table("summary", [summary], columns)
    yield sentences.range_guide(outlook, words)
    yield from (words.say(f"guide.{term}") for term in ("month", "backtest"))


def _forecasts(book: Book, name: Column, published: Published, outlook: pd.DataFrame) -> Iterator[str]:
    """If the sheet cannot hold every step, each series keeps as many as fit, evenly spread."""
    prices, count = price_columns(outlook), row_count(published.file("forecasts"))
    most = EXCEL_ROWS // len(outlook)

    def shown(forecasts: pd.DataFrame) -> pd.DataFrame:
        if count > EXCEL_ROWS:
            forecasts = some_steps(forecasts.assign(step=forecasts.groupby("unique_id").cumcount() + 1), most)
        decimals = outlook["decimals"].to_numpy()[positions(forecasts, outlook["unique_id"])]
        return rounded(forecasts, prices, outlook).assign(decimals=decimals)

    columns = [name, Column("ds", "date"), *(Column(price, "price") for price in prices)]
    columns += [Column("model", "text"), Column("note", "text", 60)]
    book.add_table("forecasts", map(shown, published.batches("forecasts")), columns)
    if count > EXCEL_ROWS:
        yield book.words.say("sheets.thinned", most, total=book.words.number(count))


def _changes(book: Book, name: Column, published: Published, outlook: pd.DataFrame) -> Iterator[str]:
    moves = with_series(published.moves, outlook)
    table = outlook.drop(columns=["last_ds", "last_y"])
    # Where a series has moves, they end at its last believed price.
    latest = pd.concat([outlook[["unique_id", "last_ds", "last_y"]], _renamed(moves, ds="last_ds", y="last_y")])
    table = table.merge(latest.drop_duplicates("unique_id", keep="last"), on="unique_id", how="left")
    columns = [name, Column("commodity", "text", 24), Column("place", "text", 20), _UNIT]
    columns += [Column("last_ds", "date"), Column("last_y", "price")]
    for period in PERIODS:
        before = _renamed(moves[moves["period"] == period], before_y=f"before_{period}")
        table = table.merge(before, on="unique_id", how="left")
        columns += [Column(f"before_{period}", "price"), Column(PAST[period], "change")]
    book.add_table("changes", [rounded(table, [c.name for c in columns if c.kind == "price"], outlook)], columns)
    yield book.words.say("guide.past")
    if has_heat_map(outlook):
        measures = [column for column in (*PAST.values(), "change") if outlook[column].notna().any()]
        book.add_grids("heat_map", {book.words.say(f"heat.{name}"): heat_grid(outlook, name) for name in measures})


def _renamed(table: pd.DataFrame, **names: str) -> pd.DataFrame:
    return table[["unique_id", *names]].rename(columns=names)


def _ceilings(book: Book, name: Column, published: Published, outlook: pd.DataFrame) -> Iterator[str]:
    ceilings, words = ceilings_of(published, outlook), book.words
    if len(ceilings):
        columns = [name, _UNIT, Column("last_ds", "date"), Column("last_y", "price"), Column("ceiling", "price")]
        columns += [Column("gap", "gain"), Column("grade", "text"), Column("chance", "chance"), Column("ds", "date")]
        book.add_table("ceilings", [ceilings.assign(grade=ceilings["grade"].map(words.words["grades"]))], columns)
        yield f"{words.say('ceilings.about')} {crossing_record(ceilings, words)}"


def _baskets(book: Book, name: Column, published: Published, outlook: pd.DataFrame) -> Iterator[str]:
    baskets, words = published.optional("baskets"), book.words
    if baskets is None or baskets.empty:
        return
    kept = baskets.sort_values("ds", kind="stable").tail(EXCEL_ROWS).sort_index()
    table = kept.rename(columns={"ds": "friday", "change": "basket_change"}).assign(
        commodity=kept["commodity"].replace("", words.say("baskets.whole")),
        status=kept["status"].map(words.words["baskets"]),
        decimals=0 if kept["cost"].min() >= 1000 else 2,
    )
    columns = [Column("basket", "text", 16), Column("place", "text", 20), Column("month", "text", 9)]
    columns += [Column("week", "whole", 9), Column("friday", "date"), Column("commodity", "text", 26)]
    figures = ("weight", "basket_change", "contribution", "fluctuation", "lo_80", "hi_80")
    columns += [*(Column(figure, "figure") for figure in figures), Column("status", "text")]
    book.add_table("baskets", [table], columns + [Column("cost", "price")] * int(kept["cost"].notna().any()))
    yield f"{words.say('baskets.about')} {basket_record(published.table('basket_scores'), words)}"
    if len(kept) < len(baskets):
        yield words.say("sheets.baskets_cut", len(baskets) - len(kept))


def _run_ups(book: Book, name: Column, published: Published, outlook: pd.DataFrame) -> Iterator[str]:
    run_ups, words = with_series(published.run_ups, outlook), book.words
    if len(run_ups):
        feasts = run_ups["feast"].map(words.words["feasts"])
        table = rounded(run_ups, ["before_y", "y"], outlook).assign(feast=feasts, change=change_of(run_ups))
        columns = [name, _UNIT, Column("feast", "text"), Column("held", "date"), Column("before_ds", "date")]
        columns += [Column("before_y", "price"), Column("eve_ds", "date"), Column("eve_y", "price")]
        table = table.rename(columns={"ds": "eve_ds", "y": "eve_y"})
        book.add_table("run_ups", [table], [*columns, Column("change", "change")])
        yield words.say("run_ups.sheet", RUN_UP)
