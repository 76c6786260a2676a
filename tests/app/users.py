"""A user of the app with no browser and no Prefect: runs happen at once, in this process."""

import html
import re
from datetime import UTC, datetime
from uuid import uuid4

import pandas as pd
from fastapi.testclient import TestClient

from staplecast.core.errors import StaplecastError
from staplecast.core.pipeline import checkpoints
from staplecast.core.pipeline.publish import publish
from staplecast.core.pipeline.run import Run
from staplecast.core.settings import load_settings, write_template
from staplecast.flows.app.desk import Desk
from staplecast.flows.app.pages import create_app
from staplecast.flows.app.runs import RunView

ORIGIN, TOKEN = "http://127.0.0.1:8123", "the-token"
CHEAP = {"forecast": {"models": ["naive"], "effort": "quick", "country": "", "n_jobs": 1}}
LATER = (checkpoints.normalize, checkpoints.lag_window, checkpoints.optimize, checkpoints.evaluate, publish)


class RunsAtOnce:
    def __init__(self, config):
        self.config, self.started, self.last, self.whole, self.rescheduled = config, [], None, False, 0

    def start(self, files=(), *, accept_units=False, sample=False):
        """Unless `whole`, a run only takes its prices in."""
        self.started.append("sample" if sample else list(files))
        self.last = RunView("done", datetime.now(UTC))
        if not sample:
            try:
                run = Run(load_settings(self.config, CHEAP), files, refresh=True, accept_units=accept_units)
                with run.running():
                    path = checkpoints.ingest(run)
                    for stage in LATER if self.whole else ():
                        path = stage(run, path)
            except StaplecastError as error:
                self.last = RunView("failed", datetime.now(UTC), cause=str(error))
        return uuid4()

    def status(self, run=None):
        return self.last, None

    def reschedule(self):
        self.rescheduled += 1


class User:
    def __init__(self, folder):
        self.config, self.workspace = folder / "staplecast.toml", folder / "workspace"
        write_template(self.config)
        self.runs = RunsAtOnce(self.config)
        self.app = create_app(Desk(self.config, CHEAP, self.runs), 8123, TOKEN)
        self.http = TestClient(self.app, base_url=ORIGIN, headers={"Origin": ORIGIN})
        self.get(f"/?token={TOKEN}")

    def get(self, address):
        return self.http.get(str(address))

    def drop(self, **files):
        return self.http.post("/drops", files=[("files", (name, text.encode())) for name, text in files.items()])

    def submit(self, page, button, **typed):
        """Press the page's first button with those words, and send its form as a browser would."""
        for form in re.findall(r"<form.*?</form>", page.text, re.S):
            if pressed := re.search(rf"<button([^>]*)>{re.escape(button)}</button>", form):
                tags = [*re.findall(r"<input(?![^>]*checkbox)([^>]*)>", form), pressed[1]]
                values = {own["name"]: own.get("value", "") for own in map(_attributes, tags) if "name" in own}
                areas = re.findall(r'<textarea name="(\w+)"[^>]*>(.*?)</textarea>', form, re.S)
                values |= {name: html.unescape(text) for name, text in areas}
                address = _attributes(form.partition(">")[0]).get("action", str(page.url))
                return self.http.post(address, data=values | typed)
        raise AssertionError(f"there is no button {button!r} in: {words(page)}")

    def follow(self, page, link):
        address = re.search(rf'<a [^>]*href="([^"]*)"[^>]*>(<span[^>]*>)?{re.escape(link)}', page.text)[1]
        return self.get(page.url.join(html.unescape(address)))

    def imports(self, **files):
        return self.submit(self.drop(**files), "Import and run")

    def saves(self, form, **typed):
        return self.submit(self.get(f"/settings/{form}"), "Save", **typed)

    def prices(self):
        table = pd.read_parquet(self.workspace / "prices.parquet")
        return {(row.unique_id, str(row.ds.date())): row.y for row in table.itertuples()}


def _attributes(tag):
    return {name: html.unescape(value) for name, value in re.findall(r'([\w-]+)="([^"]*)"', tag)}


def words(page):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page.text)).split())


def sheet(days=60, last=None, names=("Beras", "Gula")):
    """Synthetic prices from 1 January 2025, as CSV. `last` replaces the first series' last price."""
    dates = pd.date_range("2025-01-01", periods=days, name="Tanggal")
    table = pd.DataFrame(
        {name: 13_000 + 4000 * n + 50 * (dates.day_of_year * 7 % 5) for n, name in enumerate(names)}, dates
    )
    table.iloc[-1, 0] = last or table.iloc[-1, 0]
    return table.to_csv()
