"""Dropped files and pasted cells: kept aside, previewed, and handed to a run."""

import io
import json
import re
import shutil
import time
from datetime import timedelta
from pathlib import Path
from urllib.parse import urlencode
from uuid import UUID, uuid4

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse
from pydantic import TypeAdapter, ValidationError

from staplecast.core.errors import InputError, StaplecastError
from staplecast.core.feeds.uploads import given_name, keep_upload, uploads_in
from staplecast.core.store.workspace import WorkspaceBusyError
from staplecast.core.text import printable
from staplecast.flows.app.desk import Outcome
from staplecast.flows.app.pages.home import start_run
from staplecast.flows.app.preview import Choices, Dropped, Question, answered, is_taken
from staplecast.flows.app.settings_file import editing, put, section
from staplecast.flows.app.visit import Visit, Visiting, noted_warnings
from staplecast.flows.app.words import exactly

router = APIRouter(prefix="/drops")
_FOLDER = ".uploads"  # in the workspace, where a run that was cut short finds its files again
_KEPT = timedelta(days=30)
_LONGEST_NAME = 255


@router.post("")
def drop(visit: Visiting) -> Response:
    folder = _folder(visit, uuid4())
    for old in folder.parent.glob("*"):
        if time.time() - old.stat().st_mtime > _KEPT.total_seconds():
            shutil.rmtree(old, ignore_errors=True)
    for upload in visit.form.getlist("files"):
        if not isinstance(upload, str) and upload.filename:
            keep_upload(folder, _label(re.split(r"[/\\]", upload.filename)[-1]), upload.file)
    if visit.text("cells").strip():
        keep_upload(folder, visit.words.say("drop.pasted"), io.BytesIO(visit.text("cells").encode()), pasted=True)
    if not uploads_in(folder):
        raise InputError(visit.words.say("drop.nothing"))
    return RedirectResponse(f"/drops/{folder.name}", 303)


@router.get("/{drop}")
def preview(visit: Visiting, drop: UUID, choices: str = "{}") -> Response:
    files, pending = _files(visit, drop), _choices(choices)
    dropped, found, failure = Dropped(visit.desk.settings(), files, pending), None, None
    with visit.desk.turn, noted_warnings() as noted:
        try:
            found = dropped.preview()
        except StaplecastError as error:
            failure = error

    def address(question: Question, option: str) -> str:
        chosen = {question.layout: answered(dropped.choices, question, option)[question.layout]}
        return f"?{urlencode({'choices': json.dumps(pending | chosen)})}"

    return visit.page(
        "preview",
        failure,
        names=list(map(given_name, files)),
        preview=found,
        warnings=noted,
        busy=isinstance(failure, WorkspaceBusyError),
        questions=dropped.questions,
        choices=json.dumps(pending),
        address=address,
        taken=lambda question, option: is_taken(dropped.choices, question, option),
        exactly=lambda price: exactly(visit.words, price),
    )


@router.post("/{drop}")
def take_in(visit: Visiting, drop: UUID) -> Response:
    def remember_and_run() -> Outcome:
        files = _files(visit, drop)
        if choices := _choices(visit.text("choices") or "{}"):
            with editing(visit.desk.config) as document:
                layouts = section(section(document, "read"), "layouts")
                for layout, settings in choices.items():
                    put(layouts, layout, settings or None)
        return start_run(visit, files, accept_units=bool(visit.text("accept_units")))

    return visit.act(remember_and_run)


def _folder(visit: Visit, drop: UUID) -> Path:
    return visit.desk.settings().workspace / _FOLDER / drop.hex


def _files(visit: Visit, drop: UUID) -> list[Path]:
    if not (files := uploads_in(_folder(visit, drop))):
        raise InputError(visit.words.say("drop.gone"))
    return files


def _label(name: str) -> str:
    return printable(name)[-_LONGEST_NAME:] or "file"


def _choices(text: str) -> Choices:
    try:
        return TypeAdapter(Choices).validate_json(text)
    except ValidationError:
        raise InputError("The address is incomplete. Drop the files again.") from None
