"""Candidate orders from the ACF, the PACF and the extended sample ACF of a stationary series."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Bools, Floats
from ..arima.regression import lagged, regress

_HIGHEST_ORDER = 4  # of p + q: the procedure is for small models
_LAGS, _CYCLES = 24, 3  # the correlations reach this many lags, or this many cycles of a season
_VALUES_PER_LAG, _VALUES_PER_ROW = 3, 8  # on a short series, later lags and rows of the extended table are only noise
_Z = 1.959963984540054  # the normal distribution's 97.5th percentile
_NO_COEFFICIENT = 1e-9  # a sticky price can give one of exactly zero


@dataclass(frozen=True)
class Correlations:
    """`acf` and `pacf` start at lag 1. `esacf` has a row for each AR order, and a column for each MA order."""

    count: int
    acf: Floats
    pacf: Floats
    esacf: Floats

    @classmethod
    def of(cls, w: Floats, period: int = 1) -> "Correlations":
        w = (w - w.mean()) / (w.std() or 1.0)
        acf = _autocorrelations(w, min(max(_LAGS, _CYCLES * period), max(len(w) // _VALUES_PER_LAG, period)))
        rows = min(_HIGHEST_ORDER + 2, len(w) // _VALUES_PER_ROW)
        return cls(len(w), acf, _partial(acf), _extended(w, rows, rows + rows // 3))

    @property
    def acf_band(self) -> Floats:
        """Bartlett's 95% limits, which widen with the correlations at shorter lags."""
        return np.asarray(_Z * np.sqrt((1 + 2 * np.append(0.0, self.acf[:-1] ** 2).cumsum()) / self.count))

    @property
    def pacf_band(self) -> Floats:
        return np.full(len(self.pacf), _Z / np.sqrt(self.count))

    @property
    def zeros(self) -> Bools:
        """The cells of the extended table that are within two standard errors of zero."""
        rows, columns = np.indices(self.esacf.shape)
        return np.asarray(np.abs(self.esacf) <= 2 / np.sqrt(self.count - rows - columns - 1))

    def candidates(self) -> dict[tuple[int, int], list[str]]:
        """Each (p, q), and what suggests it."""
        found = [((0, _cut_off(self.acf, self.acf_band)), "ACF"), ((_cut_off(self.pacf, self.pacf_band), 0), "PACF")]
        found += [(corner, "ESACF") for corner in self._corners()]
        return {order: [source for same, source in found if same == order] for order, _ in found}

    def _corners(self) -> list[tuple[int, int]]:
        """Each row's first zero with zeros to its right and below that, among the small orders.

        A corner whose row is all zeros from there on is a clear one, and rules out those inside its triangle.
        """
        zeros = self.zeros
        heads = zeros[:-1, :-1] & zeros[:-1, 1:] & zeros[1:, 1:]
        corners = [(p, int(row.argmax())) for p, row in enumerate(heads) if row[: max(_HIGHEST_ORDER + 1 - p, 0)].any()]
        clear = [(p, q) for p, q in corners if zeros[p, q:].all()]
        return [(p, q) for p, q in corners if not any(q - column >= p - row > 0 for row, column in clear)]


def _cut_off(values: Floats, band: Floats) -> int:
    """The number of lags before the first that is not significant."""
    return int(np.append((np.abs(values) > band)[:_HIGHEST_ORDER], False).argmin())


def _autocorrelations(w: Floats, lags: int) -> Floats:
    w = w - w.mean()
    return np.array([w[lag:] @ w[:-lag] / (w @ w or 1.0) for lag in range(1, lags + 1)])


def _partial(acf: Floats) -> Floats:
    """Durbin-Levinson."""
    partials, ar = np.zeros(len(acf)), np.zeros(0)
    for k in range(len(acf)):
        partials[k] = (acf[k] - ar @ acf[:k][::-1]) / (1 - ar @ acf[:k])
        ar = np.append(ar - partials[k] * ar[::-1], partials[k])
    return partials


def _extended(w: Floats, rows: int, columns: int) -> Floats:
    """Tsay and Tiao's table: cell (p, q) is the lag q + 1 correlation of what an iterated AR(p) leaves over."""
    past = lagged(w, np.arange(1, rows + columns))
    filters = [np.append(1.0, -regress(past[:p, p:].copy(), w[p:])) for p in range(rows + columns)]
    table = np.zeros((rows, columns))
    for q in range(columns):
        filters = [_iterated(short, long) for short, long in pairwise(filters)]
        for p in range(rows):
            rest = np.convolve(w, filters[p], "valid")
            rest -= rest.mean()
            table[p, q] = rest[q + 1 :] @ rest[: -q - 1] / (rest @ rest or 1.0)
    return table


def _iterated(short: Floats, long: Floats) -> Floats:
    """The next iteration's AR polynomial, from this one's of the same order and of one more."""
    if abs(short[-1]) < _NO_COEFFICIENT:
        return short
    return np.asarray(long[:-1] - np.append(0.0, short[:-1]) * long[-1] / short[-1])
