"""What the reader has to tell about a table: how it was understood, or why it was not."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from ...errors import InputError

_TOLERATED = 0.1


class NoTable(InputError):
    """There are no dated prices here, as on a sheet of notes. Other sheets may still have some."""


class Undecided(InputError):
    """The order of day and month is open. Another table that is read with this one may settle it."""


class Unreadable(InputError):
    """Too many cells are not what their column should hold. In a lesser sheet, that need not stop the file."""


@dataclass
class Findings:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    dayfirst: set[bool] = field(default_factory=set)
    """The orders of day and month that the cells prove."""
    swapped_dates: bool = False
    size: int = 0
    """The number of cells that hold something."""

    def unreadable(self, count: int, total: int, first: str, remedy: str) -> None:
        """A few bad cells are left out with a warning. Many mean that the table was not understood."""
        problem = first + (f", and {count - 1:,} more like it" if count > 1 else "")
        if count > max(1, _TOLERATED * total) or count == total:
            raise Unreadable(f"{problem}. {remedy}")
        self.warnings.append(f"{problem}: left out. {remedy}")


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put the name of the file or sheet before any complaint about it."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}" if place else str(error)) from None


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 or noun.endswith("s") else "s")
