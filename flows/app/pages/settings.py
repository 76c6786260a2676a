"""Settings as forms. A form changes only the fields that the user changed, and only if nobody else has meanwhile."""

import math
from collections.abc import Mapping
from functools import partial
from statistics import median
from typing import Any

from fastapi import APIRouter, HTTPException, Response

from staplecast.core.baskets.contents import contents_of
from staplecast.core.ceilings.lines import rules_of
from staplecast.core.errors import InputError, StaplecastError
from staplecast.core.prices.lookup import Lookup
from staplecast.core.settings import Settings
from staplecast.core.settings.toml import read_toml
from staplecast.core.store.files import series_in
from staplecast.core.store.published import table_file
from staplecast.core.store.series import load_series
from staplecast.core.store.workspace import PRICES
from staplecast.flows.app.desk import Desk, Outcome
from staplecast.flows.app.forms import FORMS, Field, Form, secrets_of
from staplecast.flows.app.pages.edits import SUGGESTED
from staplecast.flows.app.settings_file import editing, new_entry, put, remove_entry, section
from staplecast.flows.app.visit import Visit, Visiting

router = APIRouter(prefix="/settings")
_ZONES = ("Asia/Jakarta", "Asia/Makassar", "Asia/Jayapura", "UTC")


@router.get("")
def overview(visit: Visiting) -> Response:
    visit.desk.settings()  # explains a file that cannot be read
    values = read_toml(visit.desk.config)
    return visit.page("settings", forms=FORMS, values=values, secrets_of=secrets_of, file=visit.desk.config)


@router.get("/{name}")
@router.get("/{name}/{number}")
def form_page(visit: Visiting, name: str, number: int | None = None) -> Response:
    return _form_page(visit, name, number)


@router.post("/{name}")
@router.post("/{name}/{number}")
def save(visit: Visiting, name: str, number: int | None = None) -> Response:
    try:
        return visit.act(lambda: _save(visit, name, number))
    except StaplecastError as error:
        return _form_page(visit, name, number, error)


def _form_page(visit: Visit, name: str, number: int | None, error: Exception | None = None) -> Response:
    form, values = _stored(visit.desk, name, number)
    lookup, seen = _lookup(visit.desk), _mark(visit.desk, form, values)
    retyped = visit.text("seen") == seen  # else what is stored now is shown, lest it be overwritten unseen
    return visit.page(
        "form",
        error,
        name=name,
        form=form,
        seen=seen,
        stored=number is not None,
        shown=lambda field: visit.text(field.key) if retyped and field.kind != "secret" else field.shown(values),
        schemes=lambda field: [each.partition("://")[0] for each in secrets_of(values.get(field.key))],
        suggestions={
            "zones": _ZONES,
            "commodities": sorted({*lookup.commodity.values()})[:SUGGESTED] if lookup else [],
        },
    )


def _stored(desk: Desk, name: str, number: int | None) -> tuple[Form, Mapping[str, Any]]:
    if (form := FORMS.get(name)) is None or (number is not None and not form.many):
        raise HTTPException(404)
    desk.settings()
    stored = read_toml(desk.config).get(form.table, [] if form.many else {})
    if number is None:
        return form, {} if form.many else stored
    if not 0 <= number < len(stored) or stored[number].get("kind", "") != form.kind:
        raise HTTPException(404)
    return form, stored[number]


def _mark(desk: Desk, form: Form, values: Mapping[str, Any]) -> str:
    return desk.mark([values.get(field.key) for field in form.fields])


def _save(visit: Visit, name: str, number: int | None) -> Outcome:
    desk, removing = visit.desk, bool(visit.text("remove"))
    form, values = _stored(desk, name, number)
    if visit.text("seen") != _mark(desk, form, values):
        raise InputError(visit.words.say("app.outdated"))
    with editing(desk.config, None if removing else partial(_check_names, desk, name, number)) as document:
        if removing and number is not None:
            remove_entry(document, form.table, number)
        else:
            changes = _changes(visit, form, values)
            table = new_entry(document, form.table) if form.many and number is None else section(document, form.table)
            for key, value in changes.items():
                put(table if number is None else table[number], key, value)
    if form.table in ("sources", "refresh"):
        desk.runs.reschedule()
    return Outcome("/settings", visit.words.say("settings.saved"))


def _changes(visit: Visit, form: Form, values: Mapping[str, Any]) -> dict[str, Any]:
    changes: dict[str, Any] = {"kind": form.kind} if form.kind else {}
    for field in form.fields:
        text, old = visit.text(field.key).replace("\r\n", "\n").strip(), values.get(field.key)
        if field.kind == "secret":
            changes[field.key] = _secret(visit, field, text, old)
        elif text != field.shown(values):
            level = _level(visit.desk, visit.text("commodity")) if field.kind == "price" else math.nan
            changes[field.key] = field.read(text, old, level)
    return changes


def _secret(visit: Visit, field: Field, text: str, old: Any) -> str | list[str] | None:
    """An empty field keeps what is stored. `notify` gains an address, where the others are replaced."""
    kept = [each for number, each in enumerate(secrets_of(old)) if not visit.text(f"forget-{field.key}-{number}")]
    kept += [text] if text else []
    return None if not kept else kept if field.key == "notify" else kept[-1]


def _lookup(desk: Desk) -> Lookup | None:
    workspace = desk.workspace()
    if not workspace.has(PRICES) or workspace.synthetic:
        return None
    series = load_series(workspace, sorted(series_in(workspace.root / PRICES)))
    return Lookup(series, desk.settings().zones)


def _last_prices(desk: Desk) -> dict[str, float]:
    if not (workspace := desk.workspace()).has(table_file("summary")):
        return {}
    return dict(workspace.table(table_file("summary"))[["unique_id", "last_y"]].to_numpy().tolist())


def _level(desk: Desk, commodity: str) -> float:
    """Tells whether 13.500 is thirteen and a half."""
    lookup, last = _lookup(desk), _last_prices(desk)
    names = lookup.of(commodity) & last.keys() if lookup and commodity.strip() else ()
    return median([abs(last[name]) for name in names] or [math.nan])


def _check_names(desk: Desk, name: str, number: int | None, settings: Settings) -> None:
    """As the next run will, but while the user is still at the form."""
    if lookup := _lookup(desk):
        place = -1 if number is None else number
        if name == "ceiling":
            rules_of(settings.ceilings[place], lookup, _last_prices(desk))
        elif name == "basket":
            contents_of(settings.baskets[place], lookup)
        elif name == "brief":
            lookup.within(settings.brief.places)
