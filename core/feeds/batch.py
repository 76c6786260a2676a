"""What a source is given, and what it hands back."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import pandas as pd

from ..errors import StaplecastError
from ..prices.reading import Reading
from ..settings.read import ReadSettings
from ..store.progress import Progress


class SourceError(StaplecastError):
    """A source gave no prices that can be trusted. The other sources go on."""


@dataclass(frozen=True)
class FetchContext:
    today: date
    progress: Progress
    spool: Path
    """A folder for the pieces of a long fetch, from which it resumes."""
    read: ReadSettings = field(default_factory=ReadSettings)
    drivers: tuple[str, ...] = ()

    def reading(self, own: ReadSettings | None) -> ReadSettings:
        """The general reading settings, with those that a source sets for itself."""
        return self.read.model_copy(update=own.model_dump(exclude_unset=True)) if own else self.read


@dataclass(frozen=True)
class Batch:
    source: str
    prices: pd.DataFrame
    progress: Progress = field(default_factory=Progress)
    """What to remember once the prices are in the history."""
    spool: Path | None = None
    """The pieces that it was made from, which go once it has been taken in or refused."""
    series: pd.DataFrame | None = None
    ceilings: pd.DataFrame | None = None
    """What the source said of its series, as in `Reading`."""
    identity: str = ""
    """The same for each version of a file on disk."""

    @classmethod
    def of(cls, source: str, reading: Reading, progress: Progress | None = None) -> "Batch":
        return cls(source, reading.prices, progress or Progress(), series=reading.series, ceilings=reading.ceilings)


@dataclass(frozen=True)
class Failure:
    source: str
    cause: str

    @classmethod
    def of(cls, source: str | Path, error: Exception) -> "Failure":
        """Names the source once, though the reader's errors begin with it too."""
        return cls(source.name if isinstance(source, Path) else source, str(error).removeprefix(f"{source}: "))

    def __str__(self) -> str:
        return f"{self.source}: {self.cause}"
