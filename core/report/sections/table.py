"""What a section of the page is made of."""

from dataclasses import dataclass

from ..language import Language

MOST_ROWS = 600  # a row for each regency; the workbook has the rest


@dataclass(frozen=True)
class Cell:
    text: str
    below: str = ""
    style: str = ""


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    gist: str
    """One line, for the top of the page."""
    about: list[str]
    headings: list[Cell]
    rows: list[list[Cell]]
    left_out: int


def way(change: float) -> str:
    return "rise" if change > 0 else "fall" if change < 0 else ""


def headings(words: Language, *names: str) -> list[Cell]:
    texts = ("grade", "status", "contributions", "volatile")
    return [Cell(words.say(f"columns.{name}"), style="text" if name in texts else "") for name in names]
