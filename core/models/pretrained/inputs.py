"""What the network sees of a series at an origin. Every input is free of units, and rests on that series' past alone.

Means over windows come from running sums, so an origin costs the same however long its past, and training can
cut a past short by naming a later start.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints

_SMALLEST_UNIT = 5e-4  # a twentieth of a per cent a step, so that a stuck price has a unit too
_LAST_CHANGES = 10
_CHANGE_SPANS = (2, 3, 5, 7, 10, 14, 20, 28, 45, 64, 90, 128, 256)
_MEAN_SPANS = (4, 8, 16, 32, 64, 128, 256, 1024)
_MEDIAN_SPANS = (5, 15, 45)
_STATE_SPANS = (4, 16, 64, 256)
_STRIDES = (2, 5, 15)
_YEAR_SHARES = (1 / 24, 1 / 12, 1 / 6, 1 / 4, 1 / 2)
_YEARS = 5


@dataclass(frozen=True)
class Inputs:
    """A row an origin."""

    signed: Floats
    """These change sign when rises and falls are exchanged."""
    state: Floats
    unit: Floats
    """The recent size of one step's change."""


def inputs_at(z: Floats, observed: Bools, per_year: float, rows: Ints, columns: Ints, starts: Ints) -> Inputs:
    """`z` and `observed` are steps x series. Each origin is a row and a column, and sees nothing before its start."""
    past = _Past(np.ascontiguousarray(z), rows, columns, starts)
    steps = past.changes(1)
    sizes = past.means(np.abs(steps), _STATE_SPANS)
    unit = sizes[1:].mean(axis=0) + _SMALLEST_UNIT
    recent = past.back(np.arange(_MEDIAN_SPANS[-1])[:, None])
    last_moves, still = _last_moves(past, steps)
    moves = np.vstack([_moves(past, recent), last_moves, _earlier_years(past, per_year)])
    signs = np.sign(steps)
    state = [
        np.log(sizes / unit + 0.1),
        np.log(np.sqrt(past.means(steps**2, _STATE_SPANS[2:]).clip(0)) / unit + 0.1),
        np.log(np.ptp(recent, axis=0) / unit + 1) - 2,
        2 * past.means(np.abs(signs), _STATE_SPANS) - 1,
        2 * past.means(observed, _STATE_SPANS[:3], needs=0) - 1.5,
        ~observed[rows, columns],
        np.log1p(still) / 2,
        _persistence(past, signs, sizes, per_year),
        np.log(np.minimum(unit, 0.5)) / 2 + 2,
        np.log1p(np.minimum(past.length, _MEAN_SPANS[-1])) / 2 - 2.5,
        np.minimum(past.length // per_year, _YEARS) / 2,
        np.full(len(rows), np.log(per_year) / 2 - 2),
    ]
    signed = [np.arcsinh(moves / unit), 2 * past.means(signs, _STATE_SPANS)]
    return Inputs(np.vstack(signed).T, np.vstack(state).T, unit)


class _Past:
    """Reads arrays of steps x series at the origins. Results have a column an origin."""

    def __init__(self, z: Floats, rows: Ints, columns: Ints, starts: Ints) -> None:
        self.z, self.rows, self.columns, self.length = z, rows, columns, rows - starts
        self.now = self.back(0)

    def read(self, values: Floats | Ints, rows: Ints) -> Floats:
        return np.asarray(values.ravel().take(rows * values.shape[1] + self.columns))

    def back(self, steps: Ints | int) -> Floats:
        """`z` so many steps ago, or at the start where that is later."""
        return self.read(self.z, self.rows - np.minimum(steps, self.length))

    def changes(self, span: int) -> Floats:
        """Over `span` steps, at every step. 0 where the series had not begun."""
        changes = np.zeros(self.z.shape)
        changes[span:] = self.z[span:] - self.z[:-span]
        return np.where(np.isnan(changes), 0, changes)

    def means(self, values: Floats | Bools, spans: tuple[int, ...], needs: int = 1) -> Floats:
        """Over each of the last `spans` steps. A value that `needs` earlier steps counts once the past has them."""
        sums = np.zeros((len(values) + 1, values.shape[1]))
        np.cumsum(values, axis=0, out=sums[1:])
        counts = np.minimum(np.array(spans)[:, None], np.maximum(self.length + 1 - needs, 0))
        totals = self.read(sums, self.rows + 1) - self.read(sums, self.rows + 1 - counts)
        return np.asarray(totals / np.maximum(counts, 1))


def _moves(past: _Past, recent: Floats) -> Floats:
    """The last changes, longer ones, and distances from means, medians and the middle of the recent range."""

    def per_step(moves: Floats, spans: tuple[int, ...]) -> Floats:
        return np.asarray(moves / np.sqrt(np.minimum(np.array(spans)[:, None], past.length + 1)))

    means = past.means(np.where(np.isnan(past.z), 0, past.z), _MEAN_SPANS, needs=0)
    medians = np.array([np.sort(recent[:span].T.copy())[:, span // 2] for span in _MEDIAN_SPANS])
    middle = (recent.max(axis=0) + recent.min(axis=0)) / 2
    return np.vstack(
        [
            recent[:_LAST_CHANGES] - recent[1 : _LAST_CHANGES + 1],
            per_step(past.now - past.back(np.array(_CHANGE_SPANS)[:, None]), _CHANGE_SPANS),
            per_step(past.now - means, _MEAN_SPANS),
            per_step(past.now - medians, _MEDIAN_SPANS),
            per_step(past.now - middle, _MEDIAN_SPANS[-1:]),
        ]
    )


def _last_moves(past: _Past, steps: Floats) -> tuple[Floats, Floats]:
    """The last two changes that were not zero, and the steps since each."""
    latest = np.maximum.accumulate(np.where(steps != 0, np.arange(len(steps))[:, None], 0), axis=0)
    last = past.read(latest, past.rows).astype(int)
    rows = np.array([last, past.read(latest, np.maximum(last - 1, 0))])
    ages = past.rows - rows
    return np.where(ages < past.length, past.read(steps, rows), 0), np.minimum(ages, past.length).clip(max=256)


def _earlier_years(past: _Past, per_year: float) -> Floats:
    """How the price went on from this time of year, last year and on average, and how it stands to those years'."""
    spans = np.ceil(np.array(_YEAR_SHARES) * per_year).astype(int)[:, None]
    ago = np.maximum(np.rint(np.arange(1, _YEARS + 1) * per_year).astype(int), spans.max())[:, None]
    seen, then = ago <= past.length, past.back(ago)
    onward = np.array([(past.back(ago - span) - then) * seen / np.sqrt(span) for span in spans])
    gaps = (past.now - then) * seen / np.sqrt(ago)
    years = seen.sum(axis=0) + 0.5  # the half shrinks a mean of few years
    return np.vstack([onward[:, 0], onward.sum(axis=1) / years, gaps[0], gaps.sum(axis=0) / years])


def _persistence(past: _Past, signs: Floats, sizes: Floats, per_year: float) -> Floats:
    """Whether moves have carried on or turned back, over several strides, and whether they recur each year."""
    found = [3 * past.means(signs * _delayed(signs, 1), _STATE_SPANS[1:], needs=2)]
    for stride in _STRIDES:
        longer = past.means(np.abs(past.changes(stride)), _STATE_SPANS[2:], needs=stride) / np.sqrt(stride)
        found.append(2 * np.log((longer + _SMALLEST_UNIT) / (sizes[2:] + _SMALLEST_UNIT)) * (past.length >= stride))
    year, month = max(round(per_year), 1), int(np.ceil(per_year / 12))
    monthly = np.sign(past.changes(month))
    found.append(2 * past.means(monthly * _delayed(monthly, year), (_YEARS * year,), needs=year + month))
    return np.vstack(found)


def _delayed(values: Floats, steps: int) -> Floats:
    delayed = np.zeros_like(values)
    delayed[steps:] = values[:-steps]
    return delayed
