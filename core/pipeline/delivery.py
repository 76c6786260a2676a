"""Alerts on their way out, each once."""

import logging

import pandas as pd

from ..feeds.batch import Failure, SourceError
from ..feeds.web import Web
from ..settings.sources import HttpLimits
from ..store.workspace import DELIVERED
from .alerts import in_brief
from .run import Run

log = logging.getLogger(__name__)
_STATES = ("source", "spike", "stale", "ceiling")
"""Kinds of alert that stay the same alert while their date moves on. Any other kind concerns one date."""


def deliver(run: Run, alerts: pd.DataFrame) -> None:
    """Send the webhook each alert once, for as long as it lasts. One that fails to go is sent by the next run."""
    if not (webhook := run.settings.refresh.webhook) or run.sample:
        return
    keys = _identities(alerts)
    delivered = run.workspace.json(DELIVERED, [])
    if len(new := alerts[~keys.isin(delivered)]):
        try:
            with Web(HttpLimits(timeout=20, pause=1, retries=2, max_megabytes=1)) as web:
                web.fetch("POST", webhook, json=_payload(new), follow_redirects=False)
        except SourceError as error:
            run.failures.append(Failure("The webhook", str(error)))
            return
        log.info("Alerts sent to the webhook: %d.", len(new))
    if list(keys) != delivered:
        with run.workspace.transaction() as transaction:
            transaction.put_json(DELIVERED, list(keys))


def _identities(alerts: pd.DataFrame) -> pd.Series:
    day = ("@" + alerts["ds"].dt.strftime("%Y-%m-%d")).fillna("").mask(alerts["kind"].isin(_STATES), "")
    return alerts["kind"].replace("slip", "doubt") + day + ":" + alerts["unique_id"]


def _payload(alerts: pd.DataFrame) -> dict[str, object]:
    lines = ["staplecast alerts:", *in_brief(alerts)]
    rows = alerts.assign(
        **{name: days.dt.strftime("%Y-%m-%d") for name, days in alerts.select_dtypes("datetime").items()}
    )
    rows = rows.astype(object)
    # Chat services read <...> as a link or a call to everybody.
    text = "\n".join(lines).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return {"text": text, "alerts": rows.where(rows.notna(), None).to_dict("records")}
