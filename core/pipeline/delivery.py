"""News on its way out: each alert once to each channel, a text such as the brief, and a run's failure."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import StaplecastError
from ..feeds.batch import Failure, SourceError
from ..privacy import without_addresses
from ..settings.refresh import RefreshSettings
from ..settings.salvage import salvaged_refresh
from ..store.workspace import DELIVERED
from .alerts import in_brief
from .channels import Channel, Message, channels, services
from .run import PartialFailureError, Run

log = logging.getLogger(__name__)
_STATES = ("source", "spike", "stale", "ceiling", "crossing", "setting")
"""Kinds of alert that stay the same alert while their date moves on. Any other kind concerns one date."""
_ONCE = "once "  # marks what `send_once` remembers, among the alerts
_REMEMBERED = 100  # of those: months of weekly briefs to several addresses


def deliver(run: Run, alerts: pd.DataFrame) -> None:
    """Send each channel each alert once, for as long as it lasts. One that fails to go is sent by the next run."""
    if run.sample or not (targets := channels(run.settings.refresh)):
        return
    before = run.workspace.json(DELIVERED, [])
    delivered = [key for key in before if key.startswith(_ONCE)]
    for channel in targets:
        keys = channel.mark + _identities(alerts)
        known = keys.isin(before)
        sent = known.all() or _sent(run, channel, _message("staplecast alerts", alerts[~known]))
        delivered += list(keys if sent else keys[known])
    _remember(run, before, delivered)


def send_once(run: Run, key: str, title: str, text: str) -> None:
    """Send plain text to each address of `notify` that has not yet had the text called `key`."""
    if run.sample:
        return
    before = run.workspace.json(DELIVERED, [])
    texts = [each for each in before if each.startswith(_ONCE)]
    alerts = [each for each in before if not each.startswith(_ONCE)]
    for service in services(run.settings.refresh):
        if (mark := _ONCE + service.mark + key) not in texts and _sent(run, service, Message(title, text)):
            texts.append(mark)
    _remember(run, before, texts[-_REMEMBERED:] + alerts)


@contextmanager
def failure_notified(config: Path | None, overrides: Mapping[str, Any] | None) -> Iterator[None]:
    """Send word of an error that ends the block, once however many such blocks it ends."""
    try:
        yield
    except PartialFailureError:  # it has published, and its failures went out as alerts
        raise
    except Exception as error:
        if not vars(error).get("notified"):
            vars(error)["notified"] = True
            cause = str(error) if isinstance(error, StaplecastError) else without_addresses(repr(error))
            notify_failure(salvaged_refresh(config, overrides), cause)
        raise


def notify_failure(settings: RefreshSettings, text: str) -> None:
    """Needs no workspace, which may be what failed, and so is sent every time."""
    row = {"kind": "failure", "unique_id": "run", "ds": str(settings.today()), "value": None, "message": text}
    for channel in channels(settings):
        try:
            channel.send(Message("staplecast failed", text, (row,)))
        except SourceError as error:
            log.warning("%s was not told of the failure: %s", channel.name, error)


def _sent(run: Run, channel: Channel, message: Message) -> bool:
    try:
        channel.send(message)
    except SourceError as error:
        run.failures.append(Failure(channel.name, str(error)))
        return False
    log.info("%s was sent: %s.", channel.name, message.title)
    return True


def _remember(run: Run, before: list[str], delivered: list[str]) -> None:
    if set(delivered) != set(before):
        with run.workspace.transaction() as transaction:
            transaction.put_json(DELIVERED, delivered)


def _identities(alerts: pd.DataFrame) -> pd.Series:
    day = ("@" + alerts["ds"].dt.strftime("%Y-%m-%d").astype("str")).fillna("")
    kinds = alerts["kind"].replace("slip", "doubt")  # a doubt that proves right is no news
    return kinds + day.mask(kinds.isin(_STATES), "") + ":" + alerts["unique_id"]


def _message(title: str, alerts: pd.DataFrame) -> Message:
    days = {column: alerts[column].dt.strftime("%Y-%m-%d") for column in alerts.select_dtypes("datetime")}
    rows = alerts.assign(**days).astype(object)
    return Message(title, "\n".join(in_brief(alerts)), tuple(rows.where(rows.notna(), None).to_dict("records")))
