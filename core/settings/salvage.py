"""Whom to tell of a failure, when the settings themselves may be what failed."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError
from . import FILE_NAME
from .refresh import RefreshSettings
from .toml import parsed_or_none

_ASSIGNMENT = re.compile(r"\s*(?:refresh\.)?(notify|webhook|timezone)\s*=(.*)")


def salvaged_refresh(file: Path | None, overrides: Mapping[str, Any] | None) -> RefreshSettings:
    """The addresses and the time zone that can be used, whatever is wrong around them."""
    values = _in_file(file or Path(FILE_NAME))
    if isinstance(given := (overrides or {}).get("refresh"), Mapping):
        values |= given
    notify = values.get("notify", [])
    addresses = [each for each in (notify if isinstance(notify, list | tuple) else [notify]) if _fits("notify", each)]
    others = {key: values[key] for key in ("webhook", "timezone") if key in values and _fits(key, values[key])}
    return RefreshSettings.checked({"notify": addresses} | others)


def _in_file(file: Path) -> dict[str, Any]:
    try:
        content = file.read_bytes()
    except OSError:  # which is then the failure, and is shown on standard error
        return {}
    text = content.decode(json.detect_encoding(content), errors="replace")
    table = (parsed_or_none(text) or {}).get("refresh")
    return _line_by_line(text.splitlines()) | (table if isinstance(table, dict) else {})


def _line_by_line(lines: list[str]) -> dict[str, Any]:
    """In whichever table they stand. A list may take several lines, and an address may lack its quotes."""
    values = {}
    for number, line in enumerate(lines):
        if found := _ASSIGNMENT.match(line):
            key, value = found[1], found[2].strip()
            tries = ("\n".join([f"{key} = {value}", *lines[number + 1 : end + 1]]) for end in range(number, len(lines)))
            bare = value.partition(" ")[0].strip("[]\"',")
            values[key] = next(filter(None, map(parsed_or_none, tries)), {key: bare})[key]
    return values


def _fits(key: str, value: object) -> bool:
    try:
        RefreshSettings.checked({key: value})
    except InputError:
        return False
    return True
