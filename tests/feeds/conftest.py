from datetime import date

import pytest

from staplecast.core.feeds.batch import FetchContext
from staplecast.core.feeds.sources import fetch_all
from staplecast.core.settings import Settings
from staplecast.core.store.progress import Progress

from .mocks import Pihps, Siskaperbapo, Site, serving


@pytest.fixture
def site():
    with serving(Site()) as site:
        yield site


@pytest.fixture
def pihps():
    with serving(Pihps()) as site:
        site.source = {"kind": "pihps", "base_url": site.url, "pause": 0, "start": date(2025, 1, 20)}
        yield site


@pytest.fixture
def siskaperbapo():
    with serving(Siskaperbapo()) as site:
        where = {"base_url": site.url, "region": "malangkota"}
        site.source = {"kind": "siskaperbapo", "pause": 0, "start": date(2025, 3, 4), **where}
        yield site


@pytest.fixture
def fetch(tmp_path):
    """All that one source yields."""

    def fetch(source, today=date(2025, 3, 12), progress=None):
        context = FetchContext(today, progress or Progress(), tmp_path / "spool")
        return list(fetch_all(Settings.checked({"sources": [source]}).sources, context))

    return fetch
