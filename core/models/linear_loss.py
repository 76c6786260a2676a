"""The absolute loss of a whole population of linear models."""

import numpy as np

from ..arrays import Floats
from ..compute.kernels import kernel
from ..compute.lanes import lanes_of, total

_LANES = 16  # examples at once. With four candidates at once, their errors just fill the processor's registers


class AbsoluteLoss:
    """For each row of candidates: the sum of `weights * abs(targets - row @ columns)`, plus `penalty * row @ row`.

    It works in the precision of `columns`, an input a row; float32 is twice as fast.
    """

    def __init__(self, columns: Floats, targets: Floats, weights: Floats, penalty: float = 0.0) -> None:
        table = np.zeros((len(columns) + 2, len(targets) + -len(targets) % _LANES), columns.dtype)
        table[:-2, : len(targets)], table[-2:, : len(targets)] = columns, (targets, weights)
        self._blocks = table.reshape(len(table), -1, _LANES).transpose(1, 0, 2).copy()
        self._penalty = penalty

    def __call__(self, candidates: Floats) -> Floats:
        return _losses(np.ascontiguousarray(candidates), self._blocks, self._penalty)


@kernel
def _losses(candidates: Floats, blocks: Floats, penalty: float) -> Floats:
    """A block holds a few examples: a row for each input, then their targets and their weights."""
    size, inputs = candidates.shape
    padded = size + -size % 4
    genes, losses = np.zeros((padded, inputs), blocks.dtype), np.zeros(size)
    for i in range(size):
        for k in range(inputs):
            genes[i, k] = candidates[i, k]
            losses[i] += penalty * candidates[i, k] * candidates[i, k]
    rows, sums = lanes_of(blocks, _LANES), lanes_of(np.zeros((padded, _LANES), blocks.dtype), _LANES)
    for block in range(len(blocks)):
        first = block * (inputs + 2)
        for i in range(0, padded, 4):
            a = b = c = d = rows[first + inputs]
            for k in range(inputs):
                row = rows[first + k]
                a -= genes[i, k] * row
                b -= genes[i + 1, k] * row
                c -= genes[i + 2, k] * row
                d -= genes[i + 3, k] * row
            weight = rows[first + inputs + 1]
            sums[i] += weight * abs(a)
            sums[i + 1] += weight * abs(b)
            sums[i + 2] += weight * abs(c)
            sums[i + 3] += weight * abs(d)
    for i in range(size):
        losses[i] += total(sums[i])
    return losses
