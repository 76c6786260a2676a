"""The ways by which a message reaches people: the webhook, and each Apprise address of `notify`."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..feeds.batch import SourceError
from ..feeds.network import mend_proxy_variables, system_certificates
from ..feeds.web import Web
from ..privacy import withheld_logs
from ..settings.refresh import RefreshSettings
from ..settings.sources import HttpLimits
from ..store.files import digest

_WEBHOOK_LIMITS = HttpLimits(timeout=20, pause=1, retries=2, max_megabytes=1)


class Message(NamedTuple):
    title: str
    text: str
    alerts: tuple[dict[str, Any], ...] = ()
    """The same as rows, for the programs behind a webhook."""


@dataclass(frozen=True)
class Webhook:
    address: str = field(repr=False)
    name = "The webhook"
    mark = ""
    """Goes before what is remembered as sent here."""

    def send(self, message: Message) -> None:
        # Chat services read <...> as a link or a call to everybody.
        text = f"{message.title}:\n{message.text}".replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        with Web(_WEBHOOK_LIMITS, redirects=0) as web:
            web.fetch("POST", self.address, json={"text": text, "alerts": message.alerts})


@dataclass(frozen=True)
class Service:
    address: str = field(repr=False)
    number: int

    @property
    def name(self) -> str:
        return f"Address {self.number} of notify ({self.address.partition('://')[0]})"

    @property
    def mark(self) -> str:
        return f"{digest(self.address)[:8]} "

    def send(self, message: Message) -> None:
        import apprise  # slow, and most runs send nothing

        mend_proxy_variables()
        with withheld_logs("apprise", "urllib3") as lines, system_certificates():
            # A redirect would turn the POST into a GET, which succeeds and delivers nothing.
            services = apprise.Apprise(asset=apprise.AppriseAsset(http_redirects=False, async_mode=False))
            services.add([self.address])
            for service in services:
                if service.overflow_mode == apprise.OverflowMode.UPSTREAM:  # which leaves a long text to be refused
                    service.overflow_mode = apprise.OverflowMode.SPLIT
            sent = services.notify(message.text, message.title, body_format=apprise.NotifyFormat.TEXT)
        if not sent:
            raise SourceError(_cause("\n".join(lines)))


Channel = Webhook | Service


def services(settings: RefreshSettings) -> list[Service]:
    return [Service(address.get_secret_value(), number) for number, address in enumerate(settings.notify, start=1)]


def channels(settings: RefreshSettings) -> list[Channel]:
    return [*([Webhook(settings.webhook)] if settings.webhook else []), *services(settings)]


def _cause(log: str) -> str:
    """Apprise's own words may quote the address, so only the status is taken from them."""
    if status := re.search(r"error=(\d{3})\b", log):
        return f"The service answered HTTP {status[1]}. Check the address and its token."
    return "The service could not be reached, or refused the message. `apprise -vv -b test ADDRESS` shows why."
