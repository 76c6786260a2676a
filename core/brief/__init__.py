"""The weekly brief: a text to paste into a chat, and a page that prints on one A4 sheet."""

from pathlib import Path

from ..settings.report import Lang
from ..store.briefing import load_briefing
from ..store.published import Published
from ..store.workspace import BRIEFS, Workspace
from .facts import facts_of
from .page import page
from .sentences import Writer
from .text import text

TEXT, PAGE = BRIEFS


def write_brief(folder: Path, published: Published, lang: Lang) -> None:
    """From the stored tables alone, so the same publication always gives the same bytes."""
    writer = Writer(facts_of(published, load_briefing(Workspace(published.root))), lang)
    (folder / TEXT).write_bytes(text(writer).encode())
    (folder / PAGE).write_bytes(page(writer).encode())
