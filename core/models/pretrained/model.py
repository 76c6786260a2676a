"""The pretrained network as a member of the ensemble."""

import numpy as np

from ...arrays import Floats, Ints
from ...features.panel import Panel
from ..base import Params, PooledModel
from . import holidays
from .inputs import inputs_at
from .network import predict
from .weights import shipped


class Pretrained(PooledModel):
    """It has nothing to fit, and a series' forecast rests on that series alone."""

    def forecast(self, panel: Panel, params: Params, origins: Ints) -> dict[str, Floats]:
        steps, per_year = np.arange(1, panel.horizon + 1), panel.calendar.per_year
        begun = origins[:, None] >= panel.starts
        at, columns = np.nonzero(begun)
        past = panel.first(origins.max() + 1)
        inputs = inputs_at(past.z, ~np.isnan(past.prices), per_year, origins[at], columns, panel.starts[columns])
        quantiles = np.full((3, *begun.shape, panel.horizon), np.nan)
        quantiles[:, begun] = predict(shipped().layers, inputs, steps)
        if "days_idul_fitri" in panel.ahead and per_year >= holidays.FEWEST_STEPS_A_YEAR:
            quantiles += _holiday_moves(panel, origins, steps) * holidays.response(quantiles, steps, per_year)
        return dict(zip(("", "low", "high"), quantiles, strict=True))


def _holiday_moves(panel: Panel, origins: Ints, steps: Ints) -> Floats:
    """The rise of each series' curve, as origins x series x steps."""
    never = np.full_like(panel.ahead["days_idul_fitri"], np.inf)
    # Every series has the same days, from its own start on.
    days = {name: panel.ahead.get(f"days_{name}", never)[:, panel.starts.argmin()] for name in holidays.KNOT_DAYS}
    kinds = holidays.kinds_of(panel.commodities)
    curves = (holidays.knot_shares(days) @ shipped().holiday_curves.T)[:, kinds] * (kinds >= 0)
    return np.asarray((curves[origins[:, None] + steps] - curves[origins, None]).transpose(0, 2, 1))
