"""The first page: the run, the results and the place to drop files."""

import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from uuid import UUID
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Response

from staplecast.core.pipeline.rebuild import rebuild_reports
from staplecast.core.pipeline.run import has_real_prices
from staplecast.core.prices.reading.limits import MAX_BYTES
from staplecast.core.store.history import read_journal
from staplecast.core.store.published import Record
from staplecast.core.store.workspace import BRIEFS, WorkspaceBusyError
from staplecast.flows.app.desk import Outcome
from staplecast.flows.app.runs import STAGES
from staplecast.flows.app.settings_file import editing, put, section
from staplecast.flows.app.unsettled import unsettled
from staplecast.flows.app.visit import Visit, Visiting
from staplecast.flows.app.words import app_language

router = APIRouter()


@router.get("/")
@router.get("/runs/{run}")
def home(visit: Visiting, run: UUID | None = None) -> Response:
    settings, workspace, words = visit.desk.settings(), visit.desk.workspace(), visit.words
    shown, coming = visit.desk.runs.status(run)
    record, changes = Record.load(workspace), len(read_journal(workspace))

    def moment(at: datetime) -> str:
        local = at.astimezone(ZoneInfo(settings.refresh.timezone))
        return words.say("run.moment", date=words.date(local), at=local)

    brief = workspace.root / BRIEFS[0]
    return visit.page(
        "home",
        run=shown,
        stages=STAGES,
        coming=coming,
        moment=moment,
        record=record,
        behind=bool(record and (record.change != changes or record.lang != words.code)),
        doubts=int(unsettled(workspace, settings.refresh.today())["current"].sum()),
        brief=brief.read_text(encoding="utf-8") if brief.exists() else "",
        real=has_real_prices(settings.workspace),
        sources=bool(settings.sources),
        folder=workspace.root,
        limit=MAX_BYTES,
    )


@router.post("/runs")
def run_now(visit: Visiting) -> Response:
    settings = visit.desk.settings()
    real = has_real_prices(settings.workspace)
    return visit.act(lambda: start_run(visit, sample=not real and bool(visit.text("sample") or not settings.sources)))


def start_run(visit: Visit, files: Sequence[Path] = (), *, accept_units: bool = False, sample: bool = False) -> Outcome:
    """The report is to be in the language of the page."""
    if visit.desk.settings().report.lang != visit.words.code:
        _set_language(visit, visit.words.code)
    return Outcome(f"/runs/{visit.desk.runs.start(files, accept_units=accept_units, sample=sample)}")


@router.post("/language")
def switch_language(visit: Visiting) -> Response:
    def switch() -> Outcome:
        _set_language(visit, visit.text("lang"))
        code, workspace = visit.desk.settings().report.lang, visit.desk.workspace()
        back = visit.text("back") if re.fullmatch(r"(/[\w-]+)+", visit.text("back"), re.ASCII) else "/"
        try:
            if Record.load(workspace):
                rebuild_reports(workspace.root, code)
        except WorkspaceBusyError:
            return Outcome(back, app_language(code).say("app.language_later"))
        return Outcome(back)

    return visit.act(switch)


def _set_language(visit: Visit, code: str) -> None:
    with editing(visit.desk.config) as document:
        put(section(document, "report"), "lang", code)
