"""HTTP with manners: an honest name, pauses, time-outs, a size limit and a few retries."""

import logging
import time
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from typing import Any, Self

import httpx

from ..settings.sources import HttpLimits
from .batch import SourceError

log = logging.getLogger(__name__)
LONGEST_WAIT = 300  # seconds; a site that asks for more is left until the next run
_SILENCES = 10  # a reply may trickle in for this many time-outs in all
_WORTH_RETRYING = {408, 425, 429, 500, 502, 503, 504}
_REMEDIES = {
    401: "It wants a key or a login.",
    403: "It refuses this client; some sites turn away cloud or foreign addresses.",
    404: "Check the address.",
}


class _PassingError(SourceError):
    """A failure that another try may not meet."""

    def __init__(self, message: str, wait: float = 0) -> None:
        super().__init__(message)
        self.wait = wait


class Web:
    """Messages name only the host, since an address may hold a key."""

    def __init__(self, limits: HttpLimits, headers: dict[str, str] | None = None) -> None:
        self._limits = limits
        self._pause = 0.0
        headers = {"User-Agent": f"staplecast/{version('staplecast')}"} | (headers or {})
        self._client = httpx.Client(headers=headers, timeout=limits.timeout, follow_redirects=True, max_redirects=5)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def fetch(self, method: str, url: str, **request: Any) -> bytes:
        """The whole body of a successful reply."""
        wait, self._pause = self._pause, self._limits.pause
        tries = 0
        while True:
            time.sleep(wait)
            tries += 1
            try:
                return self._once(method, url, request)
            except _PassingError as error:
                if error.wait > LONGEST_WAIT:
                    raise SourceError(
                        f"{error}, and asked for a wait of {error.wait:,.0f} s. Try again later."
                    ) from None
                if tries > self._limits.retries:
                    raise SourceError(f"{error} (tries: {tries}). Try again later.") from None
                wait = max(error.wait, min(self._limits.pause * 2**tries, LONGEST_WAIT))
                log.info("%s. Trying again in %.0f s.", error, wait)

    def _once(self, method: str, url: str, request: dict[str, Any]) -> bytes:
        try:
            host = httpx.URL(url).host
            with self._client.stream(method, url, **request) as reply:
                _check_status(reply, host)
                return self._body(reply, host)
        except (httpx.InvalidURL, UnicodeError) as error:
            raise SourceError(f"The address cannot be used ({error}). Correct it.") from None
        except httpx.TimeoutException:
            raise _PassingError(f"{host} did not answer within {self._limits.timeout:g} s") from None
        except httpx.ConnectError as error:
            raise _PassingError(f"{host} could not be reached: {error}") from None
        except httpx.RequestError as error:
            raise _PassingError(f"The reply from {host} was cut short or broken: {error}") from None

    def _body(self, reply: httpx.Response, host: str) -> bytes:
        body, allowed = bytearray(), _SILENCES * self._limits.timeout
        deadline = time.monotonic() + allowed
        for piece in reply.iter_bytes():
            body += piece
            if len(body) > self._limits.max_megabytes * 1e6:
                raise SourceError(
                    f"The reply from {host} is over {self._limits.max_megabytes:g} MB. If that is right, "
                    "raise max_megabytes."
                )
            if time.monotonic() > deadline:
                raise _PassingError(f"The reply from {host} had not ended after {allowed:g} s")
        return bytes(body)


def _check_status(reply: httpx.Response, host: str) -> None:
    if reply.is_success:
        return
    answer = f"{host} answered HTTP {reply.status_code} {httpx.codes.get_reason_phrase(reply.status_code)}".strip()
    if reply.status_code in _WORTH_RETRYING:
        raise _PassingError(answer, _asked_wait(reply.headers.get("Retry-After", "")))
    raise SourceError(f"{answer}. {_REMEDIES.get(reply.status_code, '')}".strip())


def _asked_wait(retry_after: str) -> float:
    """Retry-After is a number of seconds, or a date."""
    if retry_after.isdecimal():
        return float(retry_after)
    try:
        moment = parsedate_to_datetime(retry_after)
    except ValueError:
        return 0
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
