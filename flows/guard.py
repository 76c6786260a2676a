"""Prefect's server as staplecast starts it: deaf to other sites' pages, and gone when its starter is.

CORS alone would not do. It only keeps a page from reading a reply: the request still acts, web sockets are exempt,
and so is a page whose own name is made to point at this machine.
"""

import os
import signal
import threading
import time
from collections.abc import Awaitable, Callable, Collection, MutableMapping
from typing import Any
from urllib.parse import urlsplit

Message = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
App = Callable[[Message, Receive, Send], Awaitable[None]]


def create_app() -> App:
    from prefect.server.api import server
    from prefect.settings import get_current_settings

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a run that Ctrl-C ends would call a dead server for minutes
    threading.Thread(target=_end_with, args=(os.getppid(),), daemon=True).start()
    return only_for(get_current_settings().server.api.cors_allowed_origins.split(","), server.create_app(final=True))


def only_for(origins: Collection[str], app: App) -> App:
    """Answer only calls that name one of `origins` as their host, and come from its pages or from no page."""
    hosts = {urlsplit(origin).netloc for origin in origins}

    async def guarded(scope: Message, receive: Receive, send: Send) -> None:
        headers = {name: value.decode("latin-1") for name, value in scope.get("headers", ())}
        welcome = headers.get(b"host") in hosts and (b"origin" not in headers or headers[b"origin"] in origins)
        if welcome or scope["type"] == "lifespan":
            await app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await send({"type": "http.response.start", "status": 403, "headers": [(b"content-type", b"text/plain")]})
            await send({"type": "http.response.body", "body": b"This server answers only its own pages."})

    return guarded


def _end_with(parent: int) -> None:
    """A server that outlived a killed `serve` would keep its port, and the next `serve` could not start."""
    while os.getppid() == parent:
        time.sleep(1)
    signal.raise_signal(signal.SIGTERM)
