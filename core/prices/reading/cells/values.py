"""From cells to prices: the decimal mark of each column, and what a spreadsheet did to it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....arrays import Bools, Floats, Ints
from ..findings import Ambiguous, Findings, Rival
from ..vectors import any_along, spread, taken
from ..words import INDONESIAN, RUPIAH, SCALED, plain_words
from .grid import Grid, Kind
from .number_forms import IN_RUPIAH

Cite = Callable[[int, int], str]
_OTHER = {".": ",", ",": "."}
_NAMES = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class Context:
    """What the words of a table suggest about its numbers."""

    rupiah: bool
    indonesian: bool
    separator: str
    standard: bool
    """It has the columns that staplecast itself writes."""
    mark: str | None
    """The only decimal mark that its cells prove, be it in a column of changes."""

    @classmethod
    def of(cls, grid: Grid, standard: bool) -> "Context":
        corner = grid.codes[:30, :30]
        words = plain_words(" ".join(grid.cells.texts(pd.unique(corner[grid.cells.kind[corner] == Kind.TEXT]))))
        plain = not SCALED.search(words)
        rupiah = plain and bool(RUPIAH.search(words))
        return cls(
            rupiah, rupiah or (plain and bool(INDONESIAN.search(words))), grid.separator, standard, _proven_mark(grid)
        )


def _proven_mark(grid: Grid) -> str | None:
    sample = grid.codes[spread(len(grid.rows), 200), :30]
    point, comma = (
        np.isnan(reading[sample]) for reading in (grid.cells.numerals.by_point, grid.cells.numerals.by_comma)
    )
    proven = [mark for mark, only in ((".", comma & ~point), (",", point & ~comma)) if only.sum() > len(sample) / 4]
    return proven[0] if len(proven) == 1 else None


def _check_currencies(grid: Grid, codes: Ints, cite: Cite, findings: Findings) -> None:
    """Warn of the first column whose cells name more than one currency."""
    if not grid.cells.numerals.currency.any():
        return
    currencies = grid.cells.numerals.currency[codes]
    first = np.argmax(currencies > 0, axis=0)
    other = (currencies > 0) & (currencies != currencies[first, np.arange(len(first))])
    if other.any():
        row, column = np.argwhere(other)[0]
        findings.warnings.append(
            f"The prices are in several currencies, and are not converted: {cite(first[column], column)}, but "
            f"{cite(row, column)}. Convert them to one, or give each currency a column of its own."
        )


def read_values(
    grid: Grid, codes: Ints, decimal: str | None, context: Context, cite: Cite, findings: Findings
) -> Floats:
    """Each column of `codes` gets one decimal mark. A cell that is no number under it is NaN."""
    _check_currencies(grid, codes, cite, findings)
    numerals = grid.cells.numerals
    by_mark = {".": numerals.by_point, ",": numerals.by_comma}
    if decimal:
        findings.notes.append(f"Numbers: decimal {_NAMES[decimal]}, as asked")
        return taken(by_mark[decimal], codes)
    written = codes[np.flatnonzero(any_along(~grid.cells.is_stored(codes), 1))]
    readings = {mark: taken(by_mark[mark], written) for mark in by_mark}
    votes = {mark: _votes(readings[mark], readings[_OTHER[mark]]) for mark in readings}
    by_comma = votes[","] > votes["."]
    values = taken(by_mark["," if by_comma.all() else "."], codes)
    if by_comma.any() and not by_comma.all():
        values[:, by_comma] = taken(by_mark[","], codes[:, by_comma])
    proven = {mark for mark in votes if (votes[mark] > votes[_OTHER[mark]]).any()}
    said = [f"decimal {_NAMES[mark]}" for mark in sorted(proven)]
    elsewhere = next(iter(proven)) if len(proven) == 1 else None

    in_doubt = any_along(np.abs(readings["."] - readings[","]) > 0, 0)
    for column in np.flatnonzero(in_doubt & (votes["."] == votes[","])):
        point, comma = (taken(by_mark[mark], codes[:, column]) for mark in ".,")
        at = np.abs(point - comma) > 0
        point, comma = point[at], comma[at]
        doubt = _Doubt(
            large=np.where(np.abs(point) > np.abs(comma), point, comma),
            mark="," if np.mean(np.abs(point) > np.abs(comma)) > 0.5 else ".",
            sure=values[~at, column],
            percent=bool(numerals.percent[codes[at, column]].any()),
            rupiah=bool((numerals.currency[codes[at, column]] == IN_RUPIAH).any()),
            example=cite(int(np.argmax(at)), int(column)),
        )
        thousands = _marks_thousands(doubt, elsewhere, context, findings)
        values[at, column] = doubt.large if thousands else np.where(np.abs(point) > np.abs(comma), comma, point)
        said.append(f"a {_NAMES[doubt.mark]} marks thousands" if thousands else f"decimal {_NAMES[doubt.mark]}")
    findings.notes.append(f"Numbers: {'; '.join(dict.fromkeys(said)) or 'no mark in doubt'}")
    return values


def _votes(reading: Floats, other: Floats) -> Ints:
    """By column, the cells that only this mark can read. A stray 12.50 among many a 12.500 proves nothing."""
    only = ~np.isnan(reading) & np.isnan(other)
    votes, as_decimals = np.asarray(only.sum(axis=0)), reading < other
    if not as_decimals.any():
        return votes
    padded = np.bincount(np.nonzero(as_decimals)[1], other[as_decimals] % 10 == 0, len(votes))
    return np.where((padded > 4 * votes) & ~(only & (np.abs(reading) < 1)).any(axis=0), -votes, votes)


@dataclass(frozen=True)
class _Doubt:
    """The cells of a column, such as 16.166, that both marks can read."""

    large: Floats
    """Their values if the mark sets off thousands."""
    mark: str
    sure: Floats
    """The column's other values."""
    percent: bool
    rupiah: bool
    example: str


def _marks_thousands(doubt: _Doubt, elsewhere: str | None, context: Context, findings: Findings) -> bool:
    sure = np.abs(doubt.sure[np.abs(doubt.sure) > 0])
    rounded = bool((doubt.large % 10 == 0).mean() > 0.9)
    if doubt.percent or doubt.rupiah:
        return doubt.rupiah
    if len(sure) >= max(1, len(doubt.large) / 2000) and not (rounded and np.median(sure) < 100):
        return bool(np.median(sure) > np.quantile(np.abs(doubt.large), 0.1) / 1000**0.5)
    habitual = rounded or (context.indonesian and doubt.mark == ".")
    if not elsewhere and not (habitual and context.mark == doubt.mark):
        elsewhere = context.mark
    if elsewhere == _OTHER[doubt.mark] or (context.indonesian and not elsewhere):
        return True
    if elsewhere and not habitual:
        return False
    if context.standard and doubt.mark == "." and (doubt.large % 10 != 0).all():
        return False
    if doubt.mark == "," and not elsewhere and (rounded or context.separator == ","):
        return True
    guess = None if elsewhere else _likelier(doubt, rounded, context)
    choice = f"{doubt.example}, in which the {_NAMES[doubt.mark]} may mark thousands or decimals"
    if guess is None:
        raise Ambiguous(
            f"The decimal mark is open: {choice}. Name the decimal mark with --decimal . or --decimal ,",
            *(_with_mark(mark) for mark in _NAMES),
        )
    mark = doubt.mark if guess else _OTHER[doubt.mark]
    findings.rivals.append(_with_mark(mark))
    findings.warnings.append(
        f"{choice}. It was read as {'thousands' if guess else 'decimals'}; if not, give --decimal {mark}"
    )
    return guess


def _with_mark(mark: str) -> Rival:
    return Rival(f"The {_NAMES[mark]} marks decimals", {"decimal": mark}, close=True)


def _likelier(doubt: _Doubt, rounded: bool, context: Context) -> bool | None:
    """Three decimals are usual only in prices under ten, such as those of fuel or currencies."""
    if np.abs(doubt.large).max() >= 10_000:
        return True if rounded or doubt.mark == "," else None
    return False if doubt.mark == "." and context.separator == "," and not rounded and len(doubt.large) > 20 else None


def mend_thousands(
    values: Floats, by_point: Floats, series: Ints, decimal: str | None, context: Context, findings: Findings
) -> Floats:
    """A spreadsheet with a decimal point turns the rupiah prices 31.667 and 35.000 into 31.667 and 35."""
    if decimal == "." or not (decimal or context.indonesian or findings.swapped_dates):
        return values
    small = (values > 0) & (values < 1000) & (values == by_point)
    fractions = values[small & (values != np.round(values))]
    if not len(fractions) or small.mean() < 0.5 or (values < 0).any() or fractions.min() < 1:
        return values
    if (np.abs(fractions - np.round(fractions, 3)) > 1e-9).any():
        return values
    three_places = np.abs(fractions - np.round(fractions, 2)) > 1e-9
    example = float(fractions[np.argmax(three_places)])
    telltale = context.rupiah or findings.swapped_dates or decimal
    suspect = np.median(values) < 100 and (context.rupiah or (findings.swapped_dates and context.indonesian))
    if not (telltale and three_places.any()) and not (suspect and (decimal or findings.swapped_dates)):
        if three_places.any() or suspect:
            findings.rivals.append(_with_mark(","))
            findings.warnings.append(
                f"A price such as {example} may be {example * 1000:,.0f} that a spreadsheet took for a decimal. "
                "If so, name the currency (Rp) in a heading, or give --decimal ,"
            )
        return values
    findings.warnings.append(
        f"A spreadsheet had taken the thousands mark for a decimal point, so {example} was read as "
        f"{example * 1000:.0f}, and likewise the others. To keep them as they are, give --decimal ."
    )
    findings.rivals.append(_with_mark("."))
    fractional = pd.Series(np.where(values != np.round(values), values, np.nan))
    usual = fractional.groupby(series).transform("median").to_numpy()
    really_small = (values == np.round(values)) & (values > usual * 1000**0.5)  # 950 among 1.05 and 1.1
    return np.where(small & ~really_small, np.round(values * 1000), values)


def false_zeros(values: Floats, series: Ints) -> Bools:
    """Zeros that stand for no price: those in a series that is positive and never comes near zero."""
    zero: Bools = values == 0
    affected = np.isin(series, series[zero]) if zero.any() else zero
    if not affected.any():
        return zero
    others = pd.Series(np.where(zero, np.nan, values)[affected]).groupby(series[affected])
    least, usual = others.transform("min").to_numpy(), others.transform("median").to_numpy()
    zero[affected] &= (least > 0) & ((least > usual / 5) | (usual >= 100))
    return zero
