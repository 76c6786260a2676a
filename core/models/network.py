"""A small neural network under absolute loss, pooled over series.

It has one hidden layer, a linear path beside it and an output for each knot. The hidden layer sees every
example and its mirror image, and the outputs take the difference, so a fall is treated as a rise reversed.
"""

import math

import numpy as np

from ..arrays import Floats, Ints
from ..features.panel import Panel
from .base import Examples, Params, PooledModel
from .direct import SIGNED, as_changes, between_knots, everywhere, inputs, knot_steps, names_of, targets
from .sampling import Sample

_EXAMPLES = 40_000
_UNITS = 48
_UPDATES = 900
_BATCH = 192
_RATE = 0.004
_DECAY = 2.0
_SMOOTH = 0.05  # errors under this count as squared


class Network(PooledModel):
    @property
    def sample_size(self) -> int:
        return _EXAMPLES

    def layout(self, panel: Panel) -> Params:
        knots = knot_steps(panel.horizon, 7).tolist()
        return {"knots": knots, "signed": names_of(panel, SIGNED), "state": names_of(panel, ("state_",))}

    def examples(self, past: Panel, layout: Params, sample: Sample) -> Examples:
        changes = np.column_stack([targets(past, sample.at, step) for step in layout["knots"]])
        return _inputs(past, layout, sample.at) | {"changes": changes}

    def fit(self, examples: Examples, layout: Params, seed: int) -> Params:
        states = examples["states"].astype(float)
        params = layout | {"centre": states.mean(axis=0).tolist(), "spread": (2 * states.std(axis=0) + 0.2).tolist()}
        updates = min(round(_UPDATES * self.effort**0.5), len(states) // 20 + 50)  # at most about ten passes
        rng = np.random.default_rng(seed)
        layers = _train(*_design(examples, params), examples["gate"], examples["changes"], updates, rng)
        return params | {"layers": [layer.tolist() for layer in layers]}

    def forecast(self, panel: Panel, params: Params, origins: Ints) -> dict[str, Floats]:
        given = _inputs(panel, params, everywhere(panel, origins))
        at_knots = forward([np.array(layer) for layer in params["layers"]], *_design(given, params))[0] * given["gate"]
        return {"": as_changes(panel, origins, at_knots @ between_knots(params["knots"], panel.horizon).T)}


def _inputs(panel: Panel, layout: Params, at: tuple[Ints, Ints]) -> Examples:
    """The curves are read at the last knot and a third of the way. The gate is the share of steps with a move."""
    curves, last = [name for name in layout["signed"] if name.startswith("curve_")], layout["knots"][-1]
    signed = np.hstack([inputs(panel, layout["signed"], at, last), inputs(panel, curves, at, math.ceil(last / 3))])
    states, gate = inputs(panel, layout["state"], at, 1), inputs(panel, ["state_moving_slow"], at, 1)
    return {"signed": signed, "states": states, "gate": gate}


def _design(given: Examples, params: Params) -> tuple[Floats, Floats]:
    """The network's inputs, and the signs that mirror them."""
    states = (given["states"] - params["centre"]) / params["spread"]
    design = np.column_stack([np.arcsinh(given["signed"]), states, np.ones(len(states))]).astype(np.float32, order="C")
    return design, np.where(np.arange(design.shape[1]) < given["signed"].shape[1], -1, 1).astype(np.float32)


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
