"""A small neural network under absolute loss, pooled over series.

It has one hidden layer, a linear path beside it and an output for each knot. The hidden layer sees every
example and its mirror image, and the outputs take the difference, so a fall is treated as a rise reversed.
"""

import numpy as np

from ..arrays import Floats, Ints
from ..features.panel import Panel
from .base import Params, PooledModel
from .direct import SIGNED, as_changes, between_knots, everywhere, examples, inputs, knot_steps, names_of, targets

_EXAMPLES = 40_000
_UNITS = 48
_UPDATES = 900
_BATCH = 192
_RATE = 0.004
_DECAY = 2.0
_SMOOTH = 0.05  # errors under this count as squared


class Network(PooledModel):
    def fit(self, past: Panel, seed: int) -> Params:
        rng = np.random.default_rng(seed)
        at = examples(past, _EXAMPLES, 1, rng)
        knots, state = knot_steps(past.horizon, 7), names_of(past, ("state_",))
        states = inputs(past, state, at, 1)
        params: Params = {
            "knots": knots.tolist(),
            "signed": names_of(past, SIGNED),
            "state": state,
            "centre": states.mean(axis=0).tolist(),
            "spread": (2 * states.std(axis=0) + 0.2).tolist(),
        }
        design, mirror, gate = _design(past, params, at)
        changes = np.column_stack([targets(past, at, step) for step in knots])
        updates = min(round(_UPDATES * self.effort**0.5), len(design) // 20 + 50)
        layers = _train(design, mirror, gate, changes, updates, rng)
        return params | {"layers": [layer.tolist() for layer in layers]}

    def forecast(self, panel: Panel, params: Params, origins: Ints) -> dict[str, Floats]:
        design, mirror, gate = _design(panel, params, everywhere(panel, origins))
        at_knots = forward([np.array(layer) for layer in params["layers"]], design, mirror)[0] * gate
        return {"": as_changes(panel, origins, at_knots @ between_knots(params["knots"], panel.horizon).T)}


def _design(panel: Panel, params: Params, at: tuple[Ints, Ints]) -> tuple[Floats, Floats, Floats]:
    """The inputs, the signs that mirror them, and the share of steps on which the price moves."""
    curves, last = [name for name in params["signed"] if name.startswith("curve_")], params["knots"][-1]
    signed = np.hstack([inputs(panel, params["signed"], at, last), inputs(panel, curves, at, -(-last // 3))])
    states = (inputs(panel, params["state"], at, 1) - params["centre"]) / params["spread"]
    design = np.column_stack([np.arcsinh(signed), states, np.ones(len(states))]).astype(np.float32)
    mirror = np.where(np.arange(design.shape[1]) < signed.shape[1], -1, 1).astype(np.float32)
    return design, mirror, inputs(panel, ["state_moving_slow"], at, 1)


def forward(layers: list[Floats], design: Floats, mirror: Floats) -> tuple[Floats, Floats, Floats]:
    """The outputs, and the hidden units for the examples and for their mirror images."""
    inner, outer, direct = layers
    plain, mirrored = np.maximum(design @ inner, 0), np.maximum(design * mirror @ inner, 0)
    return (plain - mirrored) @ outer + design @ direct, plain, mirrored


def gradients(layers: list[Floats], design: Floats, mirror: Floats, gate: Floats, changes: Floats) -> list[Floats]:
    """Of the mean smoothed absolute error. A missing target adds nothing."""
    outputs, plain, mirrored = forward(layers, design, mirror)
    errors = np.clip(outputs * gate - changes, -_SMOOTH, _SMOOTH)
    slope = np.where(errors == errors, errors, 0) * gate / (_SMOOTH * len(design))
    hidden = slope @ layers[1].T
    inner = design.T @ (hidden * (plain > 0)) - (design * mirror).T @ (hidden * (mirrored > 0))
    return [inner, (plain - mirrored).T @ slope, design.T @ slope]


def _train(
    design: Floats, mirror: Floats, gate: Floats, changes: Floats, updates: int, rng: np.random.Generator
) -> list[Floats]:
    """Adam with weight decay, at a rate that warms up and then falls to zero."""
    width, outputs = design.shape[1], changes.shape[1]
    first = (0.15 * rng.standard_normal((width, _UNITS)), np.zeros((_UNITS, outputs)), np.zeros((width, outputs)))
    layers: list[Floats] = [layer.astype(np.float32) for layer in first]
    means, squares = [np.zeros_like(layer) for layer in layers], [np.zeros_like(layer) for layer in layers]
    for done, batch in enumerate(rng.integers(len(design), size=(updates, _BATCH))):
        rate = _RATE * (1 - done / updates) * min(1, (done + 1) / 50)
        slopes = gradients(layers, design[batch], mirror, gate[batch], changes[batch])
        for layer, mean, square, slope in zip(layers, means, squares, slopes, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope * slope - square)
            layer -= rate * (mean / (np.sqrt(square) + 1e-6) + _DECAY * layer)
    return layers
