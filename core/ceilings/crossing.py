"""The gap to a ceiling, and the chance of passing it on any step of the horizon."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Dates, Floats
from ..ensemble.paths import Sampler
from ..ensemble.prospects import BATCH, Prospect, Read, prospects_of
from ..ensemble.tracks import days_of
from ..settings.briefing import Grades
from ..store.briefing import typed

_PATHS = 400  # a chance then strays by at most 2.5 points
_TRIAL_PATHS = 100  # they add at most 0.0025 to a Brier score, and the trials are most of the work
_MOST_TRIALS = 12  # for each series, spread over its backtest: closer origins would mostly count one crossing again
_ENOUGH_TRIALS, _FEWEST_TRIALS = 2000, 3  # the score is pooled, so many series need fewer each
_RECENT_MOVES = 20  # enough for a median, and few enough to follow a change in how prices are rounded
_RECENT_HORIZONS = 120  # about four months of days: markets turn sticky, and loose again
_PRIOR_CROSSINGS = 0.05  # in one imagined past origin, so that a base rate is never zero


class Trial(NamedTuple):
    """A past forecast for a price that was not above its ceiling."""

    chance: float
    base_rate: float
    """How often the series had crossed within a horizon, from such a price, up to then."""
    crossed: bool


class Crossing:
    """One series under its rows of `ceiling_lines`."""

    def __init__(self, prospect: Prospect, starts: Dates, ends: Dates, ceilings: Floats) -> None:
        self._lines, self.track, self._ds = (starts, ends, ceilings), prospect.track, prospect.ds
        known = ~np.isnan(prospect.y)
        self._y, self.dates, self.prices = prospect.y, prospect.ds[known], prospect.y[known]
        self.today = float(self.ceiling(prospect.ds[-1:])[0])

    def ceiling(self, dates: Dates) -> Floats:
        """NaN where none is in force."""
        found = np.full(dates.shape, np.nan)
        for start, end, ceiling in zip(*self._lines, strict=True):
            found[~((dates < start) | (dates > end) | np.isnat(dates))] = ceiling  # an open end, NaT, compares false
        return found

    def chance(self, sampler: Sampler, origin: int = -1) -> float:
        """NaN if the price is above its ceiling already, or if none holds within the horizon."""
        day = min(self.track.origins[origin], self._ds[-1])
        past, ceilings = self.prices[self.dates <= day], self.ceiling(self.track.ds[origin])
        if not len(past) or past[-1] > self.ceiling(np.array([day]))[0] or np.isnan(ceilings).all():
            return math.nan
        if (past[-1] > ceilings).any():  # a lower ceiling is about to begin, and standing still will pass it
            return self._share_above(sampler, origin, ceilings)
        # Paths always move, and by any amount. Quoted prices stand still for weeks, and then move by a step.
        moves = np.abs(np.diff(past))
        step = np.median(moves[moves > 0][-_RECENT_MOVES:]) if moves.any() else 0
        passing = self._share_above(sampler, origin, np.maximum(ceilings, past[-1] + step / 2))
        return passing * _chance_of_a_move(moves, len(ceilings))

    def trials(self, sampler: Sampler, most: int) -> Iterator[Trial]:
        horizon, ceilings = self.track.ds.shape[1], self.ceiling(self._ds)
        above = np.cumsum(self._y > ceilings)
        crossed, below = above[horizon:] > above[:-horizon], (self._y <= ceilings)[:-horizon]
        crossings, chances = np.append(0, np.cumsum(crossed & below)), np.append(0, np.cumsum(below))
        steps = np.searchsorted(self._ds, self.track.origins[:-1])
        finished = np.flatnonzero(steps < len(crossed))
        for origin in finished[:: -max(math.ceil(len(finished) / most), 1)].tolist():
            if not math.isnan(chance := self.chance(sampler, origin)):
                known = max(steps[origin] - horizon + 1, 0)
                base_rate = (crossings[known] + _PRIOR_CROSSINGS) / (chances[known] + 1)
                yield Trial(chance, base_rate, bool(crossed[steps[origin]]))

    def _share_above(self, sampler: Sampler, origin: int, limits: Floats) -> float:
        if not (sampler.highest(self.track, origin) > limits).any():
            return 0.0
        return float((sampler.paths(self.track, origin) > limits[:, None]).any(axis=0).mean())


def _chance_of_a_move(moves: Floats, horizon: int) -> float:
    """The share of recent horizons in which the price changed at all, counting one more in which it did."""
    count = np.append(0, np.cumsum(moves > 0))
    moved = (count[horizon:] > count[:-horizon])[-_RECENT_HORIZONS:]
    return float((moved.sum() + 1) / (len(moved) + 1))


def crossings(lines: pd.DataFrame, read: Read) -> Iterator[Crossing]:
    rows = lines.groupby("unique_id").indices
    starts, ends, ceilings, names = days_of(lines["start"]), days_of(lines["end"]), lines["ceiling"].to_numpy(), [*rows]
    for first in range(0, len(names), BATCH):
        for name, prospect in prospects_of(read, names[first : first + BATCH]).items():
            yield Crossing(prospect, starts[rows[name]], ends[rows[name]], ceilings[rows[name]])


def ceiling_table(lines: pd.DataFrame, read: Read, grades: Grades, seed: int) -> pd.DataFrame:
    """The stored table: a row for each series that has a ceiling today, or will have within the horizon."""
    sampler, for_trials, rows = Sampler(_PATHS, seed), Sampler(_TRIAL_PATHS, seed), []
    most = int(np.clip(_ENOUGH_TRIALS / max(lines["unique_id"].nunique(), 1), _FEWEST_TRIALS, _MOST_TRIALS))
    for crossing in crossings(lines, read):
        chance = crossing.chance(sampler)
        if not (math.isnan(crossing.today) and math.isnan(chance)):
            rows.append(_row(crossing, chance, list(crossing.trials(for_trials, most)), grades))
    return typed("ceilings", rows)


def _row(crossing: Crossing, chance: float, trials: list[Trial], grades: Grades) -> tuple[Any, ...]:
    ceiling, price, track = crossing.today, crossing.prices[-1], crossing.track
    gap = round(price / ceiling - 1, 12)  # a price of exactly 5% above must not pass a limit of 5%
    grade = "intervene" if gap > grades.intervene else "watch" if gap >= -grades.watch else "safe"
    errors = [(trial.chance - trial.crossed, trial.base_rate - trial.crossed) for trial in trials]
    briers = np.square(errors).mean(axis=0) if trials else (math.nan, math.nan)
    return track.name, ceiling, crossing.dates[-1], price, gap, grade, track.ds[-1, -1], chance, len(trials), *briers
