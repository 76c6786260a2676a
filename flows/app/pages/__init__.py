"""The routes, a module for each page."""

from fastapi import FastAPI, Request, Response
from fastapi.datastructures import FormData
from fastapi.exceptions import RequestValidationError

from staplecast.core.errors import StaplecastError
from staplecast.core.report.language import asset as report_asset
from staplecast.flows.app.desk import Desk
from staplecast.flows.app.guard import guarded
from staplecast.flows.app.pages import drops, edits, home, results, settings
from staplecast.flows.app.visit import Visit
from staplecast.flows.app.words import asset
from staplecast.flows.guard import App


def create_app(desk: Desk, port: int, token: str) -> App:
    app = FastAPI(openapi_url=None)
    app.state.desk = desk
    for module in (home, drops, results, edits, settings):
        app.include_router(module.router)
    app.get("/app.css")(lambda: Response(report_asset("page.css") + asset("app.css"), media_type="text/css"))
    app.get("/app.js")(lambda: Response(asset("app.js"), media_type="text/javascript"))
    for failure in (StaplecastError, OSError):
        app.add_exception_handler(failure, _explained)
    app.add_exception_handler(404, _missing)
    app.add_exception_handler(RequestValidationError, _missing)
    return guarded(app, port, token)


def _explained(request: Request, error: Exception) -> Response:
    return Visit(request, FormData()).page("base", error)


def _missing(request: Request, _: Exception) -> Response:
    visit = Visit(request, FormData())
    response = visit.page("base", LookupError(visit.words.say("app.missing")))
    response.status_code = 404
    return response
