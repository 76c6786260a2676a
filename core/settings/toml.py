"""The text of staplecast.toml, and the usual slips in writing it."""

import re
import tomllib
from collections.abc import Container
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..privacy import SECRET_KEYS

_ASSIGNMENT = re.compile(r"\s*([\w.-]+)\s*=\s*(.*?)\s*(?:\s#.*)?$")
_HEADER = re.compile(r"\s*(#?)\s*(\[\[?[a-z_.]+\]\]?)\s*(?:#.*)?$")


def read_toml(file: Path) -> dict[str, Any]:
    try:
        text = file.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{file} is not valid TOML in UTF-8. Save it again with the encoding UTF-8.") from None
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"at line (\d+)", str(error))
        lines = text.rstrip().split("\n")
        number = min(int(line[1]), len(lines)) if line else len(lines)
        remedy = _remedy(lines[number - 1], number) or (commented_table(text, {number}) if line else "")
        raise InputError(f"{file} is not valid TOML: {error}. {remedy}".strip()) from None


def parsed_or_none(text: str) -> dict[str, Any] | None:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return None


def commented_table(text: str, suspects: Container[int | str]) -> str:
    """Names the first suspect, a key or a line's number, that is in use while its table's header is a comment."""
    header = None
    for number, line in enumerate(text.split("\n"), start=1):
        if found := _HEADER.match(line):
            header = (found[2], number) if found[1] else None
        elif header and (key := _ASSIGNMENT.match(line)) and (key[1] in suspects or number in suspects):
            return (
                f"'{key[1]}' on line {number} belongs to {header[0]}, which is still commented out. "
                f"Remove the # before {header[0]} on line {header[1]}."
            )
    return ""


def _remedy(line: str, number: int) -> str:
    if not (found := _ASSIGNMENT.match(line)) or parsed_or_none(line):
        return ""
    key, value = found[1], found[2]
    if not value:
        return f"Give '{key}' a value, or put a # before line {number}."
    if re.search("[“”‘’]", value):
        return f'Line {number} has curly quotes. Write straight ones: "...".'
    if '"' in value and "\\" in value:
        return "Write Windows paths in 'single quotes'."
    if value.lower() in ("true", "false"):
        return f"Write it in small letters: {key} = {value.lower()}"
    if re.fullmatch(r"\d+,\d+", value):
        return f"Write a number with a decimal point, and a list in brackets, on line {number}."
    if re.fullmatch(r"\d\d?[/-]\d\d?[/-]\d{4}", value):
        return f"Write the date on line {number} with its year first, like 2026-01-31."
    if re.search("[\"'{]", value) or value == "[":
        return f"Check that each text on line {number} is in quotes, and that they are closed."
    return f"Text needs quotes. On line {number}, write: {key} = {_quoted(key, value)}"


def _quoted(key: str, value: str) -> str:
    if key.rpartition(".")[2] in SECRET_KEYS or "://" in value:
        return '"..."'
    if value.startswith("["):
        return "[" + ", ".join(_quoted(key, part.strip()) for part in value.strip("[]").split(",")) + "]"
    return f"'{value}'" if "\\" in value else f'"{value}"'
