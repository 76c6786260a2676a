"""The LSTM kernels, against plain NumPy and numerical gradients."""

import numpy as np
import pytest

from staplecast.core.models.lstm.network import Network, Trainer

NETWORKS = [Network(1, 4, 1), Network(1, 3, 5, 2, 3), Network(3, 2, 4, 2, 2)]


def plain_lstm(network, weights, window):
    """The textbook equations, for one window."""
    rest, units = iter(weights), network.units

    def matrix(rows, columns):
        return np.fromiter(rest, float, rows * columns).reshape(rows, columns)

    sequence = window.reshape(network.lags, network.channels, 1)
    for _ in range(network.depth):
        bias, of_input, of_hidden = (matrix(4 * units, width) for width in (1, len(sequence[0]), units))
        cell, hidden, outputs = np.zeros((units, 1)), np.zeros((units, 1)), []
        for x in sequence:
            *gates, candidate = np.split(bias + of_input @ x + of_hidden @ hidden, 4)
            let_in, keep, let_out = 1 / (1 + np.exp(-np.array(gates)))
            cell = keep * cell + let_in * np.tanh(candidate)
            hidden = let_out * np.tanh(cell)
            outputs.append(hidden)
        sequence = outputs
    return (matrix(network.outputs, 1) + matrix(network.outputs, units) @ sequence[-1])[:, 0]


def any_trainer(network, **settings):
    rng = np.random.default_rng(0)
    weights = rng.normal(0, 0.8, len(network.first_weights(rng)))
    windows, targets = network.windows(rng.normal(size=(9, network.channels))), rng.normal(size=(9, network.outputs))
    return Trainer(network, weights, windows, targets, rng, batch=9, **settings)


@pytest.mark.parametrize("network", NETWORKS)
def test_the_forward_pass_equals_the_textbook_equations(network):
    trainer = any_trainer(network, rate=0.0)
    expected = np.array([plain_lstm(network, trainer.weights, window) for window in trainer.windows])
    assert network.predict(trainer.weights, trainer.windows, np.arange(9)) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("bend", [np.inf, 0.3])
@pytest.mark.parametrize("network", NETWORKS)
def test_the_gradient_equals_the_numerical_one(network, bend):
    trainer, samples = any_trainer(network, rate=0.0, bend=bend), np.arange(9)
    trainer.targets[4, 0] = np.nan

    def loss(weights):
        errors = np.nan_to_num(network.predict(weights, trainer.windows, samples) - trainer.targets)
        return np.mean(2 * errors**2 / (1 + np.sqrt(1 + (errors / bend) ** 2)))

    nudges = 1e-5 * np.eye(len(trainer.weights))
    numerical = [(loss(trainer.weights + nudge) - loss(trainer.weights - nudge)) / 2e-5 for nudge in nudges]
    trainer.epoch(samples)
    assert trainer.moments[0] / 0.1 == pytest.approx(numerical, abs=1e-7)  # Adam's mean starts at a tenth


def test_adams_first_step_moves_each_weight_by_the_rate_against_its_gradient():
    trainer = any_trainer(NETWORKS[1], rate=0.01)
    before = trainer.weights.copy()
    trainer.epoch(np.arange(9))
    clear = np.abs(trainer.moments[0]) > 1e-4
    assert (before - trainer.weights)[clear] == pytest.approx(0.01 * np.sign(trainer.moments[0][clear]), rel=0.01)


def test_it_learns_a_rule_that_needs_memory_and_that_no_linear_model_fits():
    signs = np.random.default_rng(0).choice([-1.0, 1.0], 900)
    target, training, test = signs * np.roll(signs, 3), np.arange(3, 700), np.arange(700, 900)

    def held_out_error(lags):
        network, rng = Network(1, 8, lags), np.random.default_rng(0)
        trainer = Trainer(network, network.first_weights(rng), network.windows(signs), target[:, None], rng, 16, 0.02)
        for _ in range(40):
            trainer.epoch(training)
        return np.mean(trainer.errors(test) ** 2)

    windows = Network(1, 1, 5).windows(signs)
    linear = windows[test] @ np.linalg.lstsq(windows[training], target[training])[0]
    assert held_out_error(lags=5) < 0.02
    assert held_out_error(lags=3) > 0.9
    assert np.mean((linear - target[test]) ** 2) > 0.9
