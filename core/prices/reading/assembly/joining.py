"""Tables become one: years join, and tables that disagree are kept apart by their names."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ....arrays import Bools, Ints
from ....errors import InputError
from ....text import listed
from ...series import JOINER
from ..findings import Findings
from ..limits import check_all_values, check_series
from ..roles.names import Label
from ..words import MONTHS
from .table import Table, moment_keys

_PERIOD = re.compile(rf"(?i)(?<![^\W_])(?:{'|'.join(MONTHS)}|tahun)(?![^\W\d_])|\(\d+\)|\d{{4,8}}(?:[-_.]\d\d?(?!\d))*")
_REVISION = 0.2
"""Tables that differ in less than this share of their prices are versions of one series, not two series."""


def series_names(labels: list[Label], verbatim: bool) -> list[str]:
    """Units show only where one name has several. Names that differ only in case take the first spelling."""
    names = [JOINER.join(label.parts) for label in labels]
    spellings: dict[str, str] = {}
    if not verbatim:
        names = [spellings.setdefault(name.casefold(), name) for name in names]
    variants: dict[str, set[frozenset[str]]] = {}
    for name, label in zip(names, labels, strict=True):
        if label.units:
            variants.setdefault(name, set()).add(frozenset(map(str.casefold, label.units)))
    common = {name: frozenset.intersection(*units) for name, units in variants.items()}
    names = [
        JOINER.join([name, *(unit for unit in label.units if unit.casefold() not in common[name])])
        for name, label in zip(names, labels, strict=True)
    ]
    return names if verbatim else [spellings.setdefault(name.casefold(), name) for name in names]


def join(tables: list[Table], names: Sequence[Sequence[str]], findings: Findings) -> Table:
    """`names` holds, for each table, ever more exact names by which to keep it apart."""
    if len(tables) == 1:
        return tables[0]
    check_all_values(sum(len(table.values) for table in tables))
    joined, origin = _stacked(tables)
    earlier, later = _overlaps(joined, origin)
    differ = _differ(joined, earlier, later)
    if not differ.any():
        return _without(joined, later)
    apart = {*origin[earlier[differ]].tolist(), *origin[later[differ]].tolist()}
    _refuse_revisions(joined, origin, earlier[differ], later[differ], [name[-1] for name in names])
    apart |= _sharing_names(joined, origin, apart)
    for prefixes in _prefixes(names):
        joined, origin = _stacked([_prefixed(t, prefixes[n]) if n in apart else t for n, t in enumerate(tables)])
        earlier, later = _overlaps(joined, origin)
        if not _differ(joined, earlier, later).any():
            break
    kept_apart = listed(dict.fromkeys(prefixes[number] for number in sorted(apart)))
    findings.warnings.append(
        f"{kept_apart} have different prices for the same series and dates, so their names now start the series' names."
    )
    return _without(joined, later)


def _prefixes(names: Sequence[Sequence[str]]) -> list[list[str]]:
    """Names without their years come first, so that beras_2022 and beras_2023 still join."""
    exact = [list(level) for level in zip(*names, strict=True)]
    timeless = [
        [re.sub(r"([-_ /])[-_ /]+", r"\1", _PERIOD.sub("", name)).strip("-_ ./") for name in level] for level in exact
    ]
    numbered = [f"{name} #{number}".strip() for number, name in enumerate(exact[0], 1)]
    return [level for level in (*timeless, *exact, numbered) if all(level)]


def _prefixed(table: Table, prefix: str) -> Table:
    return replace(table, labels=[replace(label, parts=(prefix, *label.parts)) for label in table.labels])


def _stacked(tables: list[Table]) -> tuple[Table, Ints]:
    """All prices in one table, and the number of the table that each came from."""
    numbers: dict[Label, int] = {}
    series = [np.array([numbers.setdefault(label, len(numbers)) for label in t.labels])[t.series] for t in tables]
    drivers = {
        name: np.concatenate([table.drivers.get(name, np.full(len(table.values), np.nan)) for table in tables])
        for name in dict.fromkeys(name for table in tables for name in table.drivers)
    }
    check_series(len(numbers))
    dates, values = np.concatenate([t.dates for t in tables]), np.concatenate([t.values for t in tables])
    verbatim = any(table.verbatim for table in tables)
    joined = Table(list(numbers), np.concatenate(series), dates, values, drivers, tables[0].shape, (), verbatim)
    return joined, np.repeat(np.arange(len(tables)), [len(table.values) for table in tables])


def _named_series(table: Table) -> Ints:
    return np.asarray(pd.factorize(np.array(series_names(table.labels, table.verbatim), object))[0][table.series])


def _overlaps(table: Table, origin: Ints) -> tuple[Ints, Ints]:
    """Pairs of prices that two tables give for one series and date. Of a table's repeats, the last counts."""
    keys = moment_keys(_named_series(table), table.dates)
    order = np.argsort(keys, kind="stable")
    order = order[np.append((np.diff(keys[order]) != 0) | (np.diff(origin[order]) != 0), True)]
    same = np.diff(keys[order]) == 0
    return order[:-1][same], order[1:][same]


def _differ(table: Table, earlier: Ints, later: Ints) -> Bools:
    return ~np.isclose(table.values[earlier], table.values[later], rtol=1e-9, atol=0)


def _without(table: Table, repeats: Ints) -> Table:
    return table.take(np.delete(np.arange(len(table.values)), repeats)) if len(repeats) else table


def _sharing_names(table: Table, origin: Ints, apart: set[int]) -> set[int]:
    series = _named_series(table)
    return set(pd.unique(origin[np.isin(series, series[np.isin(origin, list(apart))])]).tolist())


def _refuse_revisions(table: Table, origin: Ints, earlier: Ints, later: Ints, names: list[str]) -> None:
    series, one, other = _named_series(table), origin[earlier[0]], origin[later[0]]
    shared = np.isin(series, np.intersect1d(series[origin == one], series[origin == other]))
    smaller = min(np.count_nonzero(shared & (origin == number)) for number in (one, other))
    if np.count_nonzero(origin[later] == other) < _REVISION * smaller:
        name = series_names(table.labels, table.verbatim)[table.series[earlier[0]]]
        raise InputError(
            f"{names[one]!r} and {names[other]!r} disagree on a few prices: {name!r} on {table.dates[earlier[0]]} is "
            f"{table.values[earlier[0]]:.10g} in one and {table.values[later[0]]:.10g} in the other. Correct one, or "
            "give one at a time: a workspace takes the later prices as revisions."
        )
