"""An office's network: its proxy and its own certificates."""

import ipaddress
import logging
import os
import ssl
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager

import certifi
import httpx
import truststore

from .batch import SourceError

log = logging.getLogger(__name__)
_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")
_PROXIED = ("http", "https", "all")
_PROXY_SCHEMES = ("http", "https", "socks5", "socks5h")
_Network = ipaddress.IPv4Network | ipaddress.IPv6Network


class OfficeTransport(httpx.BaseTransport):
    """Chooses the proxy for each request. httpx ignores the system's exceptions, and fails on some of NO_PROXY's."""

    def __init__(self) -> None:
        self._routes: dict[str | None, httpx.HTTPTransport] = {}

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        proxy = proxy_for(request.url)
        if proxy not in self._routes:
            try:
                self._routes[proxy] = httpx.HTTPTransport(verify=_trusted(), proxy=proxy)
            except (ValueError, httpx.InvalidURL):  # their words would show the proxy's password
                raise SourceError(
                    "The proxy's address cannot be used. In HTTPS_PROXY, HTTP_PROXY or ALL_PROXY, give one like "
                    "http://host:8080 or socks5://host:1080."
                ) from None
        return self._routes[proxy].handle_request(request)

    def close(self) -> None:
        for route in self._routes.values():
            route.close()


def proxy_for(url: httpx.URL) -> str | None:
    proxies = urllib.request.getproxies()
    proxy = proxies.get(url.scheme) or proxies.get("all")
    return _with_scheme(proxy) if proxy and not _is_exempt(url, _exceptions(proxies)) else None


def mend_proxy_variables() -> None:
    """For Prefect and Apprise, which read the environment: keep calls to this machine away from the proxy."""
    proxies = urllib.request.getproxies()
    for kind in proxies.keys() & _PROXIED:  # the system's too, which Python ignores once no_proxy is set
        proxy = _with_scheme(proxies[kind])
        usable = proxy.partition("://")[0].lower() in _PROXY_SCHEMES
        if not usable:
            log.warning("%s_PROXY is not an HTTP or SOCKS5 proxy, so it is not used.", kind.upper())
        os.environ[f"{kind}_proxy"] = proxy if usable else ""
    if proxies:
        exceptions = [entry for entry in _exceptions(proxies) if _suits_httpx(entry)]
        os.environ["no_proxy"] = "*" if "*" in exceptions else ",".join(dict.fromkeys([*exceptions, *_THIS_MACHINE]))


@contextmanager
def system_certificates() -> Iterator[None]:
    """For a library that cannot be handed a context."""
    if ssl.SSLContext is truststore.SSLContext:
        yield
        return
    truststore.inject_into_ssl()
    try:
        yield
    finally:
        truststore.extract_from_ssl()


def _trusted() -> ssl.SSLContext:
    """The system's certificates, where an office installs its own, and the public ones, which a bare system lacks."""
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(certifi.where())
    try:
        if file := os.environ.get("SSL_CERT_FILE"):
            context.load_verify_locations(file)
    except OSError:
        raise SourceError(f"SSL_CERT_FILE names {file}, which is not a file of certificates. Correct it.") from None
    return context


def _with_scheme(proxy: str) -> str:
    """Desktops write socks:// for SOCKS5."""
    return proxy.replace("socks://", "socks5://") if "://" in proxy else f"http://{proxy}"


def _exceptions(proxies: dict[str, str]) -> list[str]:
    entries = proxies.get("no", "").replace(",", " ").replace(";", " ").split()
    return [entry[1:-1] if entry.startswith("[") and entry.endswith("]") else entry for entry in entries]


def _is_exempt(url: httpx.URL, exceptions: list[str]) -> bool:
    if url.host in _THIS_MACHINE or "*" in exceptions:
        return True
    if address := _network(url.host):
        ranges = filter(None, map(_network, exceptions))
        if address.is_loopback or any(address.network_address in each for each in ranges):
            return True
    names = ",".join(entry.rpartition("://")[2].lstrip("*") for entry in exceptions)
    if urllib.request.proxy_bypass_environment(url.netloc.decode(), {"no": names}):  # type: ignore[attr-defined]
        return True
    system_lists = ("proxy_bypass_registry", "proxy_bypass_macosx_sysconf")  # each exists only on its system
    return any(getattr(urllib.request, name)(url.host) for name in system_lists if hasattr(urllib.request, name))


def _suits_httpx(exception: str) -> bool:
    """It takes names, with or without a port, and addresses, but no range of IPv6 addresses."""
    if network := _network(exception):
        return network.version == 4 or "/" not in exception
    try:
        httpx.URL(exception if "://" in exception else f"all://*{exception}")
    except httpx.InvalidURL:
        return False
    return True


def _network(text: str) -> _Network | None:
    try:
        return ipaddress.ip_network(text, strict=False)
    except ValueError:
        return None
