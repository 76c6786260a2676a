"""Who may come in: the one browser that opened the printed address, and only from the app's own pages."""

import secrets
from collections.abc import Awaitable, Callable

from fastapi import FastAPI, Request, Response
from fastapi.responses import HTMLResponse, PlainTextResponse

from staplecast.core.prices.reading.limits import MAX_BYTES
from staplecast.flows.app.words import app_language
from staplecast.flows.guard import App, only_for

HOST = "127.0.0.1"
_LARGEST_REQUEST = MAX_BYTES + 2**20  # the largest file, and the form around it
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Referrer-Policy": "same-origin",  # under no-referrer, a form would not name its origin
    "Cache-Control": "no-store",
}
# Not a redirect, which would lack the strict cookie if the address was a link on another page.
_ONWARD = '<!doctype html><meta http-equiv="refresh" content="0; url=/"><a href="/">staplecast</a>'


def guarded(app: FastAPI, port: int, token: str) -> App:
    cookie = f"staplecast-{port}"  # a host's cookies are shared by all its ports

    def is_token(given: str | None) -> bool:
        return secrets.compare_digest((given or "").encode(errors="replace"), token.encode())

    @app.middleware("http")
    async def guard(request: Request, answer: Callable[[Request], Awaitable[Response]]) -> Response:
        if request.method == "GET" and is_token(request.query_params.get("token")):
            response: Response = HTMLResponse(_ONWARD)
            response.set_cookie(cookie, token, httponly=True, samesite="strict")
        elif not is_token(request.cookies.get(cookie)):
            response = _refusal(403, "guard.token")
        else:
            response = _refused_change(request) or await answer(request)
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        return response

    suffix = "" if port == 80 else f":{port}"
    return only_for([f"http://{HOST}{suffix}", f"http://localhost{suffix}"], app)


def _refused_change(request: Request) -> Response | None:
    """A page on another port of this machine gets the cookie sent too, so a change must name its origin."""
    if request.method == "GET":
        return None
    length = request.headers.get("content-length", "")
    if "origin" not in request.headers or not length.isdecimal() or "transfer-encoding" in request.headers:
        return _refusal(403, "guard.origin")
    return _refusal(413, "guard.size") if int(length) > _LARGEST_REQUEST else None


def _refusal(status: int, key: str) -> Response:
    lines = [app_language(code).say(key, limit=MAX_BYTES // 2**20) for code in ("id", "en")]
    return PlainTextResponse("\n\n".join(lines), status)
