"""The LSTM's forward pass, backpropagation through time and Adam, as kernels.

A pass works on a tape with a lane for each of a few samples. `Network.plan` says what to do with its rows.
"""

import math

import numpy as np

from ...arrays import Floats, Ints
from ...compute.kernels import kernel
from ...compute.lanes import Lanes, lanes_of, total

_LANES = 16  # half of the usual batch; a wider tape would not stay in the processor's nearest caches
_BETA1, _BETA2, _EPSILON = 0.9, 0.999, 1e-7  # Adam's
_SATURATED = 24.0  # beyond it, the sigmoid is within 1e-10 of its limit
_SQUARINGS = 8
_PARTS = (4, 7)  # where a line of the plan describes its input, and the hidden state before


@kernel
def _sigmoid(x: Lanes) -> Lanes:
    """Good to nine digits. A call to `exp` would not vectorise, so square a short series for exp(-x / 256)."""
    x = min(max(x, -_SATURATED), _SATURATED) * (-1 / 2**_SQUARINGS)
    power = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120)))))
    for _ in range(_SQUARINGS):
        power *= power
    return 1 / (1 + power)


@kernel
def _forward(weights: Floats, plan: Ints, windows: Floats, samples: Ints, memory: Floats) -> None:
    """Fill the tape for at most `_LANES` samples. `windows` has a row for each sample."""
    for lane in range(len(samples)):
        for j in range(windows.shape[1]):
            memory[j, lane] = windows[samples[lane], j]
    tape = lanes_of(memory, _LANES)
    for step in range(len(plan)):
        biases, target, targets, has_gates = plan[step, 0], plan[step, 1], plan[step, 2], plan[step, 3]
        for i in range(targets):
            tape[target + i] = weights[biases + i]
            weighted = tape[target + i]
            for part in _PARTS:
                matrix, source, sources = plan[step, part], plan[step, part + 1], plan[step, part + 2]
                for j in range(sources):
                    weighted += weights[np.uintp(matrix + i * sources + j)] * tape[source + j]
            tape[target + i] = weighted
        if has_gates:
            _open_gates(memory, target, targets // 4)


@kernel
def _open_gates(memory: Floats, block: int, units: int) -> None:
    """Turn a block's four sums into gates, and from them and the block before get its cell and hidden state."""
    tape = lanes_of(memory, _LANES)
    for row in range(block, block + 4 * units):
        stretch = 2.0 if row >= block + 3 * units else 1.0  # tanh(x) = 2 sigmoid(2x) - 1
        tape[row] = stretch * _sigmoid(stretch * tape[row]) + (1.0 - stretch)
    for row in range(block, block + units):
        let_in, keep, let_out, candidate = row, row + units, row + 2 * units, row + 3 * units
        cell, squashed, hidden, earlier_cell = row + 4 * units, row + 5 * units, row + 6 * units, row - 3 * units
        tape[cell] = tape[keep] * tape[earlier_cell] + tape[let_in] * tape[candidate]
        tape[squashed] = 2.0 * _sigmoid(2.0 * tape[cell]) - 1.0
        tape[hidden] = tape[let_out] * tape[squashed]


@kernel
def predict(weights: Floats, plan: Ints, windows: Floats, samples: Ints) -> Floats:
    """Samples x outputs."""
    first_output, outputs = plan[-1, 1], plan[-1, 2]
    tape, result = np.zeros((first_output + outputs, _LANES)), np.empty((len(samples), outputs))
    for first in range(0, len(samples), _LANES):
        chosen = samples[first : first + _LANES]
        _forward(weights, plan, windows, chosen, tape)
        for lane in range(len(chosen)):
            for k in range(outputs):
                result[first + lane, k] = tape[first_output + k, lane]
    return result


@kernel
def _back_through_gates(memory: Floats, slope_memory: Floats, block: int, units: int) -> None:
    """From the loss's slopes at a block's cell and hidden state, get those at its four sums and the earlier cell."""
    tape, slopes = lanes_of(memory, _LANES), lanes_of(slope_memory, _LANES)
    for row in range(block, block + units):
        let_in, keep, let_out, candidate = row, row + units, row + 2 * units, row + 3 * units
        cell, squashed, hidden, earlier_cell = row + 4 * units, row + 5 * units, row + 6 * units, row - 3 * units
        passed = slopes[hidden] * tape[let_out]
        slopes[let_out] = passed * tape[squashed] * (1.0 - tape[let_out])
        at_cell = slopes[cell] + passed * (1.0 - tape[squashed] * tape[squashed])
        passed = at_cell * tape[let_in]
        slopes[let_in] = passed * tape[candidate] * (1.0 - tape[let_in])
        slopes[candidate] = passed * (1.0 - tape[candidate] * tape[candidate])
        passed = at_cell * tape[keep]
        slopes[keep] = passed * tape[earlier_cell] * (1.0 - tape[keep])
        slopes[earlier_cell] = passed
        slopes[hidden] = slopes[cell] = 0.0  # these two are summed into, so the next pass must find them empty


@kernel
def _backward(weights: Floats, plan: Ints, memory: Floats, slope_memory: Floats, gradients: Floats) -> None:
    """Add to each lane of `gradients`. The slopes are shaped like the tape, and come with those at the outputs."""
    tape, slopes, gradient = lanes_of(memory, _LANES), lanes_of(slope_memory, _LANES), lanes_of(gradients, _LANES)
    for step in range(len(plan) - 1, -1, -1):
        biases, target, targets, has_gates = plan[step, 0], plan[step, 1], plan[step, 2], plan[step, 3]
        if has_gates:
            _back_through_gates(memory, slope_memory, target, targets // 4)
        for i in range(targets):
            gradient[biases + i] += slopes[target + i]
        for part in _PARTS:
            matrix, source, sources = plan[step, part], plan[step, part + 1], plan[step, part + 2]
            for j in range(sources):
                value, passed = tape[source + j], slopes[source + j]
                for i in range(targets):
                    at, slope = np.uintp(matrix + i * sources + j), slopes[target + i]
                    gradient[at] += slope * value
                    passed += weights[at] * slope
                slopes[source + j] = passed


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
    first_output, outputs = plan[-1, 1], plan[-1, 2]
    tape, slopes = np.zeros((first_output + outputs, _LANES)), np.zeros((first_output + outputs, _LANES))
    gradients, slope = np.zeros((len(weights), _LANES)), lanes_of(slopes, _LANES)
    for start in range(0, len(samples), batch):
        size = min(batch, len(samples) - start)
        for first in range(start, start + size, _LANES):
            chosen = samples[first : min(first + _LANES, start + size)]
            _forward(weights, plan, windows, chosen, tape)
            for k in range(outputs):
                row = first_output + k
                slope[row] = 0.0
                for lane in range(len(chosen)):
                    error = tape[row, lane] - targets[chosen[lane], k]
                    slopes[row, lane] = 0.0 if math.isnan(error) else error
                bent = slope[row] * (1 / bend)
                slope[row] *= 2.0 / (size * outputs) / math.sqrt(1.0 + bent * bent)
            _backward(weights, plan, tape, slopes, gradients)
        updates += 1
        _adam(weights, moments, gradients, updates, rate)


@kernel
def _adam(weights: Floats, moments: Floats, gradients: Floats, updates: int, rate: float) -> None:
    """Take a step, and empty `gradients`."""
    gradient = lanes_of(gradients, _LANES)
    for i in range(len(weights)):
        summed, gradient[i] = total(gradient[i]), 0.0
        moments[0, i] += (1.0 - _BETA1) * (summed - moments[0, i])
        moments[1, i] += (1.0 - _BETA2) * (summed * summed - moments[1, i])
    step = rate * math.sqrt(1.0 - _BETA2 ** float(updates)) / (1.0 - _BETA1 ** float(updates))
    for i in range(len(weights)):
        weights[i] -= step * moments[0, i] / (math.sqrt(moments[1, i]) + _EPSILON)
