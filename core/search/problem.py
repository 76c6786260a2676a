"""What a model hands to a search, and what it gets back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ..arrays import Floats
from .space import Space


@dataclass(frozen=True)
class Problem:
    space: Space
    loss: Callable[[Floats], Floats]
    """Decoded candidates, one a row, to one loss each. A row's loss must not depend on the other rows."""
    budget: int
    """The most evaluations to spend. Candidates that the memo answers are free."""
    costly: bool = False
    """Costly populations spread over the free workers; cheap ones are one vectorised call."""
    start: Floats | None = None
    """Decoded candidates, one a row, that are tried first and that the search starts from."""
    spread: float | None = None
    """For a warm start: how far from `start` to look at first, as a share of each range."""
    label: str = ""
    """Tells a model's searches apart in the log, where it runs several."""


class Trial(NamedTuple):
    """A line of the search log: one candidate of a costly problem, or a generation's best of a cheap one."""

    generation: int
    evaluations: int
    loss: float
    best: float
    candidate: tuple[float, ...]


@dataclass(frozen=True)
class Outcome:
    best: Floats
    loss: float
    """Infinite if every candidate failed."""
    evaluations: int
    trials: list[Trial]
    failure: str = ""
    """The first error that a candidate raised, if any did."""


Tuner = Callable[[Problem], Outcome]
"""The runner, already bound to a search, a seed and a number of workers."""
