"""Sites that are asked for a range of dates: what to ask for, and a long fetch that can resume."""

import json
import logging
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from rich.console import Console
from rich.markup import escape
from rich.progress import track

from ..errors import StaplecastWarning
from ..prices.series import series_table
from ..settings.sources import Feed
from ..store.files import digest, read_table, save_table
from ..store.progress import Progress
from ..text import listed
from .batch import Batch, FetchContext, SourceError

log = logging.getLogger(__name__)
_PATIENCE = timedelta(days=31)  # how long days without any price are asked for again


class Quote(NamedTuple):
    unique_id: str
    ds: date
    y: float
    unit: str


@dataclass(frozen=True)
class Stream:
    """What one request can bring, given a first and a last date."""

    parts: tuple[str, ...]
    """Names for what it covers, under which progress is remembered. A new part has its history fetched."""
    fetch: Callable[[date, date], Iterable[Quote]]


class _Request(NamedTuple):
    stream: Stream
    first: date
    last: date


def fetch_ranges(
    label: str, feed: Feed, streams: Sequence[Stream], context: FetchContext, *, per: str, years: int
) -> Batch:
    """Fetch a period `per` ("D" or "M") at a time, by default from `years` ago."""
    today, spool = context.today, context.spool / digest(label)
    start = feed.start or date(today.year - years, today.month, 1)
    requests = [request for stream in streams for request in _requests(stream, start, feed, context, per)]
    replies: dict[Stream, list[pd.DataFrame]] = {stream: [_table([])] for stream in streams}
    for request in _with_progress(requests, label):
        replies[request.stream].append(_spooled(request, spool, today - timedelta(days=feed.reread_days)))
    tables, spans = [], {}
    for stream, pieces in replies.items():
        tables.append(pd.concat(pieces))
        newest = tables[-1]["ds"].max().date() if len(tables[-1]) else date.min
        for part in stream.parts:
            first, last = context.progress.span(part) or (start, start)
            spans[part] = [str(min(first, start)), str(max(last, newest, today - _PATIENCE))]
    quotes = pd.concat(tables).sort_values(["unique_id", "ds"], ignore_index=True)
    if quotes.empty:
        log.info("%s has no prices for the dates asked for.", label)
    units = dict(zip(quotes["unique_id"], quotes["unit"], strict=True))
    series = series_table(units).assign(unit=[f"Rp/{unit}".removesuffix("/") for unit in units.values()])
    progress = Progress(spans=spans, units=units)
    return Batch(label, _in_latest_unit(quotes, units, label), progress, spool, series.astype({"unit": "str"}))


def pick(wanted: Iterable[str], known: dict[str, str], what: str) -> dict[str, str]:
    """Of the site's names by id, those that the user gave by name, in any case, or by id."""
    ids = {plain(name).casefold(): key for key, name in known.items()} | {key: key for key in known}
    if unknown := [name for name in wanted if plain(name).casefold() not in ids]:
        raise SourceError(f"The site has no {what} {listed(unknown)}. Choose from {listed(known.values(), most=80)}.")
    return {key: known[key] for key in (ids[plain(name).casefold()] for name in wanted)}


def plain(text: str) -> str:
    return " ".join(text.split())


def parsed_json(content: bytes) -> Any:
    try:
        return json.loads(content)
    except ValueError:
        raise unexpected(f"it is cut short or not JSON, and begins {content[:60].decode(errors='replace')!r}") from None


def unexpected(detail: str) -> SourceError:
    return SourceError(
        f"The reply is not the expected table: {detail}. The site may be down, or its layout may have changed; "
        "until it is mended, import its exports as files."
    )


def _requests(stream: Stream, start: date, feed: Feed, context: FetchContext, per: str) -> list[_Request]:
    """The newest first, so that a mistake in the settings shows at once."""
    known = [span for part in stream.parts if (span := context.progress.span(part))]
    ranges = [(start, context.today)]
    if len(known) == len(stream.parts):
        resume = max(start, min(last for _, last in known) - timedelta(days=feed.reread_days))
        earlier = min(resume, max(first for first, _ in known)) - timedelta(days=1)
        ranges = [(resume, context.today), (start, earlier)]
    return [
        _Request(stream, max(first, period.start_time.date()), min(last, period.end_time.date()))
        for first, last in ranges
        if first <= last
        for period in pd.period_range(first, last, freq=per)[::-1]
    ]


def _spooled(request: _Request, spool: Path, settled: date) -> pd.DataFrame:
    """Replies too old to be revised are kept on disk until their prices reach the history."""
    stream, first, last = request
    file = spool / f"{digest(stream.parts, first, last)}.parquet"
    if file.exists():
        return read_table(file)
    table = _table([quote for quote in stream.fetch(first, last) if first <= quote.ds <= last])
    if len(table) and last < settled:
        save_table(file, table)
    return table


def _table(quotes: list[Quote]) -> pd.DataFrame:
    types = {"unique_id": "str", "ds": "datetime64[us]", "y": "float64", "unit": "str"}
    return pd.DataFrame(quotes, columns=list(types)).astype(types)


def _in_latest_unit(quotes: pd.DataFrame, units: dict[str, str], label: str) -> pd.DataFrame:
    same = quotes["unit"] == quotes["unique_id"].map(units)
    if not same.all():
        names = listed(quotes["unique_id"][~same].unique())
        warnings.warn(f"{label}: left out earlier prices of {names} in another unit.", StaplecastWarning, stacklevel=2)
    return quotes[same].drop(columns="unit")


def _with_progress(requests: list[_Request], label: str) -> Iterator[_Request]:
    """A bar on a terminal; in a log, a line for each tenth."""
    if sys.stderr.isatty():
        yield from track(requests, f"Fetching {escape(label)}", console=Console(stderr=True), transient=True)
        return
    every = max(10, len(requests) // 10)
    for done, request in enumerate(requests):
        if done % every == 0:
            log.info("Fetching %s: request %d of %d.", label, done + 1, len(requests))
        yield request
