"""A shard's forecast: its models mixed, the mix shrunk, and intervals around it.

Each of the three learns from the whole calendar, so the shards meet three times. In each round they give `sums`, and
are told the `totals`.
"""

from dataclasses import dataclass, field
from functools import cached_property

from ..arrays import Floats
from ..backtest.ledger import Ledger
from ..models.registry import sole_model
from ..settings.forecast import ForecastSettings
from . import intervals, spikes, weights
from .past_errors import Sums

ROUNDS = ("weights", "shrinkage", "intervals")


@dataclass
class Ensemble:
    ledger: Ledger
    settings: ForecastSettings
    totals: Sums = field(default_factory=dict)
    """The calendar's, of the rounds so far."""

    @property
    def asked(self) -> str | None:
        """The model that is published alone, if any."""
        return sole_model(self.settings)

    def sums(self, round_name: str) -> Sums:
        if round_name == "intervals":
            return intervals.miss_sums(self.ledger, self.blend.changes, self._widths)
        if self._alone:
            return {}
        return (
            weights.model_sums(self.ledger) if round_name == "weights" else weights.share_sums(self.ledger, self._mix)
        )

    @cached_property
    def blend(self) -> weights.Blend:
        if self._alone:
            return weights.alone(self.ledger, self.asked or "naive")
        return weights.shrink(self.ledger, self._mix, self.totals)

    def bounds(self) -> dict[int, tuple[Floats, Floats]]:
        levels = sorted({*self.settings.levels, *spikes.LEVELS})
        return intervals.bounds(self.ledger, self.blend.changes, self._widths, levels, self.totals)

    @property
    def _alone(self) -> bool:
        return bool(self.asked) or self.ledger.panel.too_short

    @cached_property
    def _mix(self) -> weights.Blend:
        return weights.mix(self.ledger, self.totals)

    @cached_property
    def _widths(self) -> intervals.Widths:
        return intervals.first_guess(self.ledger, self.blend.changes)
