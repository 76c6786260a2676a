"""When the replay forecasts and refits. Both fall on fixed steps of the calendar, so that updating day by day
and catching up at once do the same work and give the same numbers."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Ints
from ..features.panel import Panel

_TRAINING_SHARE = 0.6  # of a short series, kept before its first origin
# The window, the stride and the steps between refits. The window holds up to a hundred origins, which is enough to
# learn weights from, and about four refits. A stride of three days falls on each weekday in turn.
_DAILY, _WEEKLY, _MONTHLY, _LONGER = (270, 3, 91), (104, 1, 26), (48, 1, 12), (20, 1, 4)
_HORIZONS = 3  # that the window is stretched to hold, so that most of its forecasts have met their outcomes
_NEVER_STRETCHED = 18  # the longest usual horizon of months or quarters, whose short series have no origin to spare


@dataclass(frozen=True)
class Schedule:
    """Steps are numbered by the calendar."""

    last: int
    window: int
    """How far back the origins reach."""
    stride: int
    refit_every: int

    @classmethod
    def of(cls, panel: Panel) -> "Schedule":
        per_year = panel.calendar.per_year
        usual = (
            _DAILY if panel.calendar.daily else _WEEKLY if per_year > 12 else _MONTHLY if per_year == 12 else _LONGER
        )
        window, stride, refit_every = usual
        stretch = math.ceil(_HORIZONS * panel.horizon / window) if panel.horizon > _NEVER_STRETCHED else 1
        return cls(panel.first_step + len(panel) - 1, window * stretch, stride * stretch, refit_every * stretch)

    def first_origin(self, start: int) -> int:
        """For a series that begins at `start`. Its searches see nothing later."""
        return max(self.last - self.window, start + math.ceil(_TRAINING_SHARE * (self.last - start)))

    def origins(self, earliest: int) -> Ints:
        """Those of the replay, and then the latest step, from which the published forecast is made."""
        first = max(earliest, self.last - self.window)
        return np.append(np.arange(first + -first % self.stride, self.last, self.stride), self.last)

    def refits(self, after: int, phase: int, times: float = 1) -> range:
        """The steps after `after` at which coefficients are estimated again. Phases spread that work over the days."""
        every = max(int(self.refit_every / times), 1)
        return range(after + 1 + (phase - after - 1) % every, self.last + 1, every)
