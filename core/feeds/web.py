"""HTTP with manners: an honest name, pauses, time-outs, a size limit and a few retries."""

import gzip
import io
import logging
import ssl
import time
import zlib
from contextlib import closing
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from typing import Any, Self

import httpx
from socksio import SOCKSError

from ..privacy import withheld_logs
from ..settings.sources import HttpLimits
from .batch import SourceError
from .network import OfficeTransport, proxy_for

log = logging.getLogger(__name__)
LONGEST_WAIT = 300  # seconds; a site that asks for more is left until the next run
_SILENCES = 10  # a reply may trickle in for this many time-outs in all
_WORTH_RETRYING = {408, 425, 429, 500, 502, 503, 504}
_REMEDIES = {
    401: "It wants a key or a login.",
    403: "It refuses this client; some sites turn away cloud or foreign addresses.",
    404: "Check the address.",
    407: "The proxy wants a login: give it as http://user:password@host:port in HTTP_PROXY and HTTPS_PROXY.",
}


class _PassingError(SourceError):
    """A failure that another try may not meet."""

    def __init__(self, message: str, wait: float = 0) -> None:
        super().__init__(message)
        self.wait = wait


class Web:
    """Messages name only the host, since an address may hold a key."""

    def __init__(self, limits: HttpLimits, headers: dict[str, str] | None = None, redirects: int = 5) -> None:
        self._limits = limits
        self._redirects = redirects
        self._pause = 0.0
        headers = {"User-Agent": f"staplecast/{version('staplecast')}", "Accept-Encoding": "gzip"} | (headers or {})
        self._client = httpx.Client(headers=headers, timeout=limits.timeout, transport=OfficeTransport())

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
            with withheld_logs("httpx", "httpcore"), closing(self._follow(method, url, request)) as reply:
                _check_status(reply, host)
                return self._body(reply, host)
        except (httpx.InvalidURL, httpx.UnsupportedProtocol, UnicodeError):
            raise SourceError("The address cannot be used. Correct it.") from None
        except httpx.TimeoutException:
            raise _PassingError(f"{host} did not answer within {self._limits.timeout:g} s") from None
        except (httpx.ProxyError, SOCKSError) as error:
            raise _PassingError(f"The proxy did not let us reach {host}: {error}") from None
        except httpx.ConnectError as error:
            raise _unreachable(httpx.URL(url), error) from None
        except (httpx.RequestError, EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise _PassingError(f"The reply from {host} was cut short or broken: {error}") from None

    def _follow(self, method: str, url: str, request: dict[str, Any]) -> httpx.Response:
        """A POST to a page that has moved is made again with its form, where httpx would make it a bare GET."""
        reply = self._client.send(self._client.build_request(method, url, **request), stream=True)
        for _ in range(self._redirects):
            if not (following := reply.next_request):
                break
            reply.close()
            if reply.request.method == "POST" and reply.status_code != httpx.codes.SEE_OTHER:
                following = self._client.build_request("POST", following.url, **request)
            reply = self._client.send(following, stream=True)
        return reply

    def _body(self, reply: httpx.Response, host: str) -> bytes:
        body, allowed = bytearray(), _SILENCES * self._limits.timeout
        deadline, most = time.monotonic() + allowed, int(self._limits.max_megabytes * 1e6)
        for piece in reply.iter_raw():
            body += piece
            if len(body) > most:
                break
            if time.monotonic() > deadline:
                raise _PassingError(f"The reply from {host} had not ended after {allowed:g} s")
        content = bytes(body) if len(body) > most else _unpacked(bytes(body), reply, most + 1)
        if len(content) > most:
            raise SourceError(
                f"The reply from {host} is over {self._limits.max_megabytes:g} MB. If that is right, "
                "raise max_megabytes."
            )
        return content


def _unpacked(body: bytes, reply: httpx.Response, most: int) -> bytes:
    """httpx would take a packed body that is cut short for a whole one."""
    packing = reply.headers.get("Content-Encoding", "").strip().lower()
    if packing in ("gzip", "x-gzip"):
        return gzip.GzipFile(fileobj=io.BytesIO(body)).read(most)
    if packing != "deflate" or not body:
        return body
    stream = zlib.decompressobj()
    content = stream.decompress(body, most)
    if len(content) < most and not stream.eof:
        raise EOFError("its end is missing")
    return content


def _unreachable(url: httpx.URL, error: httpx.ConnectError) -> SourceError:
    causes: list[BaseException] = [error]
    while cause := causes[-1].__cause__ or causes[-1].__context__:
        causes.append(cause)
    if any(isinstance(cause, ssl.SSLCertVerificationError) for cause in causes):
        return SourceError(
            f"The certificate of {url.host} is not trusted ({error}). If your office inspects traffic, have its "
            "certificate installed on this system, or name its file in SSL_CERT_FILE."
        )
    return _PassingError(f"{url.host} could not be reached{' through the proxy' if proxy_for(url) else ''}: {error}")


def _check_status(reply: httpx.Response, host: str) -> None:
    if reply.is_success:
        return
    answer = f"{host} answered HTTP {reply.status_code} {httpx.codes.get_reason_phrase(reply.status_code)}".strip()
    if reply.status_code in _WORTH_RETRYING:
        raise _PassingError(answer, _asked_wait(reply.headers.get("Retry-After", "")))
    if reply.is_redirect:
        raise SourceError(f"{answer}. It has moved: give its new address.")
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
