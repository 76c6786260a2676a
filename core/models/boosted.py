"""Histogram gradient boosting with quantile loss, pooled over series and steps ahead.

Half of the examples are mirrored, with a flag that says so. The trees then learn what a move means in either
direction from twice the data, and one forest for the 90th percentile gives the 10th as well.
"""

import numpy as np
from threadpoolctl import threadpool_limits

from ..arrays import Floats, Ints
from ..features.panel import Panel
from .base import Params, PooledModel
from .direct import SIGNED, as_changes, everywhere, examples, inputs, names_of, targets
from .forest import plain_forest, predict_forest

_EXAMPLES = 24_000
_TREES = 60


class Boosted(PooledModel):
    def fit(self, past: Panel, seed: int) -> Params:
        from sklearn.ensemble import HistGradientBoostingRegressor  # a second to import, and only a refit needs it

        rng = np.random.default_rng(seed)
        at = examples(past, round(_EXAMPLES * self.effort**0.5), 1, rng)
        steps = np.ceil(past.horizon * (1 - rng.random(len(at[0]))) ** 1.5).astype(int)
        changes = targets(past, at, steps)
        known = ~np.isnan(changes)
        signs = rng.choice([-1, 1], known.sum())
        params: Params = {
            "signed": names_of(past, SIGNED),
            "state": names_of(past, ("state_",)),
            "feasts": [name for name in past.ahead if name.startswith("days_")],
        }
        design = _design(past, params, (at[0][known], at[1][known]), steps[known])
        design[:, : len(params["signed"]) + 1] *= signs[:, None]
        trees = round(_TREES * self.effort**0.5)
        for name, quantile in (("median", 0.5), ("upper", 0.9)):
            regressor = HistGradientBoostingRegressor(
                loss="quantile",
                quantile=quantile,
                max_iter=trees,
                learning_rate=7 / trees,
                max_leaf_nodes=15,
                min_samples_leaf=100,
                max_features=0.4,
                max_bins=63,
                early_stopping=False,
                random_state=seed,
            )
            with threadpool_limits(1, user_api="openmp"):
                params[name] = plain_forest(regressor.fit(design, signs * changes[known]))
        return params

    def forecast(self, panel: Panel, params: Params, origins: Ints) -> dict[str, Floats]:
        at, quantiles = everywhere(panel, origins), []
        for step in range(1, panel.horizon + 1):
            design = _design(panel, params, at, np.full(len(at[0]), step))
            mirrored = design.copy()
            mirrored[:, : len(params["signed"]) + 1] *= -1
            median = (predict_forest(params["median"], design) - predict_forest(params["median"], mirrored)) / 2
            quantiles.append(
                (median, -predict_forest(params["upper"], mirrored), predict_forest(params["upper"], design))
            )
        by_key = zip(("", "low", "high"), np.stack(quantiles, axis=-1), strict=True)
        return {key: as_changes(panel, origins, predicted) for key, predicted in by_key}


def _design(panel: Panel, params: Params, at: tuple[Ints, Ints], steps: Ints) -> Floats:
    """The flag and the signed inputs first: those are the columns that a mirror turns over."""
    feasts = [panel.ahead[name][at[0] + steps, at[1]] for name in params["feasts"] if name in panel.ahead]
    feasts += [np.zeros(len(steps))] * (len(params["feasts"]) - len(feasts))
    lag_window = inputs(panel, params["signed"] + params["state"], at, steps)
    return np.column_stack([np.ones(len(steps)), lag_window, steps, *feasts]).astype(np.float32)
