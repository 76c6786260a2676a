"""One least-absolute-deviation regression for all the series of a calendar."""

import numpy as np

from ..arrays import Floats, Ints
from ..features.panel import Panel
from .base import Examples, Params, PooledModel
from .direct import SIGNED, as_changes, between_knots, everywhere, inputs, inputs_by_step, knot_steps, names_of, targets
from .sampling import Sample

_EXAMPLES = 30_000
_PENALTY = 150.0  # on the squared coefficients, in examples: it matters only while the past is short
_WILDEST = 3  # times the usual volatility, beyond which an effect grows no more


class PooledLinear(PooledModel):
    """Each input counts three times, so that its effect depends on how sticky, volatile and persistent a series is."""

    @property
    def sample_size(self) -> int:
        return int(_EXAMPLES * self.effort**0.5)

    def layout(self, panel: Panel) -> Params:
        return {"inputs": names_of(panel, SIGNED), "knots": knot_steps(panel.horizon, 5).tolist()}

    def examples(self, past: Panel, layout: Params, sample: Sample) -> Examples:
        """An origin that was drawn several times is one example, with more weight."""
        cells, times = np.unique(sample.at[1] * len(past) + sample.at[0], return_counts=True)
        at = (cells % len(past), cells // len(past))
        examples = {"times": times.astype(np.float32), "gates": _gates(past, at)}
        for step in layout["knots"]:
            examples[f"inputs {step}"] = inputs(past, layout["inputs"], at, step)
            examples[f"changes {step}"] = targets(past, at, step)
        return examples

    def fit(self, examples: Examples, layout: Params, seed: int) -> Params:
        coefficients, weights = [], examples["times"] / examples["times"].mean()
        for step in layout["knots"]:
            known = ~np.isnan(changes := examples[f"changes {step}"])
            signed = np.arcsinh(examples[f"inputs {step}"][known])
            design = np.hstack([signed * gate[:, None] for gate in examples["gates"][known].T])
            coefficients.append(least_absolute(design, changes[known], weights[known], _PENALTY).tolist())
        return layout | {"coefficients": coefficients}

    def forecast(self, panel: Panel, params: Params, origins: Ints) -> dict[str, Floats]:
        gates = _gates(panel, at := everywhere(panel, origins))
        by_step = between_knots(params["knots"], panel.horizon) @ np.array(params["coefficients"])
        predicted = [
            np.einsum("ij,ij->i", np.arcsinh(signed) @ by_step[step - 1].reshape(gates.shape[1], -1).T, gates)
            for step, signed in inputs_by_step(panel, params["inputs"], at)
        ]
        return {"": as_changes(panel, origins, np.column_stack(predicted))}


def _gates(panel: Panel, at: tuple[Ints, Ints]) -> Floats:
    moving, volatility, carry = inputs(panel, ["state_moving_slow", "state_volatility", "state_carry"], at, 1).T
    return np.column_stack([moving, moving * np.minimum(volatility, _WILDEST), carry])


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
