"""How far each source has been read, so that a refresh asks only for what is new."""

from dataclasses import asdict, dataclass, field
from datetime import date

from .files import built
from .transaction import Transaction
from .workspace import SOURCES, Workspace


@dataclass(frozen=True)
class Progress:
    files: dict[str, str] = field(default_factory=dict)
    """The digest of each file or download, as it was last imported."""
    spans: dict[str, list[str]] = field(default_factory=dict)
    """The first and last date read, for each part of a feed and each download."""
    units: dict[str, str] = field(default_factory=dict)
    """The unit of each series whose feed states one."""

    @classmethod
    def load(cls, workspace: Workspace) -> "Progress":
        return built(cls, workspace.json(SOURCES, {}), workspace.root / SOURCES)

    def save(self, transaction: Transaction) -> None:
        transaction.put_json(SOURCES, asdict(self))

    def __or__(self, other: "Progress") -> "Progress":
        return Progress(self.files | other.files, self.spans | other.spans, self.units | other.units)

    def span(self, part: str) -> tuple[date, date] | None:
        if part not in self.spans:
            return None
        first, last = self.spans[part]
        return date.fromisoformat(first), date.fromisoformat(last)

    def wound_back(self, day: date) -> "Progress":
        """Feeds will read again from `day`. Files will not be read again until they change."""
        spans = {part: [first, min(last, day.isoformat())] for part, (first, last) in self.spans.items()}
        return Progress(self.files, spans, self.units)
