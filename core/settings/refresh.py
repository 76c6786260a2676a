"""The [refresh] table: the schedule, when to search again, alerts and housekeeping."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator

from .section import Section
from .sources import WebAddress


class RefreshSettings(Section):
    cron: str = "0 15 * * *"
    """The schedule of `staplecast serve`."""
    timezone: str = "Asia/Jakarta"
    """Of the schedule, and of what counts as today."""
    retune_after_days: int = Field(default=90, ge=1)
    """Search again for a series once its data has run this far past its last search."""
    stale_after: int = Field(default=3, ge=1)
    """Alert when this many steps of a series' calendar have passed without a price."""
    spike_alert: float = Field(default=0.5, gt=0, le=1)
    """Alert when the chance of a spike reaches this."""
    webhook: WebAddress | None = None
    keep_runs: int = Field(default=5, ge=1)

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, timezone: str) -> str:
        try:
            ZoneInfo(timezone)
        except (KeyError, ValueError, OSError):
            raise ValueError("give a time zone such as Asia/Jakarta, Asia/Makassar or UTC") from None
        return timezone

    def today(self) -> date:
        return datetime.now(ZoneInfo(self.timezone)).date()
