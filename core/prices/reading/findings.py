"""What the reader has to tell about a table: how it was understood, or why it was not."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from ...errors import InputError
from ...text import command

_TOLERATED = 0.1


class NoTable(InputError):
    """There are no dated prices here, as on a sheet of notes. Other sheets may still have some."""


@dataclass(frozen=True)
class Rival:
    """Another way to read a file."""

    description: str
    settings: dict[str, Any]
    """The keys of `ReadSettings` that select it."""
    close: bool = False
    """It is nearly as good as the reading that was taken, and a warning said so."""

    @property
    def flags(self) -> str:
        words: list[str] = []
        for key, value in self.settings.items():
            for one in value if isinstance(value, list) else [value]:
                order = ["--dayfirst" if one else "--monthfirst"]
                words += order if key == "dayfirst" else [f"--{key.replace('_', '-')}", one]
        return command("read", flags=words).removeprefix("staplecast read ")


class Ambiguous(InputError):
    """The cells allow several readings and favour none."""

    def __init__(self, message: str, *rivals: Rival) -> None:
        super().__init__(message)
        self.rivals = rivals
        self.layout_key = ""


class Undecided(Ambiguous):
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
    rivals: list[Rival] = field(default_factory=list)
    headings: tuple[str, ...] = ()
    """The words of the first table's header, which stay the same from one download to the next."""

    @property
    def layout_key(self) -> str:
        return hashlib.sha256("\n".join(self.headings).encode(errors="replace")).hexdigest()[:16]

    def offer(self, description: str, doubt: str = "", **settings: object) -> None:
        """Keep a rival reading. A `doubt` makes it a close one, which is warned of."""
        self.rivals.append(rival := Rival(description, settings, bool(doubt)))
        if doubt:
            self.warnings.append(f"{doubt}. To {description[0].lower()}{description[1:]}, give {rival.flags}")

    def clear(self) -> None:
        vars(self).update(vars(Findings()))

    def absorb(self, other: "Findings") -> None:
        self.notes += other.notes
        self.warnings += other.warnings
        self.rivals += [rival for rival in other.rivals if rival not in self.rivals]
        self.dayfirst |= other.dayfirst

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
        error.args = (f"{place}: {error}" if place else str(error),)
        raise


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 or noun.endswith("s") else "s")
