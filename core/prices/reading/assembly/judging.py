"""Each layout that a table may have is read in full, and judged by what it makes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....arrays import Dates
from ....errors import InputError
from ..cells.grid import Grid
from ..dates.order import calendar_fill
from ..findings import Findings, NoTable, Unreadable
from ..tables.layout import Layout, propose_layouts
from ..tables.snapshot import with_its_date
from .extraction import Request, extract
from .table import Table

_CLOSE = 0.5
"""A reading that scores within this of the best one is named in a warning."""


@dataclass(frozen=True)
class Candidate:
    layout: Layout
    table: Table
    findings: Findings

    @cached_property
    def dates(self) -> Dates:
        return np.unique(self.table.dates)

    @cached_property
    def score(self) -> float:
        """The weights make a clash on every date outweigh all else, and let headings decide only close cases."""
        table = self.table
        inside, repeated = np.diff(table.series) == 0, table.repeats()
        clashes = np.count_nonzero(repeated & (np.diff(table.values) != 0)) / len(table.values)
        length = (len(table.values) - np.count_nonzero(repeated)) / (1 + np.count_nonzero(~inside))
        sizes = np.abs(table.values[1:]) + np.abs(table.values[:-1]) + 1e-12
        steps = (2 * np.abs(np.diff(table.values)) / sizes)[inside]
        step = np.median(steps) if len(steps) else 0.25  # single prices show neither calm nor leaps
        return float(
            -6 * np.sqrt(clashes)  # one price for a series and date
            + 2 * calendar_fill(self.dates)  # a regular calendar
            + length / len(self.dates)  # which the series share
            + 0.5 * np.log(length)  # series that last
            - np.log(step + 0.05)  # and move as prices do
            - 0.25 * len(self.findings.warnings)  # no column or cell left unexplained
            + self.layout.trust
        )

    def agrees_with(self, other: "Candidate") -> bool:
        """Whether the two differ at most in which day of a period they date it on."""
        step = np.diff(self.dates).astype(int).max(initial=7)
        shift = np.abs((self.dates[[0, -1]] - other.dates[[0, -1]]).astype(int)).max()
        return bool(shift <= 1.1 * step and 0.8 < len(self.dates) / len(other.dates) < 1.25)


def read_table(grid: Grid, request: Request, findings: Findings) -> Table:
    """The best reading. Its rivals, and what there is to say of it, are added to `findings`."""
    candidates = _candidates(_layouts(grid, request, findings), request, findings)
    best, *rivals = sorted(candidates, key=lambda one: -one.score) if candidates[1:] else candidates
    if not request.settings.key_columns:
        _check_sound(best.table)
    findings.absorb(best.findings)
    for rival in rivals:
        if np.array_equal(rival.dates, best.dates) or rival.score < best.score - 4 * _CLOSE:
            continue
        close = rival.score > best.score - _CLOSE and not best.agrees_with(rival)
        doubt = f"The dates are taken from {best.layout.dated_by}, but {rival.layout.dated_by} would do too"
        findings.offer(f"Take the dates from {rival.layout.dated_by}", doubt * close, **rival.layout.settings)
    if best.layout.grid.cells is not grid.cells:  # a sheet of averages is such a list too, so it joins only its like
        return replace(best.table, shape=replace(best.table.shape, direction="list"))
    return best.table


def _check_sound(table: Table) -> None:
    """Several quotes on a date are usual. Where most are twice or half the one before, they are not of one thing."""
    repeated = table.repeats()
    if np.count_nonzero(repeated) < max(len(repeated) / 2, 10) or table.values.min() <= 0:
        return
    apart = repeated & (np.abs(np.diff(np.log(table.values))) > np.log(2))
    if np.count_nonzero(apart) > np.count_nonzero(repeated) / 2:
        at = int(np.argmax(apart))
        raise Unreadable(
            f"No column was found that tells apart unlike prices of one date, such as {table.values[at]:.10g} and "
            f"{table.values[at + 1]:.10g} on {table.dates[at]}. Name the columns with --key-columns, --date-column "
            "and --value-column."
        )


def _layouts(grid: Grid, request: Request, findings: Findings) -> list[Layout]:
    try:
        return propose_layouts(grid, request.settings)
    except NoTable:
        if not request.settings.date_column and (dated := with_its_date(grid, request.hints, findings)):
            return propose_layouts(dated, request.settings)
        raise


def _candidates(layouts: list[Layout], request: Request, findings: Findings) -> list[Candidate]:
    """Where the likeliest layout is ambiguous or damaged, that is said: a poorer one must not stand in for it."""
    findings.headings = findings.headings or layouts[0].headings
    found, failures = [], []
    for layout in layouts:
        own = Findings()
        try:
            found.append(Candidate(layout, extract(layout, request, own), own))
        except InputError as error:
            failures.append(error)
            if layout is layouts[0] and layout.trust >= 0 and not isinstance(error, NoTable):
                raise
    if not found:
        raise failures[0]
    return found
