"""Joint sample paths: a Gaussian copula over steps and series, whose margins are the published intervals.

Each past date has one random number a path, the same for every series. A series' path is the sum of its backtest
errors, each origin's multiplied by the numbers of its dates. Such sums have the errors' own correlation, between
steps and between series, and yet each series is drawn alone: no matrix of all series is ever made.
"""

import hashlib
from collections.abc import Sequence
from functools import lru_cache
from numbers import Integral

import numpy as np
import pandas as pd
from scipy.special import log_ndtr, ndtri, ndtri_exp

from ..arrays import Floats, Ints
from ..errors import InputError
from ..text import listed
from .tracks import Track, tracks_of

_PRIOR_ORIGINS = 3  # a random walk counts as this many origins, and is all that an untested series has
_PRIOR_CORRELATION = 0.2  # between those walks: food prices move together a little, and a sum's range must allow it
_LARGEST_SCORE = 3.0  # so that one leap of a sticky price does not decide its correlations
_NARROWEST = 0.4  # in Laplace scales: `intervals` makes no interval narrower, however low its level
_FEWEST_RANKED = 100  # ranking fewer paths would make them jagged
_BLOCK = 128  # days whose random numbers are drawn together
_MOST_ROWS = 50_000_000  # about 3 GB as a long table
_DATES, _OWN_WALK, _COMMON_WALK = range(3)


def simulate(
    forecasts: pd.DataFrame, backtest: pd.DataFrame, n: int, seed: int, series: str | Sequence[str] | None = None
) -> pd.DataFrame:
    """The long table unique_id, ds, path, y, from those two tables of `Results`."""
    for name, value, least in (("n", n, 1), ("seed", seed, 0)):
        if not isinstance(value, Integral) or value < least:
            raise InputError(f"simulate: {name} = {value!r}: give a whole number from {least}.")
    if series is not None:
        names, known = [series] if isinstance(series, str) else list(series), forecasts["unique_id"].unique()
        if (unknown := sorted(set(names) - set(known))) or not names:
            raise InputError(f"There is no forecast for {listed(unknown) or 'no series'}. Name {listed(known)}.")
        forecasts, backtest = (table[table["unique_id"].isin(names)] for table in (forecasts, backtest))
    if n * len(forecasts) > _MOST_ROWS:
        raise InputError(
            f"{n:,} paths would be {n * len(forecasts):,} rows, and the limit is {_MOST_ROWS:,}. Ask for fewer, or "
            "for some series at a time: with the same n and seed, their paths are still joint."
        )
    sampler = Sampler(n, seed)
    tables = [
        pd.DataFrame(
            {
                "unique_id": track.name,
                "ds": np.repeat(track.ds[-1], n).astype(forecasts["ds"].dtype),
                "path": np.tile(np.arange(n), track.ds.shape[1]),
                "y": sampler.paths(track).ravel(),
            }
        )
        for track in tracks_of(forecasts, backtest)
    ]
    return pd.concat(tables, ignore_index=True)


class Sampler:
    """Paths with the same `n` and `seed` are joint, whichever sampler drew them and whatever else it drew."""

    def __init__(self, n: int, seed: int) -> None:
        self.n, self.seed = n, seed
        self._block = lru_cache(maxsize=16)(self._draw_block)
        self._walk = lru_cache(maxsize=1)(self._draw_walk)  # a backtest asks for one series from many origins
        self._multipliers = lru_cache(maxsize=128)(self._sum_days)
        self._even_scores = ndtri((np.arange(n) + 0.5) / n)

    def paths(self, track: Track, origin: int = -1) -> Floats:
        """Prices as steps x paths, from one of the track's origins, using only the errors known by then."""
        scores = self._scores(track, origin)
        if self.n >= _FEWEST_RANKED:  # the paths' quantiles are then the published ones, with no sampling error
            np.put_along_axis(scores, scores.argsort(axis=1), self._even_scores, axis=1)
        return _prices(scores, track, origin)

    def highest(self, track: Track, origin: int = -1) -> Floats:
        """For each step, the price of the highest of a hundred or more paths, without the cost of drawing them."""
        return _prices(np.full((track.ds.shape[1], 1), self._even_scores[-1]), track, origin)[:, 0]

    def _scores(self, track: Track, origin: int) -> Floats:
        """Standard normal, as steps x paths."""
        truth = track.known_at(origin)
        rows, horizon = np.flatnonzero(~np.isnan(truth).all(axis=1)), truth.shape[1]
        walk = self._walk(track.name, horizon)
        if not len(rows):
            return np.asarray(walk.cumsum(axis=0) / np.sqrt(np.arange(1, horizon + 1))[:, None])
        starts, spans = _spans(track.origins[rows].astype(int), track.origins[origin].astype(int))
        errors = _normal_scores(truth[rows], track.quantiles[rows], track.levels) * np.sqrt(np.arange(1, horizon + 1))
        # Where an outcome is not known, the error stands still and the walk supplies that step's move.
        walk_variance = _PRIOR_ORIGINS * spans.mean() + spans @ np.isnan(errors)
        errors = _carried_on(errors)
        total = errors.T @ self._multipliers(tuple(starts.tolist()), tuple(spans.tolist()))
        total += (np.sqrt(walk_variance)[:, None] * walk).cumsum(axis=0)
        return np.asarray(total / np.sqrt(spans @ errors**2 + walk_variance.cumsum())[:, None])

    def _sum_days(self, starts: tuple[int, ...], spans: tuple[int, ...]) -> Floats:
        """Origins x paths. Origins of different calendars share the numbers of the days on which they overlap."""
        sums = np.zeros((len(starts), self.n))
        for total, start, span in zip(sums, starts, spans, strict=True):
            for block in range(start // _BLOCK, (start + span - 1) // _BLOCK + 1):
                first = start - block * _BLOCK
                total += self._block(block)[max(first, 0) : first + span].sum(axis=0)
        return sums

    def _draw_walk(self, name: str, horizon: int) -> Floats:
        """Its steps, as steps x paths."""
        own, common = self._normal(horizon, _OWN_WALK, _number_of(name)), self._normal(horizon, _COMMON_WALK)
        return np.asarray(np.sqrt(1 - _PRIOR_CORRELATION) * own + np.sqrt(_PRIOR_CORRELATION) * common)

    def _draw_block(self, block: int) -> Floats:
        return self._normal(_BLOCK, _DATES, block % 2**32)  # blocks before 1970 are negative

    def _normal(self, rows: int, *key: int) -> Floats:
        return np.random.default_rng([self.seed, *key]).standard_normal((rows, self.n))


def _number_of(name: str) -> int:
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:8])


def _spans(origins: Ints, today: int) -> tuple[Ints, Ints]:
    """Each origin stands for the days until the next, but not for a long pause in the prices."""
    gaps = np.diff(origins, append=today)
    return origins, np.minimum(gaps, 2 * int(np.median(gaps)))


def _carried_on(errors: Floats) -> Floats:
    """Each NaN becomes the step before it, or zero at the first."""
    latest = np.maximum.accumulate(np.where(np.isnan(errors), 0, np.arange(errors.shape[1])), axis=1)
    return np.nan_to_num(np.take_along_axis(errors, latest, axis=1))


def _laplace_widths(levels: tuple[int, ...]) -> Floats:
    """How far each interval of a standard Laplace error reaches from its centre."""
    return np.asarray(-np.log1p(-np.array(levels) / 100))


def _normal_scores(truth: Floats, quantiles: Floats, levels: tuple[int, ...]) -> Floats:
    """How surprising each outcome was, by the interval nearest to 80% that was given for it."""
    centre, level = len(levels), int(np.abs(np.array(levels) - 80).argmin())
    error = truth - quantiles[..., centre]
    bound = np.where(error > 0, quantiles[..., centre + 1 + level], quantiles[..., centre - 1 - level])
    with np.errstate(divide="ignore", invalid="ignore"):
        widths = np.where(error == 0, 0, np.abs(error / (bound - quantiles[..., centre])))
    sizes = -ndtri_exp(-np.log(2) - widths * max(_laplace_widths(levels)[level], _NARROWEST))
    return np.asarray(np.sign(error) * np.minimum(sizes, _LARGEST_SCORE))


def _prices(scores: Floats, track: Track, origin: int) -> Floats:
    """Each step's quantile function passes through its published bounds, with Laplace tails between and beyond.
    For a positive price it does so in logs, and so stays positive."""
    quantiles, levels = track.quantiles[origin], track.levels
    positive = not (track.known_at(origin) <= 0).any() and not (quantiles <= 0).any()
    centre, knots = quantiles[:, [len(levels)]], np.append(0, _laplace_widths(levels))
    offsets = np.log(quantiles / centre) if positive else quantiles - centre
    reach = -np.log(2) - log_ndtr(-np.abs(scores))
    beyond = np.maximum(reach - knots[-1], 0) / max(knots[-1], _NARROWEST)
    place = np.sign(scores) * np.interp(reach, knots, np.arange(len(knots))) + len(levels)
    below = np.minimum(place.astype(int), offsets.shape[1] - 2)
    low, high = (np.take_along_axis(offsets, index, axis=1) for index in (below, below + 1))
    change = low + (place - below) * (high - low) + beyond * np.where(scores > 0, offsets[:, -1:], offsets[:, :1])
    return np.asarray(centre * np.exp(change) if positive else centre + change)
