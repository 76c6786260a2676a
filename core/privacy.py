"""Addresses hold tokens and passwords, so they stay out of every message and log."""

import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

SECRET_KEYS = ("notify", "webhook", "url")
"""Settings whose value is never shown, even when it is not an address."""
_AFTER_SCHEME = re.compile(r"(?<=://)\S*[^\s'\"\]),.]")


def without_addresses(text: str) -> str:
    """Of each address in the text, only its scheme is left."""
    return _AFTER_SCHEME.sub("...", text)


def without_secrets(settings: Any) -> Any:
    """A copy of nested settings that may be shown."""
    if isinstance(settings, Mapping):
        return {key: "..." if key in SECRET_KEYS else without_secrets(value) for key, value in settings.items()}
    return [without_secrets(item) for item in settings] if isinstance(settings, list | tuple) else settings


class _Collector(logging.Handler):
    def __init__(self, lines: list[str]) -> None:
        super().__init__()
        self.lines = lines

    def emit(self, record: logging.LogRecord) -> None:
        self.lines.append(record.getMessage())


@contextmanager
def withheld_logs(*libraries: str) -> Iterator[list[str]]:
    """Libraries log the addresses that they call. Within the block, their lines go only to the list."""
    lines: list[str] = []
    before = [(log, log.handlers, log.propagate) for log in map(logging.getLogger, libraries)]
    for log, _, _ in before:
        log.handlers, log.propagate = [_Collector(lines)], False
    try:
        yield lines
    finally:
        for log, handlers, propagate in before:
            log.handlers, log.propagate = handlers, propagate
