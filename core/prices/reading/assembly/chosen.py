"""A file read as the user chose for its layout. Only a first reading tells which layout it has."""

from dataclasses import replace

from ....errors import InputError
from ..findings import Ambiguous, Findings
from ..formats.sources import Input
from .extraction import Request
from .sheets import read_input
from .table import Table


def read_as_chosen(source: Input, request: Request, findings: Findings) -> Table:
    """A chosen sheet has a layout of its own, and so may have choices of its own."""
    layouts, settings = dict(request.settings.layouts), request.settings
    while True:
        tried, outcome = Findings(), list[Table]()
        try:
            outcome.append(read_input(source, replace(request, settings=settings), tried))
            key = tried.layout_key
        except InputError as error:
            key = (error.layout_key if isinstance(error, Ambiguous) else "") or tried.layout_key
            if key not in layouts:
                findings.headings = tried.headings
                raise
        if key not in layouts:
            vars(findings).update(vars(tried), notes=findings.notes + tried.notes)
            return outcome[0]
        chosen = layouts.pop(key).model_dump(exclude_defaults=True)
        settings = settings.model_copy(update=chosen | request.settings.model_dump(exclude_defaults=True))
        findings.notes.append(f"As chosen for this layout, in [read.layouts.{key}]: {', '.join(chosen)}")
