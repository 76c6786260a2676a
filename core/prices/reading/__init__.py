"""One general reader, in steps.

formats    names -> files -> sheets
cells      a sheet -> a grid, in which each distinct cell is parsed once
tables     a grid -> the tables on it, and the ways in which their dates may run
dates      one such layout -> the date of each cell
roles      its columns -> their profiles, and which may be prices or name a series
assembly   those proposals -> whole readings, the best of them, and one long table of all files
"""

import datetime as dt
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import PurePath
from typing import Literal

import pandas as pd

from ...errors import InputError, StaplecastWarning
from ...settings.read import ReadSettings
from ..series import attach
from .assembly.chosen import read_as_chosen
from .assembly.extraction import Request
from .assembly.joining import join
from .assembly.long_table import descriptions, long_table, summary
from .assembly.selection import select
from .assembly.sheets import Piece, read_pieces
from .assembly.standard import STANDARD
from .findings import Ambiguous, Findings, NoTable, Rival
from .formats.sources import Download, Source, find_inputs

__all__ = ["Ambiguous", "Choice", "Download", "Reading", "Rival", "Source", "read_prices", "read_tables", "select"]


@dataclass(frozen=True)
class Choice:
    """A file that could be read in other ways too."""

    file: str
    layout_key: str
    """The same for every file with this header, so that a choice can be remembered."""
    taken: str
    rivals: list[Rival]


@dataclass(frozen=True)
class Reading:
    prices: pd.DataFrame
    """unique_id, ds, y and the named drivers, in order of series and time. Repeated dates of a file are kept."""
    remarks: list[str]
    series: pd.DataFrame
    """unique_id, commodity, place, unit, rate."""
    ceilings: pd.DataFrame
    """unique_id, ds, ceiling: a row wherever a series' ceiling starts or changes."""
    dayfirst: bool | None
    """The order of day and month, if it was given or the cells proved one and the same."""
    choices: list[Choice]
    layout_keys: list[str]
    """Of all the files that were read."""

    @property
    def notes(self) -> list[str]:
        """How each file was understood, and what came of them all."""
        return self.remarks + summary(self.prices) + descriptions(self.series, self.ceilings)


def read_prices(
    source: Source | Sequence[Source],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    layout: Literal["down", "across"] | None = None,
    date_column: str | int | None = None,
    value_column: str | int | Sequence[str | int] = (),
    key_columns: str | int | Sequence[str | int] = (),
    dayfirst: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    series: str | Sequence[str] = (),
    start: str | dt.date | None = None,
    end: str | dt.date | None = None,
    drivers: str | Sequence[str] = (),
) -> pd.DataFrame:
    """Read prices as they were downloaded or typed, into one long table: `unique_id, ds, y`.

    `source` is a file, a folder, a pattern such as "prices/*.xlsx", a data frame, or a list of these. The
    keywords from `sheet` to `decimal` each override a guess; sheets and columns go by name, or by number from 1.
    `series`, `start` and `end` select. `drivers` names further columns to keep beside `y`.

    Raises `InputError` where a file is unreadable or ambiguous, and warns with `StaplecastWarning` of whatever
    was mended or left out.
    """
    overrides = {
        **{"sheet": sheet, "encoding": encoding, "layout": layout, "dayfirst": dayfirst, "decimal": decimal},
        **{"date_column": date_column, "value_column": value_column, "key_columns": key_columns},
        **{"series": series, "start": start, "end": end},
    }
    settings = ReadSettings.checked(overrides, "read_prices")
    reading = read_tables(source, settings, [drivers] if isinstance(drivers, str) else drivers)
    attach(reading.prices, reading.series)
    return reading.prices


def read_tables(
    sources: Source | Sequence[Source],
    settings: ReadSettings,
    drivers: Sequence[str] = (),
    usual_dayfirst: bool | None = None,
) -> Reading:
    """`usual_dayfirst` settles the order of day and month only where the cells leave it open."""
    drivers = list(dict.fromkeys(drivers))
    if taken := set(drivers) & set(STANDARD):
        raise InputError(
            f"{taken.pop()!r} is a column of the price table, so a driver cannot have that name. Rename it."
        )
    inputs = find_inputs(sources)
    pieces = [Piece(source.name, partial(read_as_chosen, source)) for source in inputs]
    read_pieces(pieces, Request(settings, drivers, usual_dayfirst=usual_dayfirst))
    for source, piece in zip(inputs, pieces, strict=True):
        stray = isinstance(piece.failure, NoTable) and not source.named and not all(other.failure for other in pieces)
        if piece.failure and not stray:
            raise piece.failure

    overall = Findings()
    for piece in pieces:
        overall.warnings += [f"Left out {piece.failure}"] if piece.failure else []
        overall.warnings += [f"{piece.name}: {warning}" for warning in piece.findings.warnings]
        overall.notes += [] if piece.failure else [piece.name, *(f"  {note}" for note in piece.findings.notes)]
        others = [rival for rival in piece.findings.rivals if not rival.close and len(rival.flags) < 200]
        overall.notes += [f"  Another reading: {rival.description} ({rival.flags})" for rival in others]
    read = [(PurePath(piece.name), piece.table) for piece in pieces if piece.table is not None]
    names = [[path.stem, f"{path.parent.name}/{path.stem}".lstrip("/"), path.as_posix()] for path, _ in read]
    table = join([table for _, table in read], names, overall)
    for warning in overall.warnings:
        warnings.warn(warning, StaplecastWarning, stacklevel=3)
    prices, series, ceilings = long_table(table, drivers)
    prices = select(prices, settings, series)
    if settings.series or drivers or settings.start or settings.end:
        names = prices["unique_id"].unique()
        series, ceilings = (rows[rows["unique_id"].isin(names)].reset_index(drop=True) for rows in (series, ceilings))
    orders = {order for piece in pieces for order in piece.findings.dayfirst}
    choices = [_choice(piece) for piece in pieces if piece.findings.rivals and not piece.failure]
    dayfirst = orders.pop() if len(orders) == 1 else settings.dayfirst
    layout_keys = [piece.findings.layout_key for piece in pieces if not piece.failure]
    return Reading(prices, overall.notes, series, ceilings, dayfirst, choices, layout_keys)


def _choice(piece: Piece) -> Choice:
    taken = next((note for note in piece.findings.notes if note.startswith("Layout: ")), "").removeprefix("Layout: ")
    return Choice(piece.name, piece.findings.layout_key, taken, piece.findings.rivals)
