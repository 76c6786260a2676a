"""Changes to staplecast.toml that keep the user's comments, and all that the change does not touch."""

import re
import shutil
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import AoT, InlineTable, Item, Table

from staplecast.core.errors import StaplecastError
from staplecast.core.settings import Settings
from staplecast.core.store.files import write_whole

_REMOVED = "removed-by-staplecast-app"


@contextmanager
def editing(file: Path, check: Callable[[Settings], None] | None = None) -> Iterator[tomlkit.TOMLDocument]:
    """The file is replaced in one step, and only by valid settings."""
    before = file.read_bytes()
    document = tomlkit.parse(before.decode("utf-8-sig").replace("\r\n", "\n").rstrip("\n") + "\n")
    yield document
    text = re.sub(rf"(?m)^.*# {_REMOVED}\n", "", document.as_string())
    settings = Settings.checked(tomllib.loads(text), file.name, file.parent)
    if check:
        check(settings)

    def write(partial: Path) -> None:
        partial.touch()
        shutil.copymode(file, partial)  # it may hold secrets
        partial.write_text(text, encoding="utf-8", newline="\r\n" if b"\r\n" in before else "\n")

    if file.read_bytes() != before:
        raise StaplecastError(f"{file.name} was changed meanwhile by another program. Save again.")
    write_whole(file, write)


def put(table: Any, key: str, value: Any) -> None:
    """None removes the key. Tables and lists are changed in place, as comments may stand between their items."""
    old = table.get(key)
    if value is None:
        _remove(table, key)
    elif isinstance(value, Mapping) and isinstance(old, Mapping):
        for name in {**old, **value}:
            put(old, name, value.get(name))
    elif isinstance(value, list) and isinstance(old, list):
        for place in reversed([place for place, item in enumerate(old) if item not in value]):
            del old[place]
        old.extend([item for item in value if item not in old])
    elif isinstance(value, Mapping):
        table[key] = tomlkit.inline_table()
        table[key].update(value)
    elif old != value:
        table[key] = value


def section(parent: Any, name: str) -> Any:
    if name not in parent:
        parent[name] = tomlkit.inline_table() if isinstance(parent, InlineTable) else tomlkit.table()
    return parent[name]


def new_entry(document: tomlkit.TOMLDocument, name: str) -> Any:
    if name not in document:
        document[name] = tomlkit.aot()
    entries: Any = document[name]
    entries.append(tomlkit.table() if isinstance(entries, AoT) else tomlkit.inline_table())
    return entries[-1]


def remove_entry(document: tomlkit.TOMLDocument, name: str, number: int) -> None:
    """To tomlkit, the comments up to the next header are the entry's. So it is emptied, and loses only its header."""
    entries: Any = document[name]
    if isinstance(entries, AoT):
        _empty(entries[number])
    else:
        del entries[number]


def _empty(table: Table) -> None:
    for key in list(table):
        _remove(table, key)
    if comment := table.trivia.comment:
        table.add(tomlkit.comment(comment.lstrip("# ")))
    table.comment(_REMOVED)


def _remove(table: Any, key: str) -> None:
    if key not in table:
        return
    if isinstance(table, Table):
        if isinstance(item := table.item(key), Table):
            return _empty(item)
        if isinstance(item, Item) and (comment := item.trivia.comment):
            table.add(tomlkit.comment(comment.lstrip("# ")))
    del table[key]
