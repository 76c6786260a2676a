"""One run: its settings, its locked workspace, and where its prices come from."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime
from pathlib import Path

from ..errors import InputError, StaplecastError
from ..feeds.batch import Failure
from ..settings import Settings
from ..store.workspace import PRICES, Workspace, check_workspace, is_synthetic, open_workspace


class PartialFailureError(StaplecastError):
    """The run published its forecasts, but a source or a notification failed."""


class Run:
    def __init__(
        self,
        settings: Settings,
        files: Sequence[Path] = (),
        *,
        refresh: bool,
        accept_units: bool = False,
        today: date | None = None,
    ) -> None:
        """A refresh carries the stored models forward, where a full run searches afresh."""
        self.settings = settings
        self.files = list(files)
        self.refresh = refresh
        self.accept_units = accept_units
        self.began = datetime.now(UTC)
        self.today = today or settings.refresh.today()
        self.sample = not (files or settings.sources or refresh)
        self.workspace = Workspace(sample_root(settings) if self.sample else settings.workspace)
        self.failures: list[Failure] = []
        """What went wrong without stopping the run."""
        check_workspace(self.workspace.root, create=True)
        if refresh and not (files or settings.sources or has_real_prices(settings.workspace)):
            raise InputError(
                "There is nothing to refresh from. Name a file, or add a source to staplecast.toml; "
                "`staplecast init` writes one with examples."
            )

    @contextmanager
    def running(self) -> Iterator[None]:
        """Hold the workspace for the steps, and end in failure if any source did."""
        with open_workspace(self.workspace.root, create=True):
            yield
        if self.failures:
            raise PartialFailureError(self.failed("The forecasts were published from the prices at hand."))

    def failed(self, outcome: str) -> str:
        return "\n".join([f"Not everything succeeded. {outcome}", *(f"  {failure}" for failure in self.failures)])


def has_real_prices(root: Path) -> bool:
    return (root / PRICES).exists() and not is_synthetic(root)


def sample_root(settings: Settings) -> Path:
    """The sample takes a workspace only if it was named for it and holds no real prices; else one beside it."""
    root = settings.workspace
    if "workspace" in settings.model_fields_set and not has_real_prices(root):
        return root
    return root.resolve().parent / f"{root.resolve().name}-sample"
