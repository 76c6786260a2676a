"""One least-absolute-deviation regression for all the series of a calendar."""

import numpy as np

from ..arrays import Floats, Ints
from ..features.panel import Panel
from .base import Params, PooledModel
from .direct import SIGNED, as_changes, between_knots, everywhere, examples, inputs, knot_steps, names_of, targets

_EXAMPLES = 30_000
_PENALTY = 150.0


class PooledLinear(PooledModel):
    def fit(self, past: Panel, seed: int) -> Params:
        names = names_of(past, SIGNED)
        drawn = examples(past, round(_EXAMPLES * self.effort**0.5), 1, np.random.default_rng(seed))
        cells, times = np.unique(np.ravel_multi_index(drawn, past.z.shape), return_counts=True)
        rows, columns = np.divmod(cells, len(past.names))
        knots, coefficients = knot_steps(past.horizon, 5), []
        for step in knots:
            changes = targets(past, (rows, columns), step)
            known = ~np.isnan(changes)
            design = _design(past, names, (rows[known], columns[known]), step)
            weights = (times / times.mean())[known].astype(np.float32)
            coefficients.append(least_absolute(design, changes[known], weights, _PENALTY).tolist())
        return {"inputs": names, "knots": knots.tolist(), "coefficients": coefficients}

    def forecast(self, panel: Panel, params: Params, origins: Ints) -> dict[str, Floats]:
        at = everywhere(panel, origins)
        by_step = between_knots(params["knots"], panel.horizon) @ np.array(params["coefficients"])
        predicted = [
            np.einsum("ij,j->i", _design(panel, params["inputs"], at, step), coefficients)
            for step, coefficients in enumerate(by_step, 1)
        ]
        return {"": as_changes(panel, origins, np.column_stack(predicted))}


def _design(panel: Panel, names: list[str], at: tuple[Ints, Ints], step: int) -> Floats:
    """Each input three times, so that its effect depends on how sticky, volatile and persistent the series is."""
    signed = np.arcsinh(inputs(panel, names, at, step))
    moving, volatility, carry = inputs(panel, ["state_moving_slow", "state_volatility", "state_carry"], at, step).T
    return np.hstack([signed * gate[:, None] for gate in (moving, moving * np.minimum(volatility, 3), carry)])


def least_absolute(design: Floats, changes: Floats, weights: Floats, penalty: float, rounds: int = 10) -> Floats:
    """Minimise weighted absolute errors plus `penalty / 2` times the squared coefficients, by reweighting."""
    coefficients = np.zeros(design.shape[1], dtype=design.dtype)
    for done in range(rounds):
        smallest = max(0.02, 0.5 * 0.6**done)  # errors under this count as squared, which keeps the weights finite
        roots = np.sqrt(weights / np.maximum(np.abs(changes - design @ coefficients), smallest))
        weighted = design * roots[:, None]
        normal = weighted.T @ weighted + penalty * np.eye(len(coefficients))
        coefficients = np.linalg.solve(normal, weighted.T @ (changes * roots)).astype(design.dtype)
    return coefficients
