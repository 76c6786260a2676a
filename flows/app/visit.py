"""One request: its form, its language, and the two ways to answer it."""

import secrets
import warnings
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Annotated

from fastapi import Depends, Request, Response
from fastapi.datastructures import FormData
from fastapi.responses import HTMLResponse, RedirectResponse

from staplecast.core.errors import InputError, StaplecastError, StaplecastWarning
from staplecast.core.prices.reading.limits import MAX_BYTES
from staplecast.core.report.language import Language
from staplecast.core.report.templates import template
from staplecast.core.store.workspace import WorkspaceBusyError
from staplecast.flows.app.desk import Desk, Outcome
from staplecast.flows.app.words import app_language, asset, reworded


@dataclass
class Visit:
    request: Request
    form: FormData

    @property
    def desk(self) -> Desk:
        desk: Desk = self.request.app.state.desk
        return desk

    @cached_property
    def words(self) -> Language:
        """The report's language. Until one is set, or while the settings cannot be read, the browser's."""
        with suppress(StaplecastError, OSError):
            if "lang" in (report := self.desk.settings().report).model_fields_set:
                return app_language(report.lang)
        return app_language("id" if self.request.headers.get("accept-language", "").startswith("id") else "en")

    def text(self, name: str) -> str:
        value = self.form.get(name, "")
        return value if isinstance(value, str) else ""

    def page(self, name: str, error: Exception | None = None, /, **values: object) -> Response:
        shared = {
            "words": self.words,
            "say": self.words.say,
            "reworded": partial(reworded, self.words),
            "page": name,
            "here": self.request.url.path if self.request.method == "GET" else "/",
            "once": secrets.token_hex(8),
            "outcome": self.desk.outcomes.get(self.request.query_params.get("said", "")),
            "error": error and str(error),
            "typed": self.text,
        }
        status = 200 if error is None else 409 if isinstance(error, WorkspaceBusyError) else 400
        return HTMLResponse(template(f"{name}.html.j2", asset).render(shared | values), status)

    def act(self, action: Callable[[], Outcome]) -> Response:
        """Each page's forms bear a number of their own, so a form that arrives twice is acted on once."""
        mark = self.desk.mark(self.request.url.path, self.form.multi_items())
        with self.desk.turn:
            if mark not in self.desk.outcomes:
                if not self.text("once"):
                    raise InputError(self.words.say("app.outdated"))
                with noted_warnings() as noted:
                    outcome = action()
                self.desk.outcomes[mark] = replace(outcome, warnings=tuple(noted))
        outcome = self.desk.outcomes[mark]
        return RedirectResponse(outcome.then + (f"?said={mark}" if outcome.said else ""), 303)


@contextmanager
def noted_warnings() -> Iterator[list[str]]:
    """The list is filled at the block's end. Hold the desk's turn, since Python has one state for all threads."""
    noted: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", StaplecastWarning)
        yield noted
    noted += dict.fromkeys(str(each.message) for each in caught if issubclass(each.category, StaplecastWarning))


async def _visit(request: Request) -> AsyncIterator[Visit]:
    async with request.form(max_part_size=MAX_BYTES) as form:
        yield Visit(request, form)


Visiting = Annotated[Visit, Depends(_visit)]
