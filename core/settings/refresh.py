"""The [refresh] table: the schedule, when to search again, alerts and housekeeping."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

from pydantic import Field, SecretStr, field_validator

from ..privacy import withheld_logs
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
    webhook: WebAddress | None = Field(default=None, repr=False)
    notify: tuple[SecretStr, ...] = ()
    """Apprise addresses, which are sent new alerts and failures."""
    keep_runs: int = Field(default=5, ge=1)

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, timezone: str) -> str:
        try:
            ZoneInfo(timezone)
        except (KeyError, ValueError, OSError):
            raise ValueError("give a time zone such as Asia/Jakarta, Asia/Makassar or UTC") from None
        return timezone

    @field_validator("notify", mode="before")
    @classmethod
    def _one_or_many(cls, value: object) -> object:
        return [value] if isinstance(value, str) else value

    @field_validator("notify")
    @classmethod
    def _known_services(cls, addresses: tuple[SecretStr, ...]) -> tuple[SecretStr, ...]:
        for number, address in enumerate(addresses, start=1):
            if not _is_service(address.get_secret_value()):
                raise ValueError(
                    f"address {number} is incomplete, or of a service that Apprise does not know. Give one like "
                    "tgram://BOT_TOKEN/CHAT_ID; a plain web address goes in webhook"
                )
        return tuple(dict.fromkeys(addresses))

    def today(self) -> date:
        return datetime.now(ZoneInfo(self.timezone)).date()


def _is_service(address: str) -> bool:
    import apprise  # slow, and only for those who use it

    with withheld_logs("apprise"):
        try:
            return apprise.Apprise.instantiate(address) is not None
        except ValueError:  # whose words quote a part of the address
            return False
