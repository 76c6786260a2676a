"""The network: rectified layers that give three quantiles of the change at each of a few steps ahead, the knots."""

import numpy as np
from scipy.special import expit

from ...arrays import Floats, Ints
from .inputs import Inputs

KNOTS = np.array([1, 2, 3, 4, 6, 8, 11, 14, 20, 28, 40, 60, 90])
QUANTILES = np.array([0.5, 0.1, 0.9])
OUTPUTS = 4 * len(KNOTS)
"""At each knot: a move, the share of it that is kept, and the widths below and above."""

Layers = list[Floats]
"""Each layer's weights, with its biases as the last row."""


def activations(layers: Layers, design: Floats) -> list[Floats]:
    """The design, each hidden layer's units, and the outputs."""
    found = [design]
    for layer in layers:
        if len(found) > 1:
            np.maximum(found[-1], 0, out=found[-1])
        found.append(found[-1] @ layer[:-1])
        found[-1] += layer[-1]
    return found


def quantiles_of(outputs: Floats) -> Floats:
    """`QUANTILES` x examples x knots, in units of volatility times the root of the step. They never cross.

    The share lets the median of a sticky price be all but exactly zero, which a sum of units seldom is.
    """
    move, share, below, above = np.split(outputs, 4, axis=1)
    median = move * expit(share)
    return np.stack([median, median - _positive(below), median + _positive(above)])


def _positive(values: Floats) -> Floats:
    return np.asarray(np.maximum(values, 0) + np.log1p(np.exp(-np.abs(values))))


def predict(layers: Layers, inputs: Inputs, steps: Ints) -> Floats:
    """The change in `z`, as `QUANTILES` x origins x steps: the mean of a reading and of its mirror image's."""

    def reading(sign: int) -> Floats:
        design = np.column_stack([np.full(len(inputs.unit), sign), sign * inputs.signed, inputs.state])
        return quantiles_of(activations(layers, design)[-1])

    at_knots = (reading(1) - reading(-1)[[0, 2, 1]]) / 2
    shares = np.array([np.interp(np.log(steps), np.log(KNOTS), knot) for knot in np.eye(len(KNOTS))])
    quantiles = at_knots @ shares
    if (beyond := steps > KNOTS[-1]).any():
        quantiles[..., beyond] += _carried_on(at_knots[0], steps[beyond]) - quantiles[0][:, beyond]
    return np.asarray(quantiles * np.outer(inputs.unit, np.sqrt(steps)))


def _carried_on(medians: Floats, steps: Ints) -> Floats:
    """Past the last knot a median grows as it did before it: in line with the step at most, and at least not at all."""
    before, last = (medians[:, -2:] * np.sqrt(KNOTS[-2:])).T
    spacing = KNOTS[-1] / KNOTS[-2]
    growth = np.divide(last, before, out=np.ones_like(last), where=before != 0).clip(1, spacing)
    powers = np.log(growth) / np.log(spacing)
    return np.asarray(last[:, None] * (steps / KNOTS[-1]) ** powers[:, None] / np.sqrt(steps))
