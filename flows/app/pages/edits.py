"""Doubts with their buttons, and the list of imports and edits with its undo."""

from datetime import datetime
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Response

from staplecast.core.errors import InputError, StaplecastError
from staplecast.core.report.notices import alert_text
from staplecast.core.report.outlook import Row, records
from staplecast.core.store import confirmations, edits, typed
from staplecast.core.store.files import series_in
from staplecast.core.store.history import read_journal, standing
from staplecast.core.store.series import load_series
from staplecast.core.store.workspace import PRICES, Workspace
from staplecast.flows.app.desk import Outcome
from staplecast.flows.app.unsettled import unsettled
from staplecast.flows.app.visit import Visit, Visiting
from staplecast.flows.app.words import reworded

router = APIRouter()
PAGE = 50  # rows
SUGGESTED = 2000  # names; a browser is slow to offer more
_BUTTONS = {
    **dict.fromkeys(("doubt", "slip", "leap"), ("confirm", "correct", "remove")),
    **dict.fromkeys(("held", "released"), ("keep", "remove")),
    **dict.fromkeys(("lookalike", "renamed"), ("merge", "apart")),
    "ahead": ("confirm", "remove"),
    "stray": ("remove",),
    "unit": ("correct",),
    "withdrawn": ("keep", "take_back"),
    "blocked": ("keep", "lift"),
}


@router.get("/doubts")
def doubts(visit: Visiting, skip: int = 0) -> Response:
    return _doubts(visit, max(skip, 0))


def _doubts(visit: Visit, skip: int, error: Exception | None = None) -> Response:
    workspace, words = visit.desk.workspace(), visit.words
    rows = unsettled(workspace, visit.desk.settings().refresh.today())
    shown = records(rows.iloc[skip : skip + PAGE])
    series = load_series(workspace, sorted({row["unique_id"] for row in shown}))
    units = dict(zip(series["unique_id"], series["unit"], strict=True))

    def described(row: Row) -> str:
        if row["kind"] == "stray":
            return words.say("doubts.stray", name=row["unique_id"], date=words.date(row["ds"]))
        return alert_text(row, units.get(row["unique_id"], ""), words)

    names = sorted(series_in(workspace.root / PRICES))[:SUGGESTED] if workspace.has(PRICES) else []
    paging = {"skip": skip, "step": PAGE, "total": len(rows)}
    return visit.page("doubts", error, rows=shown, described=described, buttons=_BUTTONS, names=names, paging=paging)


@router.post("/doubts")
def settle(visit: Visiting) -> Response:
    def edit() -> Outcome:
        with visit.desk.locked() as workspace:
            return Outcome("/doubts", reworded(visit.words, _edit(visit, workspace)).text)

    try:
        return visit.act(edit)
    except StaplecastError as error:
        return _doubts(visit, 0, error)


def _edit(visit: Visit, workspace: Workspace) -> str:
    action, series = visit.text("action"), visit.text("series")
    if action == "merge":
        return edits.rename(workspace, series, visit.text("other"))
    day, done = typed.read_day(workspace, series, visit.text("date")), None
    if action == "correct":
        done = edits.correct(workspace, series, day, typed.read_price(workspace, series, day, visit.text("price")))
    elif action == "remove":
        done = edits.correct(workspace, series, day, None)
    elif action == "confirm":
        done = confirmations.confirm(workspace, series, day)
    elif action == "lift":
        done = edits.lift(workspace, series, day)
    elif action in ("keep", "apart"):
        done = edits.settle(workspace, series, day)
    elif action == "take_back":
        done = edits.take_back(workspace, series, day)
    if done is None:
        raise InputError(visit.words.say("app.outdated"))
    return done


@router.get("/history")
def history(visit: Visiting, skip: int = 0) -> Response:
    return _history(visit, max(skip, 0))


def _history(visit: Visit, skip: int, error: Exception | None = None) -> Response:
    journal, zone = read_journal(visit.desk.workspace()), ZoneInfo(visit.desk.settings().refresh.timezone)
    changes = [(number, change) for number, change in enumerate(journal, 1) if change.kind != "undo"][::-1]
    rows = [(n, change.what, datetime.fromisoformat(change.at).astimezone(zone)) for n, change in changes[skip:][:PAGE]]
    paging = {"skip": skip, "step": PAGE, "total": len(changes)}
    return visit.page("history", error, rows=rows, standing=list(standing(journal)), paging=paging)


@router.post("/history")
def undo(visit: Visiting) -> Response:
    def undo_that_one() -> Outcome:
        with visit.desk.locked() as workspace:
            if visit.text("change") != str(max(standing(read_journal(workspace)), default=0)):
                raise InputError(visit.words.say("app.outdated"))
            return Outcome("/history", reworded(visit.words, edits.undo(workspace)).text)

    try:
        return visit.act(undo_that_one)
    except StaplecastError as error:
        return _history(visit, 0, error)
