"""How Indonesian prices move around Ramadan and Idul Adha: one short curve for each of five kinds of commodity.

The network is told no dates, because it would learn three years of them by heart. These curves are fitted to what
it misses. Curves for Christmas did not carry over from one year to another, so there are none.
"""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ...arrays import Floats, Ints

KINDS = {
    "eggs": r"tel[uo]r|eggs?",  # before chicken: "telur ayam" is hens' eggs
    "chicken": r"^ayam|daging ayam|chicken",
    "beef": r"daging sapi|beef",
    "shallots": r"bawang merah|shallots?",
    "chili": r"cabai|cabe|chill?i(es)?",
}
KNOT_DAYS = {"idul_fitri": (-60, -45, -30, -15, -8, 0, 12, 30, 60), "idul_adha": (-21, 0, 21)}
"""Days from the holiday. A curve is straight between them, and zero at the first and the last."""
FEWEST_STEPS_A_YEAR = 48  # a month's mean price hides a curve that turns within weeks
_WIDEST = 0.1  # about the wildest chili's range over a day; a wider one comes from faults of recording
_PATTERNS = [re.compile(rf"\b({words})\b") for words in KINDS.values()]


def kinds_of(names: Sequence[str]) -> Ints:
    """Each series' place in `KINDS`, from the commodity at the head of its name. -1 for any other commodity."""
    heads = [name.partition("|")[0].replace("_", " ").casefold() for name in names]
    return np.array([next((k for k, kind in enumerate(_PATTERNS) if kind.search(head)), -1) for head in heads])


def knot_shares(days_from: Mapping[str, Floats]) -> Floats:
    """Dates x knots: how much of each knot's height a curve has on each date."""
    return np.column_stack(
        [
            np.interp(days_from[holiday], days, knot)
            for holiday, days in KNOT_DAYS.items()
            for knot in np.eye(len(days))[1:-1]
        ]
    )


def response(quantiles: Floats, steps: Ints, per_year: float) -> Floats:
    """How strongly a series answers to a holiday: the width of its forecast range, as for one day ahead."""
    return np.asarray(np.minimum((quantiles[2] - quantiles[1]) / np.sqrt(steps * 365.25 / per_year), _WIDEST))
