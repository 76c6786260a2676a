"""What every model is given, and the verbs that it answers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from ..arrays import Floats, Ints
from ..features.panel import Panel
from ..features.series import Series
from ..search.problem import Tuner
from .sampling import Sample

Params = dict[str, Any]
"""A tuned model as plain data: numbers, strings and (nested) lists, exactly as JSON returns them."""
Examples = dict[str, Floats]
"""A pooled model's training data: arrays with a row for each example."""


class FitError(Exception):
    """This model cannot serve this series. The message is recorded as the reason for the fallback."""


@dataclass(frozen=True)
class Model(ABC):
    """A model of one series. It holds no state: all that it learns goes into its `Params`."""

    horizon: int
    effort: float = 1.0
    """Multiplies the model's search budget."""

    default_search: ClassVar[str | None] = None
    min_steps: ClassVar[int] = 1
    """The shortest past that `tune` and `fit` are called with."""
    refits: ClassVar[int] = 1
    """How many times in each refit period it is estimated again."""

    def tune(self, past: Series, search: Tuner) -> Params:
        """Choose the settings, by handing `search` a space and a loss. Runs once."""
        return {}

    def fit(self, past: Series, params: Params, search: Tuner) -> Params:
        """Estimate the coefficients under the tuned settings, and return both.

        Runs after `tune` on the same past, and again from its own result as the past grows. `search` is
        only for a model whose coefficients are what is searched.
        """
        return params

    @abstractmethod
    def forecast(self, series: Series, params: Params, origins: Ints) -> Floats:
        """The change in `series.z` from each origin to each step ahead, as origins x horizon.

        Origins ascend, and none precedes the end of the past that `params` were fitted on. The row of an
        origin must not depend on anything after it, nor on which other origins are asked for.
        """


@dataclass(frozen=True)
class PooledModel(ABC):
    """A model of all the series of a calendar, with fixed settings. It sees them a shard at a time.

    Each shard turns its share of a sample into `examples`, and `fit` learns from them all. A model that has nothing
    to learn only defines `forecast`.
    """

    effort: float = 1.0

    @property
    def sample_size(self) -> int:
        return 0

    def layout(self, panel: Panel) -> Params:
        """The names of its inputs, and whatever else every shard must agree on."""
        return {}

    def examples(self, past: Panel, layout: Params, sample: Sample) -> Examples:
        """In the sample's order. A row must not depend on which other series are in the panel."""
        return {}

    def fit(self, examples: Examples, layout: Params, seed: int) -> Params:
        return layout

    @abstractmethod
    def forecast(self, panel: Panel, params: Params, origins: Ints) -> dict[str, Floats]:
        """Changes in `z`, as origins x series x horizon, under the key "". Other keys hold other quantiles."""
