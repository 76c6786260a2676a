"""What the pages need of the flows."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Literal, Protocol
from uuid import UUID

STAGES = ("ingest", "normalize", "lag-window", "optimize", "evaluate", "publish")
State = Literal["waiting", "running", "done", "failed"]


@dataclass(frozen=True)
class RunView:
    state: State
    at: datetime
    """When it ended, else when it was due."""
    finished: int = 0
    """The number of stages."""
    cause: str = ""
    warnings: Sequence[str] = ()

    @property
    def active(self) -> bool:
        return self.state in ("waiting", "running")


class Runs(Protocol):
    def start(self, files: Sequence[Path] = (), *, accept_units: bool = False, sample: bool = False) -> UUID: ...

    def status(self, run: UUID | None = None) -> tuple[RunView | None, datetime | None]:
        """That run, else the one under way or the last; and when the schedule next starts one."""

    def reschedule(self) -> None: ...
