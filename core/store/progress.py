"""How far each source has been read, so that a refresh asks only for what is new."""

from dataclasses import asdict, dataclass, field, replace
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
    dayfirst: dict[str, list[bool]] = field(default_factory=dict)
    """The orders of day and month that the files of each inbox have shown, and under "" those named for a run."""
    rows: dict[str, str] = field(default_factory=dict)
    """A digest of each table in `last_read`."""

    @classmethod
    def load(cls, workspace: Workspace) -> "Progress":
        return built(cls, workspace.json(SOURCES, {}), workspace.root / SOURCES)

    def save(self, transaction: Transaction) -> None:
        transaction.put_json(SOURCES, asdict(self))

    def __or__(self, other: "Progress") -> "Progress":
        orders = {key: sorted({*self.dayfirst.get(key, ()), *shown}) for key, shown in other.dayfirst.items()}
        latest = self.files | other.files, self.spans | other.spans, self.units | other.units
        return Progress(*latest, self.dayfirst | orders, self.rows | other.rows)

    def usual_dayfirst(self, inbox: str | None = None) -> bool | None:
        """The order that all files have agreed on: those of one inbox, or else of the whole workspace."""
        orders = {order for key, shown in self.dayfirst.items() if inbox in (key, None) for order in shown}
        return orders.pop() if len(orders) == 1 else None

    def span(self, part: str) -> tuple[date, date] | None:
        if part not in self.spans:
            return None
        first, last = self.spans[part]
        return date.fromisoformat(first), date.fromisoformat(last)

    def wound_back(self, day: date) -> "Progress":
        """Feeds will read again from `day`. Files will not be read again until they change."""
        spans = {part: [first, min(last, day.isoformat())] for part, (first, last) in self.spans.items()}
        return replace(self, spans=spans)
