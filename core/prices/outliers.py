"""Which prices to doubt. Each is judged as it arrives, from the prices before it and its relatives' of that day.

Moves are changes of the log price. No threshold is a round ratio, since prices are round too: a tie would fall
one way in rupiah and the other way in dollars.
"""

import math

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..compute.kernels import kernel

GOOD, DOUBTED, LIFTED, LEAP, NEW_UNIT = range(5)
"""LIFTED was doubted until the next prices bore it out. LEAP and NEW_UNIT were believed."""

LEAST_MOVE = 0.2
"""22% up or 18% down. A smaller move is never remarked on, and a slip of 30% stays above it on an unlucky day."""
SHARED = 1 / 3
"""The part of a move that relatives must make too, to vouch for it."""
MOVE_KINDS = 4
_DOUBLING = 0.7
_FOURFOLD = 1.38  # no market does this in one step, whatever its relatives do, and a digit too many is tenfold
_FAR = 10.0  # usual moves that make a doubt; `benchmarks/doubts.py` counts what that catches and what it costs
_WILD = 4.5  # usual moves that even a fourfold one must pass, so that a wild series is not doubted for being itself
_UNUSUAL = 3.0  # usual moves that make a leap
_FADING = (0.5 ** (1 / 10), 0.5 ** (1 / 120))  # the usual move is the larger over two memories: a spell and a season
_PRECEDENT = 1.5  # times its largest lasting step, a move is still not beyond a series' past: new crops come so
_PRECEDENT_FADING = 0.5 ** (1 / 2000)  # halved in some six years of daily prices
_CAUTION = 10  # a short past shows little: the limit is doubled while only this many moves are known
_RECENT = 30  # good prices to whose level a series may return unquestioned
_FEW = 12  # prices that show whether a series keeps clear of zero
_LOG_TEN = math.log(10)


@kernel
def placeholder_zeros(prices: Floats) -> Bools:
    """Zeros that stand for "not reported": the dozen values before them keep well above zero.

    Those at a series' very start are judged by its first dozen, before which nothing is tuned or tested.
    """
    others, placeholder = prices[prices != 0], np.zeros(len(prices), np.bool_)
    seen = 0
    for i, price in enumerate(prices):
        if price != 0:
            seen += 1
        elif i and prices[i - 1] == 0:
            placeholder[i] = placeholder[i - 1]
        elif len(others):
            near = others[max(seen - _FEW, 0) : max(seen, _FEW)]
            usual_change = np.median(np.abs(near[1:] - near[:-1])) if len(near) > 1 else 0.0
            placeholder[i] = near.min() > 1.5 * usual_change  # more than an ordinary step would bring it to zero
    return placeholder


@kernel
def move_kind(move: float) -> int:
    """Up or down, and under or over fourfold. A move vouches only for its own kind, so a gross slip hides no other."""
    return int(move < 0) + 2 * int(abs(move) >= _FOURFOLD)


@kernel
def is_calm(prices: Floats) -> bool:
    """Whether no price could be remarked on. Most series are so, and need no `judge`."""
    for i in range(len(prices)):
        low, high = min(prices[i], prices[max(i - 1, 0)]), max(prices[i], prices[max(i - 1, 0)])
        if low <= 0 or high > low * math.exp(LEAST_MOVE):
            return False
    return True


@kernel
def judge(prices: Floats, steps: Ints, confirmed: Bools, shared: Floats, pause: int) -> tuple[Ints, Ints, Floats]:
    """Each price's verdict, the row of the last good price before it, and the prices in the latest unit.

    `shared` has, for each price, the move of each kind that its relatives made. `pause` is the number of steps
    without a price after which a series may come back at another level.
    """
    y, verdicts, before = prices.copy(), np.zeros(len(prices), np.int8), np.zeros(len(prices), np.int64)
    good, count = np.zeros(len(y), np.int64), 1  # the rows of the good prices
    squares, precedent = np.zeros((2, 2)), 0.0
    first = -1  # where the doubted prices that lead up to this one began
    for i in range(1, len(y)):
        last = before[i] = good[count - 1]
        recent, gap, usual = good[max(count - _RECENT, 0) : count], steps[i] - steps[last], _usual_move(squares)
        if y[i] > 0 and not _is_rate(y, recent):
            move = math.log(y[i] / y[last])
            unusual, limit = _limits(usual, precedent, gap, count - 1, pause)
            far = abs(move) > limit and not _returns(y[i], y, recent, limit)
            vouched = _is_shared(move, shared[i, move_kind(move)])
        else:
            move, unusual, limit, vouched = 0.0, 0.0, 0.0, False
            far = _is_out_of_scale(y[i], y, recent, usual)
        if first < 0 or not _agrees(y[i], y[i - 1], y[first], y[last]):
            first = i
        borne_out = i - first >= _needed(y[first] / y[last])
        if far and not (confirmed[i] or vouched or borne_out):
            verdicts[i] = DOUBTED
            continue
        if far and borne_out and first == 1 and not confirmed[0]:  # only now does the very first price show as the slip
            verdicts[0], before[0], verdicts[1:i], count, move = DOUBTED, 1, GOOD, 0, 0.0
        elif abs(move) > limit and _power_of_ten(move):
            move -= _rescale(y[:first], _power_of_ten(move))
            verdicts[first:i], verdicts[first] = GOOD, NEW_UNIT
        elif first < i:
            verdicts[first:i] = LIFTED
        elif abs(move) > unusual and not confirmed[i]:
            verdicts[i] = LEAP
        good[count], count, first = i, count + 1, -1
        _remember(squares, min(abs(move), unusual) ** 2 / gap)  # a leap's full size would hide the next slips
        precedent = max(precedent * _PRECEDENT_FADING, _lasting_step(y, steps, good[max(count - 6, 0) : count], pause))
    return verdicts, before, y


@kernel
def _usual_move(squares: Floats) -> float:
    """`squares` has, for each memory, the fading sum of squared moves and that of their weights."""
    return math.sqrt(max(squares[0, 0] / squares[0, 1], squares[1, 0] / squares[1, 1])) if squares[0, 1] else 0.0


@kernel
def _remember(squares: Floats, square: float) -> None:
    for memory, fading in enumerate(_FADING):
        squares[memory, 0] = fading * squares[memory, 0] + square
        squares[memory, 1] = fading * squares[memory, 1] + 1


@kernel
def _lasting_step(y: Floats, steps: Ints, rows: Ints, pause: int) -> float:
    """By how much the last three of six prices all stand clear of the first three, if a market could have done it."""
    if len(rows) < 6 or steps[rows[3]] - steps[rows[2]] > pause or _is_rate(y, rows):
        return 0.0
    earlier, later = (y[rows[0]], y[rows[1]], y[rows[2]]), (y[rows[3]], y[rows[4]], y[rows[5]])
    step = math.log(max(min(later) / max(earlier), min(earlier) / max(later)))
    return step if step < _FOURFOLD else 0.0


@kernel
def _needed(ratio: float) -> int:
    """The further prices that bear a doubted one out. A gross slip is often copied into the next day's file."""
    return 1 if ratio > 0 and abs(math.log(ratio)) < _DOUBLING else 2


@kernel
def _rescale(prices: Floats, power: int) -> float:
    """In place. Returns the move that this takes away."""
    for i in range(len(prices)):  # dividing by 1,000 is exact where multiplying by 0.001 is not
        prices[i] = prices[i] * 10.0**power if power > 0 else prices[i] / 10.0**-power
    return power * _LOG_TEN


@kernel
def _limits(usual: float, precedent: float, gap: int, known: int, pause: int) -> tuple[float, float]:
    """The move beyond which a price `gap` steps on is a leap, and that beyond which it is doubted."""
    gross = max(_FOURFOLD, _WILD * usual)
    if gap > pause or not known:
        return gross, gross
    spread, caution = usual * math.sqrt(gap), 1 + (_CAUTION / known) ** 2
    far = max(caution * max(LEAST_MOVE, _FAR * spread), _PRECEDENT * precedent)
    unusual = max(LEAST_MOVE, _UNUSUAL * spread) if known >= _CAUTION else far
    return min(unusual, gross), min(far, gross)


@kernel
def _returns(price: float, y: Floats, recent: Ints, limit: float) -> bool:
    """Whether the price is back near a recent level, as after a spike, or after a slip that was believed."""
    nearest = math.inf
    for row in recent:
        nearest = min(nearest, abs(math.log(y[row] / price)))
    return nearest < limit / 3


@kernel
def _is_shared(move: float, theirs: float) -> bool:
    if abs(move) < _FOURFOLD:
        return theirs > SHARED * abs(move)
    return _power_of_ten(move) != 0 and abs(abs(move) - theirs) < _DOUBLING


@kernel
def _agrees(price: float, previous: float, first: float, good: float) -> bool:
    """Whether a price stays with the doubted ones before it, which began at `first`, and not with the good one."""
    return previous != 0 and 0.5 < price / previous < 2 and (price - good) / (first - good) > 0.5


@kernel
def _power_of_ten(move: float) -> int:
    """The zeros that a change of unit added or took, or 0. A single zero is what a slip does."""
    power = round(move / _LOG_TEN)
    return power if abs(power) >= 2 and abs(move - power * _LOG_TEN) < _DOUBLING else 0


@kernel
def _is_rate(y: Floats, recent: Ints) -> bool:
    """Of a rate such as inflation, which reaches zero, ratios say nothing."""
    lowest = math.inf
    for row in recent:
        lowest = min(lowest, y[row])
    return lowest <= 0


@kernel
def _is_out_of_scale(price: float, y: Floats, recent: Ints, usual: float) -> bool:
    """A rate of a new order of size, or a steady price that is suddenly not positive."""
    if len(recent) < _FEW:
        return False
    if _is_rate(y, recent):
        largest = 0.0
        for row in recent:
            largest = max(largest, abs(y[row]))
        return abs(price) > math.exp(_FOURFOLD) * largest > 0
    return usual < LEAST_MOVE / _UNUSUAL
