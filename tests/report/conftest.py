import shutil
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from staplecast.core import StaplecastWarning
from staplecast.core.pipeline.alerts import Alert, alerts_table
from staplecast.core.report import write_reports
from staplecast.core.store.briefing import typed
from staplecast.core.store.files import write_table
from staplecast.core.store.published import load_published, table_file
from staplecast.core.store.workspace import Workspace

from ..pipeline.runs import CHEAP, market, published

SCRIPT = "</script><img src=x onerror=alert(1)>"
HOSTILE = [SCRIPT, "=1+1", "001", "<r><t>x</t></r>", "a;=2+2", '"><b>$1$ {name} | <!--<script>']
GOODS = ["Rice | Malang", "Rice | Kediri", "Cabé | Malang", "Cabé | Kediri"]
RISING = "Cabé | Kediri"
SETTINGS = CHEAP | {"models": ["naive", "smoothing"], "country": "ID", "spike_threshold": 0.01}


def awkward_market():
    """Daily prices to 9 June 2025, of which one climbs and one has faults, beside a monthly series, a single price,
    and a series that stopped long ago."""
    daily = market(160, GOODS + HOSTILE)
    rising, faulty = (daily.index[daily["unique_id"] == name] for name in (RISING, "Rice | Malang"))
    daily.loc[rising, "y"] = (daily.loc[rising, "y"] * 1.01 ** np.arange(160)).round()
    daily.loc[faulty[100], "y"] *= 10
    months = pd.date_range("2021-01-01", "2025-05-01", freq="MS", unit="us")
    others = [
        pd.DataFrame({"unique_id": "Inflation", "ds": months, "y": np.sin(np.arange(len(months))).round(2)}),
        pd.DataFrame({"unique_id": "New", "ds": [daily["ds"].max()], "y": 0.0421}),
        market(60, ["Stopped"]),
    ]
    return pd.concat([daily.drop(faulty[[20, 21, -1]]), *others], ignore_index=True)


def doubt(name=RISING, **changed):
    """Alerts with one doubted price."""
    commands = "staplecast confirm Rice 2025-06-09\nstaplecast correct Rice 2025-06-09 PRICE"
    alert = Alert("doubt", name, date(2025, 6, 9), 41_600, "English", 14_600, date(2025, 6, 8), "new.csv", commands)
    return alerts_table([alert._replace(**changed)])


def briefing_tables():
    """One price above its ceiling and one below, and a basket with a week observed and a week forecast."""
    today, horizon, nan = pd.Timestamp("2025-06-09"), pd.Timestamp("2025-06-12"), np.nan
    first, second = ("IPH", "Kediri", "2025-06", 1, "2025-06-06"), ("IPH", "Kediri", "2025-06", 2, "2025-06-13")
    rows = {
        "ceilings": [
            ("Rice | Kediri", 16_000, today, 15_200, -0.05, "watch", horizon, 0.3, 30, 0.1, 0.2),
            (RISING, 60_000, today, 72_000, 0.2, "intervene", horizon, nan, 10, 0.5, 0.2),
        ],
        "ceiling_lines": [(RISING, None, "2025-05-31", 50_000), (RISING, "2025-06-01", None, 60_000)],
        "baskets": [
            (*first, "", "", 15, 0.45, 0.45, nan, nan, nan, "observed", nan),
            (*first, "Rice", "Rice | Kediri", 10, -0.5, -0.05, 0.001, nan, nan, "observed", nan),
            (*first, "Cabé", RISING, 5, 10, 0.5, 0.0312, nan, nan, "observed", nan),
            (*second, "", "", 15, 0.6, 0.6, nan, 0.4, 0.9, "forecast", nan),
        ],
        "basket_scores": [("IPH", "Kediri", 1, 12, 0.1, 0.12, 0.17, 0.3, "could be luck")],
    }
    return {name: typed(name, table) for name, table in rows.items()}


@pytest.fixture(scope="session")
def workspace(tmp_path_factory):
    """Published twice, so that it has a live track record."""
    folder, prices = tmp_path_factory.mktemp("report"), awkward_market()
    with pytest.warns(StaplecastWarning, match="Left out 1 series"):
        published(folder, prices[prices["ds"] < "2025-06-07"], forecast=SETTINGS)
        return published(folder, prices, forecast=SETTINGS)


@pytest.fixture(scope="session")
def publication(workspace):
    return load_published(workspace)


@pytest.fixture
def altered(workspace, tmp_path):
    """The publication, in a copy of its workspace where the given tables are replaced or added."""

    def publication(**tables):
        root = shutil.copytree(workspace.root, tmp_path / "altered", ignore=shutil.ignore_patterns("runs"))
        for name, table in tables.items():
            write_table(root / table_file(name), table)
        return load_published(Workspace(root))

    return publication


@pytest.fixture(scope="session")
def indonesian(publication, tmp_path_factory):
    """A folder with the same reports in Indonesian, marked as synthetic."""
    folder = tmp_path_factory.mktemp("indonesian")
    write_reports(folder, replace(publication, synthetic=True), "id")
    return folder
