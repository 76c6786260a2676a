"""A file read as the user chose for its layout. Only a first reading tells which layout it has."""

from dataclasses import replace

from ....errors import InputError
from ..findings import Ambiguous, Findings
from ..formats.sources import Input
from .extraction import Request
from .sheets import read_input
from .table import Table


def read_as_chosen(source: Input, request: Request, findings: Findings) -> Table:
    """A chosen sheet has a layout of its own, and so may have choices of its own. Given settings overrule them."""
    given = request.settings
    try:
        table = read_input(source, request, findings)
        if (key := findings.layout_key) not in given.layouts:
            return table
    except InputError as error:
        key = (error.layout_key if isinstance(error, Ambiguous) else "") or findings.layout_key
        if key not in given.layouts:
            raise
    others = dict(given.layouts)
    chosen = others.pop(key).model_dump(exclude_defaults=True)
    settings = given.model_copy(update=chosen | given.model_dump(exclude_defaults=True) | {"layouts": others})
    findings.clear()
    try:
        table = read_as_chosen(source, replace(request, settings=settings), findings)
    except InputError as error:
        error.args = (f"{error} It was read as chosen for its layout, in [read.layouts.{key}].",)
        raise
    if chosen:
        findings.notes.append(f"As chosen for its layout, in [read.layouts.{key}]: {', '.join(chosen)}")
    return table
