"""Histogram gradient boosting with quantile loss, pooled over series and steps ahead.

Half of the examples are mirrored, with a flag that says so. The trees then learn what a move means in either
direction from twice the data, and one forest for the 90th percentile gives the 10th as well.
"""

from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from ..arrays import Floats, Ints
from ..features.panel import Panel
from .base import Examples, Params, PooledModel
from .direct import SIGNED, as_changes, everywhere, inputs, inputs_by_step, names_of, targets
from .forest import Forest, plain_forest
from .sampling import Sample

_EXAMPLES = 24_000
_TREES = 60
_TOTAL_RATE = 7  # the trees times their learning rate, so that fewer trees learn as far
_NEARNESS = 1.5  # above 1, more examples go to the first steps, where there is most to learn


class Boosted(PooledModel):
    @property
    def sample_size(self) -> int:
        return int(_EXAMPLES * self.effort**0.5)

    def layout(self, panel: Panel) -> Params:
        return {
            "signed": names_of(panel, SIGNED),
            "state": names_of(panel, ("state_",)),
            "feasts": [name for name in panel.ahead if name.startswith("days_")],
        }

    def examples(self, past: Panel, layout: Params, sample: Sample) -> Examples:
        steps = np.ceil(past.horizon * (1 - sample.uniform) ** _NEARNESS).astype(int)
        changes = targets(past, sample.at, steps)
        known = ~np.isnan(changes)
        at, steps = (sample.at[0][known], sample.at[1][known]), steps[known]
        lag_window = inputs(past, layout["signed"] + layout["state"], at, steps)
        return {"design": _design(past, layout, at, steps, lag_window), "changes": changes[known]}

    def fit(self, examples: Examples, layout: Params, seed: int) -> Params:
        from sklearn._loss import PinballLoss  # a second to import, and only a refit needs it
        from sklearn.ensemble import HistGradientBoostingRegressor

        signs = np.random.default_rng(seed).choice([-1, 1], len(examples["changes"]))
        design, params = examples["design"].astype(float), dict(layout)
        design[:, : len(layout["signed"]) + 1] *= signs[:, None]
        trees = round(_TREES * self.effort**0.5)
        for name, quantile in (("median", 0.5), ("upper", 0.9)):
            loss = PinballLoss(quantile=quantile)
            loss.fit_intercept_only = partial(leaf_value, quantile)
            regressor = HistGradientBoostingRegressor(
                loss=loss,
                max_iter=trees,
                learning_rate=_TOTAL_RATE / trees,
                max_leaf_nodes=15,
                min_samples_leaf=100,
                max_features=0.4,
                max_bins=63,
                early_stopping=False,
                random_state=seed,
            )
            with threadpool_limits(1, user_api="openmp"):
                params[name] = plain_forest(regressor.fit(design, signs * examples["changes"]))
        return params

    def forecast(self, panel: Panel, params: Params, origins: Ints) -> dict[str, Floats]:
        at, quantiles = everywhere(panel, origins), []
        median, upper = Forest(params["median"]), Forest(params["upper"])
        for step, lag_window in inputs_by_step(panel, params["signed"] + params["state"], at):
            design = _design(panel, params, at, np.full(len(at[0]), step), lag_window)
            middle, high = median.predict(design), upper.predict(design)
            design[:, : len(params["signed"]) + 1] *= -1
            quantiles.append(((middle - median.predict(design)) / 2, -upper.predict(design), high))
        by_key = zip(("", "low", "high"), np.stack(quantiles, axis=-1), strict=True)
        return {key: as_changes(panel, origins, predicted) for key, predicted in by_key}


def leaf_value(quantile: float, y_true: Floats, sample_weight: None = None) -> np.float64:
    """As `np.quantile`, which scikit-learn calls for every leaf, and whose checks take longer than its work."""
    below, share = divmod(quantile * (len(y_true) - 1), 1)
    ranked = np.sort(y_true)[int(below) : int(below) + 2]
    return np.float64(ranked[0] + share * (ranked[-1] - ranked[0]))


def _design(panel: Panel, layout: Params, at: tuple[Ints, Ints], steps: Ints, lag_window: Floats) -> Floats:
    """The flag and the signed inputs first: those are the columns that a mirror turns over."""
    absent, ahead = np.zeros(len(steps)), (at[0] + steps, at[1])
    holidays = [panel.ahead[name][ahead] if name in panel.ahead else absent for name in layout["feasts"]]
    return np.vstack([np.ones(len(steps)), lag_window.T, steps, *holidays], dtype=np.float32).T
