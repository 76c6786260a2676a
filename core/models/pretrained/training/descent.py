"""Fits the network by Adam, under the pinball loss of its three quantiles."""

from itertools import pairwise

import numpy as np
from scipy.special import expit

from ....arrays import Floats
from ..network import OUTPUTS, QUANTILES, Layers, activations, quantiles_of
from .examples import Examples

HIDDEN = (160, 96)
UPDATES = 12_000  # more do not help on markets that were held out
_BATCH = 512
_RATE = 0.002
_DECAY = 0.4
_BLUR = 0.35  # inputs are moved at random by up to this, or the network learns single episodes by heart
_WARM_UP = 200
_MIRRORED = 0.5  # rises turned into falls, so that one period's drift is not learnt as a rule
_TOLD = 0.5  # examples that say whether they are mirrored
LOSS_WEIGHTS = np.array([2.0, 1.0, 1.0])  # the median is the forecast, and its signal is the faintest


def gradients(layers: Layers, design: Floats, targets: Floats) -> Layers:
    """Of the weighted pinball loss, summed over knots and averaged over examples. A missing target adds nothing."""
    *units, outputs = activations(layers, design)
    levels, weights = (values.astype(design.dtype)[:, None, None] for values in (QUANTILES, LOSS_WEIGHTS))
    slopes = ((quantiles_of(outputs) > targets) - levels) * weights * ~np.isnan(targets) / len(design)
    move = np.split(outputs, 4, axis=1)[0]
    _, share, below, above = np.split(expit(outputs), 4, axis=1)
    shift = slopes.sum(axis=0)
    slope = np.hstack([shift * share, shift * move * share * (1 - share), -slopes[1] * below, slopes[2] * above])
    found = []
    for layer, given in zip(layers[::-1], units[::-1], strict=True):
        found.append(np.vstack([given.T @ slope, slope.sum(axis=0)]))
        if given is not design:
            slope = (slope @ layer[:-1].T) * (given > 0)
    return found[::-1]


def train(examples: Examples, updates: int, rng: np.random.Generator) -> Layers:
    """With weight decay, at a rate that warms up and then falls to zero."""
    layers = _first_layers(1 + examples.signed.shape[1] + examples.state.shape[1], rng)
    means, squares = [np.zeros_like(layer) for layer in layers], [np.zeros_like(layer) for layer in layers]
    for done in range(updates):
        rate = _RATE * (1 - done / updates) * min(1, (done + 1) / _WARM_UP)
        slopes = gradients(layers, *_batch(examples, rng))
        for layer, mean, square, slope in zip(layers, means, squares, slopes, strict=True):
            slope += 1e-15  # a dead unit's averages would fade to subnormal numbers, which are very slow
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope * slope - square)
            layer -= rate * (mean / (np.sqrt(square) + 1e-6) + _DECAY * layer)
    return layers


def _first_layers(width: int, rng: np.random.Generator) -> Layers:
    sizes = pairwise([width, *HIDDEN, OUTPUTS])
    layers = [rng.normal(0, given**-0.5, (given + 1, made)).astype(np.float32) for given, made in sizes]
    layers[-1] *= 0.1
    return list(layers)


def _batch(examples: Examples, rng: np.random.Generator) -> tuple[Floats, Floats]:
    rows = rng.integers(len(examples.targets), size=_BATCH)
    signs = np.where(rng.random((_BATCH, 1)) < _MIRRORED, -1, 1).astype(np.float32)
    told = signs * (rng.random((_BATCH, 1)) < _TOLD)
    design = np.hstack([told, signs * examples.signed[rows], examples.state[rows]], dtype=np.float32)
    design[:, 1:] += 2 * _BLUR * (rng.random(design[:, 1:].shape, dtype=np.float32) - 0.5)
    return design, signs * examples.targets[rows]
