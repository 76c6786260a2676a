"""The LSTM's forward pass, backpropagation through time and Adam, as kernels.

A pass works on a tape with a column for each sample, so that every inner loop runs on vector instructions.
`Network.plan` says what to do with its rows.
"""

import math

import numpy as np

from ...arrays import Floats, Ints
from ...compute.kernels import kernel, summing_kernel

_BETA1, _BETA2, _EPSILON = 0.9, 0.999, 1e-7  # Adam's


@kernel
def _sigmoid(x: float) -> float:
    """Good to nine digits. A call to `exp` would not vectorise, so take a short series to the 256th power."""
    x = min(max(x, -24.0), 24.0) * (-1 / 256)
    power = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120)))))
    for _ in range(8):
        power *= power
    return 1 / (1 + power)


@kernel
def _open_gates(tape: Floats, block: int, units: int) -> None:
    """Turn a block's four sums into gates, and from them and the block before get its cell and hidden state."""
    for row in range(block, block + 4 * units):
        stretch = 2.0 if row >= block + 3 * units else 1.0  # tanh(x) = 2 sigmoid(2x) - 1
        for b in range(tape.shape[1]):
            tape[row, b] = stretch * _sigmoid(stretch * tape[row, b]) + (1.0 - stretch)
    for row in range(block, block + units):
        let_in, keep, let_out, candidate = row, row + units, row + 2 * units, row + 3 * units
        cell, squashed, hidden, earlier_cell = row + 4 * units, row + 5 * units, row + 6 * units, row - 3 * units
        for b in range(tape.shape[1]):
            tape[cell, b] = tape[keep, b] * tape[earlier_cell, b] + tape[let_in, b] * tape[candidate, b]
        for b in range(tape.shape[1]):
            tape[squashed, b] = 2.0 * _sigmoid(2.0 * tape[cell, b]) - 1.0
            tape[hidden, b] = tape[let_out, b] * tape[squashed, b]


@kernel
def forward(weights: Floats, plan: Ints, windows: Floats, samples: Ints, tape: Floats) -> None:
    """Fill a tape of zeros. `windows` has a row for each sample."""
    for b in range(len(samples)):
        tape[0, b] = 1.0
        for j in range(windows.shape[1]):
            tape[1 + j, b] = windows[samples[b], j]
    for step in range(len(plan)):
        at, source, target, targets = plan[step, 0], plan[step, 1], plan[step, 3], plan[step, 4]
        for i in range(target, target + targets):
            for j in range(source, source + plan[step, 2]):
                weight = weights[at]
                at += 1
                for b in range(tape.shape[1]):
                    tape[i, b] += weight * tape[j, b]
        if plan[step, 5]:
            _open_gates(tape, target, targets // 4)


@summing_kernel
def _back_through_gates(tape: Floats, slopes: Floats, block: int, units: int) -> None:
    """From the loss's slopes at a block's cell and hidden state, get those at its four sums and the earlier cell."""
    for row in range(block, block + units):
        let_in, keep, let_out, candidate = row, row + units, row + 2 * units, row + 3 * units
        cell, squashed, hidden, earlier_cell = row + 4 * units, row + 5 * units, row + 6 * units, row - 3 * units
        for b in range(tape.shape[1]):
            passed = slopes[hidden, b] * tape[let_out, b]
            slopes[let_out, b] = passed * tape[squashed, b] * (1.0 - tape[let_out, b])
            slopes[cell, b] += passed * (1.0 - tape[squashed, b] * tape[squashed, b])
        for b in range(tape.shape[1]):
            passed = slopes[cell, b] * tape[let_in, b]
            slopes[let_in, b] = passed * tape[candidate, b] * (1.0 - tape[let_in, b])
            slopes[candidate, b] = passed * (1.0 - tape[candidate, b] * tape[candidate, b])
        for b in range(tape.shape[1]):
            passed = slopes[cell, b] * tape[keep, b]
            slopes[keep, b] = passed * tape[earlier_cell, b] * (1.0 - tape[keep, b])
            slopes[earlier_cell, b] = passed


@summing_kernel
def backward(weights: Floats, plan: Ints, tape: Floats, slopes: Floats, gradient: Floats) -> None:
    """Add to `gradient`. `slopes` is shaped like the tape, and comes with the loss's slopes at the outputs."""
    for step in range(len(plan) - 1, -1, -1):
        at, source, target, targets = plan[step, 0], plan[step, 1], plan[step, 3], plan[step, 4]
        if plan[step, 5]:
            _back_through_gates(tape, slopes, target, targets // 4)
        for i in range(target, target + targets):
            for j in range(source, source + plan[step, 2]):
                weight, total = weights[at], 0.0
                for b in range(tape.shape[1]):
                    total += slopes[i, b] * tape[j, b]
                    slopes[j, b] += weight * slopes[i, b]
                gradient[at] += total
                at += 1


@kernel
def train_epoch(
    weights: Floats,
    moments: Floats,
    updates: int,
    plan: Ints,
    windows: Floats,
    targets: Floats,
    samples: Ints,
    batch: int,
    rate: float,
    bend: float,
) -> None:
    """Take an Adam step for each batch of `samples`, after `updates` earlier steps. A NaN target is skipped.

    The loss is squared for errors below `bend`, and absolute above. `moments` holds Adam's two running means.
    """
    rows, outputs = plan[-1, 3] + plan[-1, 4], targets.shape[1]
    for first in range(0, len(samples), batch):
        chosen = samples[first : first + batch]
        tape, slopes, gradient = np.zeros((rows, len(chosen))), np.zeros((rows, len(chosen))), np.zeros(len(weights))
        forward(weights, plan, windows, chosen, tape)
        for k in range(outputs):
            for b in range(len(chosen)):
                error = tape[rows - outputs + k, b] - targets[chosen[b], k]
                slope = 2.0 * error / math.sqrt(1.0 + error * error / (bend * bend)) / (len(chosen) * outputs)
                slopes[rows - outputs + k, b] = 0.0 if math.isnan(slope) else slope
        backward(weights, plan, tape, slopes, gradient)
        updates += 1
        step = rate * math.sqrt(1.0 - _BETA2 ** float(updates)) / (1.0 - _BETA1 ** float(updates))
        for i in range(len(weights)):
            moments[0, i] += (1.0 - _BETA1) * (gradient[i] - moments[0, i])
            moments[1, i] += (1.0 - _BETA2) * (gradient[i] * gradient[i] - moments[1, i])
            weights[i] -= step * moments[0, i] / (math.sqrt(moments[1, i]) + _EPSILON)
