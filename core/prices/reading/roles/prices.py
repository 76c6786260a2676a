"""The likeliest set of price columns, and the sets that rival it."""

from collections.abc import Callable, Sequence

from ....arrays import Bools, Dates
from ....settings.read import ReadSettings
from ....text import listed
from ..cells.grid import Kind
from ..findings import Findings, NoTable
from ..tables.layout import Layout, columns_named
from ..vectors import spread
from ..words import CEILING, Role, plain_words
from .columns import Column, Columns, headed_columns, named_columns
from .evidence import HARDLY, NEVER, PERHAPS, UNLIKELY, price_odds
from .profile import profiles

_MEASURES = (Role.UNKNOWN, Role.PRICE, Role.CLOSE, Role.RANGE, Role.CHANGE, Role.VOLUME)


def choose_columns(
    layout: Layout,
    dated: Bools,
    dates: Callable[[], Dates],
    settings: ReadSettings,
    drivers: Sequence[str],
    findings: Findings,
) -> Columns:
    """`dated` marks the columns that stand under a date. `dates` gives the rows', where the dates run down."""
    tiers, columns = headed_columns(layout)
    named = {name: _driver(layout, name) for name in drivers if not layout.date_rows}
    found = {name: at for name, at in named.items() if at is not None}
    keys = named_columns(layout, settings.key_columns, "--key-columns")
    wanted = named_columns(layout, settings.value_column, "--value-column")
    free = [column for column in columns if column.at not in {*keys, *found.values()}]
    numeric = [column for column in free if layout.numeric[column.at] or _meant_for_prices(layout, column)]
    candidates = [column for column in free if dated[column.at]] if layout.date_rows else numeric
    ceilings = [c for c in numeric if CEILING.search(plain_words(c.heading)) and c.at not in wanted and not dated[c.at]]
    candidates = [column for column in candidates if column not in ceilings] or candidates
    values = [column for column in columns if column.at in wanted]
    measures: list[Column] = []
    if not wanted:
        words = [column for column in columns if column not in numeric and column.at not in found.values()]
        values, measures = _likeliest(layout, candidates, words, dates, findings)
    if not values:
        headings = listed(column.heading for column in columns) or "dates alone"
        raise NoTable(f"No column of prices was found among {headings}. Name one with --value-column.")
    ceilings = [column for column in ceilings if column not in values]
    taken = {*(column.at for column in (*values, *ceilings)), *found.values()}
    others = [column for column in columns if column.at not in taken and (not dated[column.at] or column.at in keys)]
    return Columns(tiers, values, others, frozenset(measures), ceilings, found)


def _meant_for_prices(layout: Layout, column: Column) -> bool:
    """Figures among words under a heading of prices are an error to be told, not a reason to read another column."""
    if column.role not in (Role.PRICE, Role.CLOSE):
        return False
    cells, codes = layout.grid.cells, layout.body[spread(len(layout.body), 200), column.at]
    return any(map(str.isdigit, "".join(cells.texts(codes[cells.kind[codes] != Kind.DATE]))))


def _driver(layout: Layout, name: str) -> int | None:
    try:
        return columns_named(layout.grid, name, "--drivers", layout.tiers)[0]
    except NoTable:
        return None


def _likeliest(
    layout: Layout, candidates: list[Column], words: list[Column], dates: Callable[[], Dates], findings: Findings
) -> tuple[list[Column], list[Column]]:
    """The columns of prices, and those of other measures."""
    if not candidates or (len(candidates) == 1 and candidates[0].role in _MEASURES):
        return candidates, []
    found = {} if layout.date_rows else profiles(layout, candidates, words, dates())
    odds = price_odds(candidates, found, any(column.names_goods for column in words))
    best = max(odds.values())
    values = [column for column in candidates if odds[column] > 0 or odds[column] == best > NEVER]
    if not layout.date_rows:
        _offer_rivals(layout, odds, values, findings)
    return values, [column for column in candidates if odds[column] > NEVER]


def _offer_rivals(layout: Layout, odds: dict[Column, float], values: list[Column], findings: Findings) -> None:
    def offer(columns: list[Column], description: str, doubt: str = "") -> None:
        names = [layout.flag_for(column.at) for column in odds if column in columns]
        findings.offer(description, doubt, value_column=names)

    def named(columns: list[Column]) -> str:
        return listed(column.heading for column in columns)

    doubted = [column for column in values if odds[column] == PERHAPS]
    if doubted and len(doubted) < len(values):
        doubt = f"{named(doubted)} may hold something other than prices, such as codes, volumes or bounds"
        offer([column for column in values if column not in doubted], f"Leave out {named(doubted)}", doubt)
    close, distant = ([c for c in odds if odds[c] == level and c not in values] for level in (HARDLY, UNLIKELY))
    if close:
        doubt = f"The prices are taken from {named(values)}, but {named(close)} may hold prices too"
        offer(values + close, f"Read {named(close)} too", doubt)
    if distant:
        offer(values + close + distant, f"Read {named(close + distant)} too")
