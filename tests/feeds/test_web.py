import socket
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from types import SimpleNamespace

import pytest

from staplecast.core.feeds import web
from staplecast.core.feeds.batch import SourceError
from staplecast.core.settings.sources import HttpLimits

from .mocks import Reply


@pytest.fixture
def waits(monkeypatch):
    waits = []
    monkeypatch.setattr(web, "time", SimpleNamespace(sleep=waits.append, monotonic=web.time.monotonic))
    return waits


def get(url, times=1, **limits):
    with web.Web(HttpLimits(**limits)) as client:
        return [client.fetch("GET", url) for _ in range(times)]


def in_turn(site, *replies):
    remaining = iter(replies)
    site.trouble = lambda *_: next(remaining)


def test_requests_pause_and_give_an_honest_name(site, waits):
    get(site.url, times=3, pause=1.5)
    assert waits == [0, 1.5, 1.5]
    assert site.headers[0]["User-Agent"].startswith("staplecast/")


def test_retries_back_off_and_are_bounded(site, waits):
    site.trouble = lambda *_: Reply(status=500)
    with pytest.raises(SourceError, match="HTTP 500"):
        get(site.url, pause=1, retries=3)
    assert waits == [0, 2, 4, 8]


def test_retry_after_is_respected_as_seconds_and_as_a_date(site, waits):
    later = format_datetime(datetime.now(UTC) + timedelta(seconds=200), usegmt=True)
    in_turn(site, *(Reply(status=429, headers={"Retry-After": wait}) for wait in ("40", later, "soon")), Reply("ok"))
    assert get(site.url, pause=1) == [b"ok"]
    assert waits == [0, 40, pytest.approx(180, abs=20), 8]


def test_a_site_that_asks_for_a_long_wait_is_left_alone(site, waits):
    in_turn(site, Reply(status=429, headers={"Retry-After": "86400"}))
    with pytest.raises(SourceError, match="wait of 86,400 s"):
        get(site.url)
    assert len(site.requests) == 1


def test_a_reply_over_the_size_limit_is_refused(site):
    in_turn(site, Reply("x" * 20_000))
    with pytest.raises(SourceError, match="max_megabytes"):
        get(site.url, max_megabytes=0.01)


def test_a_reply_that_trickles_for_ever_is_given_up(site, monkeypatch):
    monkeypatch.setattr(web, "_SILENCES", 0.01)
    in_turn(site, Reply(drip=True))
    with pytest.raises(SourceError, match="had not ended"):
        get(site.url, timeout=10, retries=0)


def test_a_closed_port_is_named_without_the_key_in_its_address(waits):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(SourceError, match="could not be reached") as failure:
            get(f"http://127.0.0.1:{unused.getsockname()[1]}/prices?key=secret")
    assert "secret" not in str(failure.value)
