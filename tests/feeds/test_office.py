"""Proxies, an office's own certificates, and what they do to replies. Every address is a mock on loopback."""

import gzip
import os
import urllib.request
import zlib

import httpx
import pytest

from staplecast.core.feeds.batch import SourceError
from staplecast.core.feeds.network import mend_proxy_variables, proxy_for
from staplecast.core.feeds.web import Web
from staplecast.core.settings.sources import HttpLimits

from .mocks import Reply, Site, office_certificate, serving

TABLE = b"date,price\n" + b"".join(b"2025-01-01,%d\n" % price for price in range(3000))


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    monkeypatch.setattr(os, "environ", {key: value for key, value in os.environ.items() if "proxy" not in key.lower()})


def fetch(url, method="GET", most=1, **request):
    with Web(HttpLimits(pause=0, retries=0, max_megabytes=most)) as web:
        return web.fetch(method, url, **request)


def test_a_site_is_reached_through_the_proxy_and_this_machine_is_not(site):
    with serving(Site()) as proxy:
        os.environ |= {"HTTP_PROXY": proxy.url, "NO_PROXY": "[::1],fd00::/8"}
        fetch("http://prices.invalid/far")
        fetch(f"{site.url}/near")
    assert (proxy.requests, site.requests) == ([("far", {})], [("near", {})])


@pytest.mark.parametrize(
    ("host", "direct"),
    [
        ("data.office.invalid", True),
        ("backoffice.invalid", False),
        ("10.1.2.3", True),
        ("11.1.2.3", False),
        ("[fd00::5]", True),
        ("localhost:4200", True),
        ("on-the-systems-list", True),
    ],
)
def test_the_exceptions_to_a_proxy_are_kept(host, direct, monkeypatch):
    os.environ |= {"ALL_PROXY": "socks://proxy.invalid:1080", "NO_PROXY": "*.office.invalid, 10.0.0.0/8,fd00::/8"}
    monkeypatch.setattr(urllib.request, "proxy_bypass_registry", "on-the-systems-list".__eq__, raising=False)
    assert proxy_for(httpx.URL(f"https://{host}/")) == (None if direct else "socks5://proxy.invalid:1080")


@pytest.mark.parametrize("scheme", ["http", "socks5", "socks", "socks4"])
def test_other_libraries_reach_this_machine_whatever_the_proxy_settings(site, scheme):
    with serving(Site()) as proxy:
        os.environ |= {"ALL_PROXY": proxy.url.replace("http", scheme), "NO_PROXY": "[::1],fd00::/8,[::2]:80"}
        mend_proxy_variables()
        assert httpx.get(site.url).is_success
    assert (len(site.requests), proxy.requests) == (1, [])


def test_the_systems_proxy_still_serves_other_sites_once_this_machine_is_exempt(monkeypatch):
    system = {"https": "http://proxy.invalid:8080"}
    monkeypatch.setattr(urllib.request, "getproxies", lambda: urllib.request.getproxies_environment() or system)
    mend_proxy_variables()
    assert urllib.request.getproxies() == system | {"no": "localhost,127.0.0.1,::1"}


def test_a_proxy_that_cannot_be_used_is_explained_without_its_password():
    os.environ["HTTP_PROXY"] = "ftp://me:secret@127.0.0.1:1"
    with pytest.raises(SourceError, match="HTTP_PROXY") as error:
        fetch("http://prices.invalid/")
    assert "secret" not in str(error.value)


def test_an_offices_certificate_is_refused_with_the_remedy_until_it_is_named(tmp_path):
    with serving(Site(), certificate := office_certificate(tmp_path)) as site:
        with pytest.raises(SourceError, match=r"not trusted.*SSL_CERT_FILE"):
            fetch(site.url)
        os.environ["SSL_CERT_FILE"] = str(certificate)
        fetch(site.url)
    assert len(site.requests) == 1


@pytest.mark.parametrize(("status", "form"), [(301, {"day": "1"}), (302, {"day": "1"}), (308, {"day": "1"}), (303, {})])
def test_a_post_that_is_redirected_keeps_its_form(site, status, form):
    site.trouble = lambda name, _: Reply(status=status, headers={"Location": "/new"}) if name == "old" else None
    fetch(f"{site.url}/old", "POST", data={"day": "1"})
    assert site.requests == [("old", {"day": "1"}), ("new", form)]


def test_a_circle_of_redirects_ends(site):
    site.trouble = lambda *_: Reply(status=302, headers={"Location": "/again"})
    with pytest.raises(SourceError, match="moved"):
        fetch(site.url)


@pytest.mark.parametrize(("encoding", "pack"), [("gzip", gzip.compress), ("deflate", zlib.compress)])
def test_a_packed_reply_without_a_length_is_taken_only_whole_and_within_the_limit(site, encoding, pack):
    def answer(body):
        site.trouble = lambda *_: Reply(body, headers={"Content-Encoding": encoding, "Content-Length": None})

    answer(pack(TABLE))
    assert fetch(site.url) == TABLE
    with pytest.raises(SourceError, match="max_megabytes"):
        fetch(site.url, most=0.02)
    for missing in (3, 2000):
        answer(pack(TABLE)[:-missing])
        with pytest.raises(SourceError, match="cut short"):
            fetch(site.url)
