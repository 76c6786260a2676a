"""brief.txt: as many of the sentences as a chat message has room for."""

from collections.abc import Collection
from typing import NamedTuple

from .sentences import Line, Writer

LIMIT = 1000


class Section(NamedTuple):
    heading: str
    lines: list[Line]


def text(writer: Writer) -> str:
    """Each section gets its first line, then each its second, and so on while there is room."""
    facts = writer.facts
    sections = [
        Section(writer.say("cautions"), writer.cautions()),
        Section(writer.say(f"moves_{facts.period or 'week'}"), writer.moves()),
        Section(writer.ceilings_heading(), writer.ceilings() or [Line(writer.say("clear"))] * bool(facts.with_ceiling)),
        *(Section(writer.basket_heading(basket), writer.basket(basket)) for basket in facts.baskets),
        Section(writer.say("watch"), writer.watch()),
    ]
    chosen: list[tuple[int, int]] = []
    for line, section in sorted((line, at) for at, each in enumerate(sections) for line in range(len(each.lines))):
        follows = line == 0 or (line - 1, section) in chosen  # a lesser line never stands in for one that had no room
        if follows and _length(_joined(writer, sections, [*chosen, (line, section)])) <= LIMIT:
            chosen.append((line, section))
    return _joined(writer, sections, chosen)


def _joined(writer: Writer, sections: list[Section], chosen: Collection[tuple[int, int]]) -> str:
    head = [writer.title(), writer.say("dated", date=writer.words.date(writer.facts.latest))]
    blocks, unproven = [head + [writer.say("synthetic")] * writer.facts.synthetic], False
    for at, section in enumerate(sections):
        if lines := [line for number, line in enumerate(section.lines) if (number, at) in chosen]:
            blocks.append([section.heading, *(f"- {line.text}" for line in lines)])
            unproven |= any(line.unproven for line in lines)
    if unproven:
        blocks.append([writer.say("unproven_means")])
    return "\n\n".join("\n".join(block) for block in blocks).replace("\N{NO-BREAK SPACE}", " ") + "\n"


def _length(message: str) -> int:
    """As chat services count: in UTF-16 units."""
    return len(message.encode("utf-16-le")) // 2
