"""What all of the app's pages share."""

import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from staplecast.core.pipeline.run import has_real_prices, sample_root
from staplecast.core.settings import Settings, load_settings
from staplecast.core.store.files import digest
from staplecast.core.store.workspace import MARKER, Workspace, WorkspaceBusyError, is_synthetic, open_workspace
from staplecast.flows.app.runs import Runs


@dataclass(frozen=True)
class Outcome:
    """What came of a form."""

    then: str
    """The page to go to."""
    said: str = ""
    warnings: tuple[str, ...] = ()


@dataclass
class Desk:
    config: Path
    overrides: dict[str, Any]
    runs: Runs
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    """By the mark of the form as it was sent."""
    turn: threading.RLock = field(default_factory=threading.RLock)
    """Tabs wait for one another here. Other processes are kept apart by the workspace's lock."""
    _salt: bytes = field(default_factory=secrets.token_bytes)

    def settings(self) -> Settings:
        """Read each time, since the user may edit the file too."""
        return load_settings(self.config, self.overrides)

    def mark(self, *content: object) -> str:
        """A digest that a page may hold, since no secret can be guessed from it."""
        return digest(self._salt, *content)

    def workspace(self) -> Workspace:
        """For reading, with no lock: the sample's, as long as there are no real prices."""
        settings = self.settings()
        sample = sample_root(settings)
        return Workspace(
            sample if is_synthetic(sample) and not has_real_prices(settings.workspace) else settings.workspace
        )

    @contextmanager
    def locked(self) -> Iterator[Workspace]:
        with self.turn, open_workspace(self.workspace().root) as workspace:
            yield workspace

    def upgrade(self) -> None:
        """Opening brings an older or interrupted workspace up to date. If it is busy, its holder has done so."""
        if self.workspace().has(MARKER):
            with suppress(WorkspaceBusyError), self.locked():
                pass
