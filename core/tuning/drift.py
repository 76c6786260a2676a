"""Has a series changed its ways since its models were tuned?"""

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..compute.kernels import kernel
from ..features.panel import Panel

_MARGIN = 1.5  # over the most extreme earlier stretch: less would come by chance every few months
_STRETCHES = 4, 40  # the fewest and the most stretches of the past that recent moves are held against
_LEAST_MOVE = 0.002  # a step's change in `z`: a price that moves less than this is quiet, whatever it did before


def drifted(panel: Panel, searched_on: Ints) -> Bools:
    """True where recent moves are far larger, or far more one-sided, than in any stretch before the search.

    `searched_on` holds rows. A stretch's two largest moves are left out: a jump and its reversal are no drift.
    """
    span = 14 if panel.calendar.daily else 6
    found = np.zeros(len(panel.names), dtype=bool)
    for column, row in enumerate(searched_on):
        moves = np.diff(panel.z[panel.starts[column] :, column])
        since = len(panel) - 1 - row
        before = moves[: len(moves) - since][-_STRETCHES[1] * span :]
        if since >= span // 2 and len(before) >= _STRETCHES[0] * span:
            usual, recent = _behaviour(before, span).max(axis=0), _behaviour(moves[-span:], span)[0]
            found[column] = (recent > np.maximum(_MARGIN * usual, _LEAST_MOVE)).any()
    return found


@kernel
def _behaviour(moves: Floats, span: int) -> Floats:
    """For each stretch, the mean size of its moves and the size of their mean."""
    found = np.empty((len(moves) - span + 1, 2))
    for first in range(len(found)):
        sizes = total = largest = second = 0.0
        for move in moves[first : first + span]:
            sizes, total = sizes + abs(move), total + move
            if abs(move) >= abs(largest):
                largest, second = move, largest
            elif abs(move) >= abs(second):
                second = move
        found[first, 0] = (sizes - abs(largest) - abs(second)) / (span - 2)
        found[first, 1] = abs(total - largest - second) / (span - 2)
    return found
