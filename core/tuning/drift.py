"""Has a series changed its ways since its models were tuned?"""

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..features.panel import Panel

_MARGIN = 1.5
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
        before = moves[: len(moves) - since][-40 * span :]
        if since >= span // 2 and len(before) >= 4 * span:
            usual, recent = _behaviour(before, span).max(axis=0), _behaviour(moves[-span:], span)[0]
            found[column] = (recent > np.maximum(_MARGIN * usual, _LEAST_MOVE)).any()
    return found


def _behaviour(moves: Floats, span: int) -> Floats:
    """For each stretch, the mean size of its moves and the size of their mean."""
    stretches = np.lib.stride_tricks.sliding_window_view(moves, span)
    kept = np.take_along_axis(stretches, np.abs(stretches).argsort(axis=1, kind="stable")[:, :-2], axis=1)
    return np.column_stack([np.abs(kept).mean(axis=1), np.abs(kept.mean(axis=1))])
