"""Typing slips, such as a digit too many, recognised as each price arrives."""

import math

import numpy as np

from ..arrays import Bools, Floats

_FACTOR = 4.0  # no real spike quadruples a price in one step, and a slip is tenfold
_UNUSUAL = 6.0  # times the usual move, so that a wild series is not flagged for being itself
_LASTING = 3  # prices in a row that make a new level real
_MEMORY = 30


def placeholder_zeros(prices: Floats) -> Bools:
    """Zeros that stand for "not reported": the other values are positive, and never near zero."""
    zeros, others = prices == 0, prices[prices != 0]
    if not zeros.any() or not len(others) or others.min() < 0:
        return np.zeros(len(prices), dtype=bool)
    usual_move = np.median(np.abs(np.diff(others))) if len(others) > 1 else 0.0
    return np.asarray(zeros & (np.quantile(others, 0.05) > 3 * usual_move))


def flag_slips(prices: Floats) -> tuple[Bools, Bools]:
    """Which prices looked like slips on arrival, and which of those the next prices then bore out."""
    flagged, lifted = np.zeros(len(prices), dtype=bool), np.zeros(len(prices), dtype=bool)
    if (prices > 0).all() and (np.abs(np.diff(np.log(prices))) < math.log(_FACTOR)).all():
        return flagged, lifted
    accepted: list[float] = []
    earlier_level: list[float] = []
    run: list[int] = []
    for i, price in enumerate(prices.tolist()):
        recent = accepted[-_MEMORY:]
        if not _is_far(price, recent):
            accepted.append(price)
            run = []
        elif len(accepted) < _MEMORY and earlier_level and not _is_far(price, earlier_level):
            accepted, earlier_level, run = [*earlier_level, price], [], []  # the new level was a run of slips
        else:
            run = [*run, i] if run and 0.5 < price / (prices[run[-1]] or math.inf) < 2 else [i]
            flagged[i] = len(run) < _LASTING
            if len(run) == _LASTING:
                lifted[run[:-1]] = True
                if run[0] == 1:  # nothing came before the first price, so only now does it show as the slip
                    flagged[0], flagged[run], lifted[run] = True, False, False
                accepted, earlier_level, run = prices[run].tolist(), recent, []
    return flagged, lifted


def _is_far(price: float, recent: list[float]) -> bool:
    if not recent:
        return False
    last = recent[-1]
    if min(recent) <= 0:  # a rate such as inflation: ratios mean nothing, so only a new order of size counts
        return len(recent) >= 12 and abs(price) > _FACTOR * max(map(abs, recent)) > 0
    if price > 0 and abs(math.log(price / last)) < math.log(_FACTOR):
        return False
    moves = np.abs(np.diff(np.log(recent[-12:]))) if len(recent) > 1 else np.zeros(1)
    if price <= 0:
        return len(recent) >= 12 and bool(moves.mean() < 0.05)
    return bool(abs(math.log(price / last)) > _UNUSUAL * moves.mean())
