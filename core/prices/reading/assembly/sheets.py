"""From one file or data frame to one table: which of its sheets and blocks are read, and how they join."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import PurePath

import numpy as np
import pandas as pd

from ....errors import InputError
from ....text import listed
from ..cells.grid import Grid, Kind
from ..findings import Ambiguous, Findings, NoTable, Undecided, Unreadable, located
from ..formats import open_sheets
from ..formats.frames import frame_grid
from ..formats.sheet import Sheet
from ..formats.sources import Input
from ..limits import check_values
from ..tables.blocks import split_blocks
from .extraction import Request
from .joining import join
from .judging import read_table
from .standard import STANDARD, is_standard, standard_table
from .table import Table


@dataclass(eq=False)
class Piece:
    """A file, a sheet or a block, and what came of reading it."""

    name: str
    read: Callable[[Request, Findings], Table]
    findings: Findings = field(default_factory=Findings)
    table: Table | None = None
    failure: InputError | None = None

    def attempt(self, request: Request) -> None:
        self.findings, self.failure = Findings(), None
        try:
            with located(self.name):
                self.table = self.read(request, self.findings)
        except InputError as error:
            if isinstance(error, Ambiguous):
                error.layout_key = error.layout_key or self.findings.layout_key
            if not isinstance(error, NoTable | Undecided | Unreadable):
                raise
            self.failure = error


def read_pieces(pieces: list[Piece], request: Request) -> None:
    """Read each. One whose order of day and month is open takes that on which the others agree."""
    for piece in pieces:
        piece.attempt(request)
    orders = {order for piece in pieces if not piece.failure for order in piece.findings.dayfirst}
    for piece in pieces:
        if isinstance(piece.failure, Undecided):
            if len(orders) > 1 or (not orders and request.usual_dayfirst is None):
                raise piece.failure
            dayfirst = next(iter(orders), request.usual_dayfirst)
            piece.attempt(replace(request, settings=request.settings.model_copy(update={"dayfirst": dayfirst})))
            piece.findings.notes = [note for note in piece.findings.notes if not note.startswith("Date order")]
            order = f"{'day' if dayfirst else 'month'} first"
            if orders:
                piece.findings.warnings.append(
                    f"Its dates were read {order}, as those of the other tables are. "
                    "To be sure, give --dayfirst or --monthfirst."
                )
            else:
                piece.findings.notes.append(f"Date order: {order}, as in earlier files")


def read_input(source: Input, request: Request, findings: Findings) -> Table:
    if isinstance(source.origin, pd.DataFrame):
        return _read_frame(source.origin, request, findings)
    sheets = _chosen(open_sheets(source.content(), request.settings.encoding, findings), request.settings.sheet)
    request = replace(request, hints=(PurePath(source.name).stem,))
    if len(sheets) == 1 and not sheets[0].name:
        return _read_sheet(sheets[0], request, findings)
    pieces = [Piece(f"sheet {sheet.name!r}", partial(_read_sheet, sheet)) for sheet in sheets]
    read_pieces(pieces, request)
    names = {piece.name: sheet.name for piece, sheet in zip(pieces, sheets, strict=True)}
    return _joined(pieces, lambda piece, _: names[piece.name], " (see --sheet)", findings)


def _chosen(sheets: list[Sheet], wanted: str | None) -> list[Sheet]:
    if not sheets:
        raise NoTable("It holds no sheet or table. Check that the download is complete.")
    if wanted is None or (len(sheets) == 1 and not sheets[0].name):
        return [sheet for sheet in sheets if not sheet.hidden] or sheets
    if found := [sheet for sheet in sheets if sheet.name.strip().casefold() == wanted.strip().casefold()]:
        return found[:1]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(sheets):
        return [sheets[int(wanted) - 1]]
    raise InputError(f"There is no sheet {wanted!r}. Give --sheet one of {listed((s.name for s in sheets), most=12)}.")


def _read_sheet(sheet: Sheet, request: Request, findings: Findings) -> Table:
    content, request = sheet.load(), replace(request, hints=(sheet.name, *request.hints))
    if not isinstance(content, Grid):
        return _read_frame(content, request, findings)
    check_values(int(np.count_nonzero(content.kinds == Kind.NUMBER)))
    return _read_grid(content, request, findings)


def _read_frame(frame: pd.DataFrame, request: Request, findings: Findings) -> Table:
    if is_standard(frame, request.drivers) and not _names_columns(request):
        return standard_table(frame, request.drivers, findings)
    return _read_grid(frame_grid(frame), request, findings)


def _names_columns(request: Request) -> bool:
    return bool(request.settings.date_column or request.settings.value_column or request.settings.key_columns)


def _read_grid(grid: Grid, request: Request, findings: Findings) -> Table:
    findings.size = int(np.count_nonzero(grid.codes))
    if not findings.size:
        raise NoTable("It is empty. Check that the download is complete.")
    if set(STANDARD) <= set(grid.cells.texts(grid.codes[0])):
        given = request.settings
        named = {"key_columns": given.key_columns or ("unique_id",), "value_column": given.value_column or ("y",)}
        settings = given.model_copy(update=named | {"date_column": given.date_column or "ds"})
        return read_table(grid, replace(request, settings=settings, verbatim=True), findings)
    blocks = split_blocks(grid)
    blocks = [block for block in blocks if len(blocks) == 1 or Kind.NUMBER in block.kinds]
    if len(blocks) <= 1:
        return read_table(blocks[0] if blocks else grid, request, findings)
    pieces = [
        Piece(f"the table at row {block.rows[0]}, column {block.columns[0]}", partial(_read_block, block))
        for block in blocks
    ]
    read_pieces(pieces, request)
    return _joined(pieces, lambda _, table: table.titles[-1] if table.titles else "table", "", findings)


def _read_block(block: Grid, request: Request, findings: Findings) -> Table:
    findings.size = int(np.count_nonzero(block.codes))
    return read_table(block, request, findings)


def _joined(pieces: list[Piece], name: Callable[[Piece, Table], str], remedy: str, findings: Findings) -> Table:
    """The largest of the pieces, and those that share its layout."""
    read = [(piece, piece.table) for piece in pieces if piece.table is not None]
    main = max(pieces, key=lambda piece: piece.findings.size)
    if main.failure and (not read or isinstance(main.failure, Unreadable)):
        raise main.failure
    largest = max((table for _, table in read), key=lambda table: len(table.values))
    taken = [(piece, table) for piece, table in read if table.shape.suits(largest.shape)]
    findings.headings = next(piece.findings.headings for piece, table in read if table is largest)
    findings.notes.append(f"Read: {_named([piece for piece, _ in taken])}")
    if other := [piece for piece, table in read if not table.shape.suits(largest.shape)]:
        findings.warnings.append(f"Left out, having another layout: {_named(other)}{remedy}.")
        for piece, table in read if remedy else []:
            if piece in other:
                findings.offer(f"Read {piece.name}", sheet=name(piece, table))
    for piece in pieces:
        if isinstance(piece.failure, NoTable) and piece.findings.size < max(main.findings.size / 10, 5):
            findings.notes.append(f"Left out, without dated prices: {piece.name}")
        elif piece.failure:
            findings.warnings.append(f"Left out {piece.failure}")
    _gather([piece for piece, _ in taken], findings)
    return join([table for _, table in taken], [[name(piece, table)] for piece, table in taken], findings)


def _named(pieces: list[Piece]) -> str:
    return ", ".join(piece.name for piece in pieces[:8]) + (f" and {len(pieces) - 8:,} more" if pieces[8:] else "")


def _gather(pieces: list[Piece], findings: Findings) -> None:
    """What several pieces have in common is said once."""
    for kind in ("notes", "warnings"):
        speakers: dict[str, list[Piece]] = {}
        for piece in pieces:
            for line in getattr(piece.findings, kind):
                speakers.setdefault(line, []).append(piece)
        lines = [line if len(who) == len(pieces) else f"{line} [{_named(who)}]" for line, who in speakers.items()]
        getattr(findings, kind).extend(lines)
    for piece in pieces:
        findings.dayfirst |= piece.findings.dayfirst
        findings.rivals += [rival for rival in piece.findings.rivals if rival not in findings.rivals]
