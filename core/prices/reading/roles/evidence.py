"""The odds that a column holds prices: from its heading, from its cells, and from the columns beside it."""

import re
from collections.abc import Mapping, Sequence
from itertools import permutations

import numpy as np

from ..words import BOUND, FOOD, INDEX, MEASURE, MIDDLE, PRICE_WORD, QUANTITY, TIMES, TOTAL, Role, plain_words
from .columns import NAMING, Column
from .profile import Profile

SURE, LIKELY, PERHAPS, HARDLY, UNLIKELY, EXPLAINED, NEVER = 4.0, 2.0, 0.5, -0.5, -2.0, -3.0, -np.inf
"""Log odds. PERHAPS and HARDLY are close calls, and an EXPLAINED column is read only if there is nothing else."""
_FEW = 12
"""A table with more columns of numbers is a list of goods, some of which are bound to be erratic or fixed."""
_CALM, _WILD = 0.1, 0.35
"""Usual steps, as shares. Most prices stay under the first, and even vegetables by the month under the second."""
_GRADE = re.compile(r"\b(medium|premium|super|grade|kualitas|quality|retail|eceran|konsumen|pasar|market)\b")
_VARIANT = re.compile(
    r"\b(usd|dollars?|currency|common|real|(normal|standard)i[sz]ed|scaled|log|predicted|prediksi|next|besok)\b|usdprice"
)


def price_odds(columns: Sequence[Column], profiles: Mapping[int, Profile], has_items: bool) -> dict[Column, float]:
    """`profiles` is empty where the cells cannot tell. `has_items`: a column of text names the commodities."""
    keyed = any(profile.series.any() for profile in profiles.values())
    odds = {column: _by_itself(column, profiles.get(column.at), keyed) for column in columns}
    for column in _of_one_quote([column for column in columns if odds[column] > 0], profiles):
        odds[column] = EXPLAINED
    if profiles and len(standing := [column for column in columns if odds[column] > 0]) <= _FEW:
        for column in standing:
            others = [profiles[other.at] for other in standing if other != column]
            if odds[column] < SURE and others and not FOOD.search(plain_words(column.heading)):
                odds[column] = _among(profiles[column.at], others, column, keyed)
        odds |= dict.fromkeys(_perhaps_bounds(standing, profiles) if keyed else (), PERHAPS)
    return odds | _beside_the_price(odds, profiles, keyed, has_items)


def _by_itself(column: Column, profile: Profile | None, keyed: bool) -> float:
    words, priced = plain_words(column.heading), _says_price(column)
    if profile and _is_no_measure(column, profile):
        return NEVER
    if column.role in (Role.CHANGE, Role.VOLUME) or MEASURE.search(words) or (QUANTITY.search(words) and not priced):
        return EXPLAINED
    if profile and column.role not in (Role.PRICE, Role.CLOSE) and not len(profile.values):
        return NEVER
    lot = (1, 100) if column.role == Role.PRICE else (0, 1)  # the quantity that a rate is quoted for, or yes and no
    if profile and len(profile.values) and np.isin(profile.values, lot).all():
        return EXPLAINED
    if TOTAL.fullmatch(column.heading) or (profile and profile.percent) or (keyed and INDEX.search(words)):
        return UNLIKELY
    return SURE if priced else LIKELY


def _says_price(column: Column) -> bool:
    return column.role == Role.CLOSE or bool(PRICE_WORD.search(plain_words(column.heading)))


def _is_no_measure(column: Column, profile: Profile) -> bool:
    """A heading that speaks of a code, a date or a name is believed unless the cells move as a price does."""
    if column.role == Role.PRICE or (column.role == Role.UNKNOWN and _says_price(column)):
        return False
    if profile.labels or profile.counts_rows or profile.of_the_date:
        return True
    if column.role == Role.POSITION:
        return profile.level <= 180
    if column.role in (Role.NUMBERING, Role.CODE, Role.FLAG):
        return profile.whole or profile.moving == 0
    if column.role in TIMES:  # serial days and times grow with the date
        rises = np.diff(profile.numbers)[np.diff(profile.series) == 0]
        return not (rises < 0).any() or (profile.whole and not 366 < profile.level < 190_000)
    return column.role in (*NAMING, Role.REMARK) and profile.whole and profile.level <= 60


def _of_one_quote(columns: list[Column], profiles: Mapping[int, Profile]) -> set[Column]:
    """The columns that only frame another one: lows and highs, an open, yesterday's price."""
    words = {column: plain_words(column.heading) for column in columns}
    found = {c for c in columns if re.match("[ohl] ", words[c]) and f"c{words[c][1:]}" in words.values()}
    if any(column.role in (Role.CLOSE, Role.PRICE) for column in columns):
        found |= {column for column in columns if column.role == Role.RANGE}
    bounds = [c for c in columns if c.role == Role.RANGE or BOUND.search(words[c])]
    middles = [column for column in columns if column not in bounds]
    if not profiles:
        return found | set(bounds if any(MIDDLE.search(words[column]) for column in middles) else ())
    for low, high in permutations(bounds[:_FEW], 2):
        # 'Low' and 'High' may also be qualities, with a 'Medium' between them.
        plain = all(BOUND.search(words[column]) for column in (low, high))
        inside = [c for c in middles[:_FEW] if plain or MIDDLE.search(words[c]) or _says_price(c)]
        named = len(columns) == 3 and any(MIDDLE.search(words[column]) for column in inside)
        inside = [
            column for column in inside if named or profiles[column.at].within(profiles[low.at], profiles[high.at])
        ]
        means = [column for column in inside if MIDDLE.search(words[column])]
        found |= {low, high, *inside} - set(means or inside) if inside else set()
    found = found or (_framing(columns, profiles) if 3 <= len(columns) <= 6 else set())
    pairs = permutations(columns if len(columns) <= _FEW else [], 2)
    return found | {earlier for earlier, later in pairs if profiles[earlier.at].repeats(profiles[later.at])}


def _framing(columns: list[Column], profiles: Mapping[int, Profile]) -> set[Column]:
    """The same without telling headings: a price halfway between two others, or an open that follows the close."""
    for low, high in permutations(columns, 2):
        under, over = profiles[low.at], profiles[high.at]
        inside = [c for c in columns if c not in (low, high) and profiles[c.at].within(under, over)]
        if not inside or len(under.steps) < 10:
            continue
        for first, last in permutations(inside, 2):
            opens, closes = profiles[first.at], profiles[last.at]
            if opens.distance(closes, lag=1) < 0.6 * min(opens.distance(closes), closes.distance(opens, lag=1)):
                return {low, high, *inside} - {last}
        halfway = np.isclose(2 * profiles[inside[0].at].numbers, under.numbers + over.numbers, rtol=1e-3)
        if len(inside) == 1 and halfway[over.numbers > 1.02 * under.numbers].sum() > 0.7 * len(halfway):
            return {low, high}
    return set()


def _perhaps_bounds(columns: list[Column], profiles: Mapping[int, Profile]) -> tuple[Column, ...]:
    """Of three columns that keep close and in order, the outer ones, unless they are named as goods or grades."""
    if len(columns) != 3 or any(FOOD.search(words := plain_words(c.heading)) or _GRADE.search(words) for c in columns):
        return ()
    low, middle, high = sorted(columns, key=lambda column: profiles[column.at].level)
    under, between, over = (profiles[column.at] for column in (low, middle, high))
    close = len(between.steps) >= 10 and over.level < 1.5 * under.level
    return (low, high) if close and between.within(under, over) else ()


def _among(profile: Profile, others: list[Profile], column: Column, keyed: bool) -> float:
    """A column that moves quite unlike the rest: around zero, erratically, or not at all."""
    if np.mean(profile.values < 0) > 0.1:
        positive = any(other.moving and other.values.min() >= 0 for other in others)
        return HARDLY if positive and not INDEX.search(plain_words(column.heading)) else LIKELY
    calmest = min((o.step for o in others if o.moving and (o.step < _CALM or not o.forgetful)), default=np.inf)
    if profile.step > max(_CALM, 4 * calmest) and (profile.forgetful or profile.step > _WILD):
        return HARDLY if profile.forgetful and profile.step > _WILD else PERHAPS
    if profile.moving and (profile.forgetful or profile.whole) and profile.values.max() <= 10:  # as a score is
        return PERHAPS if min(other.level for other in others) > 50 * profile.level else LIKELY
    points = len(profile.steps) / (profile.series.max() + 1)
    if profile.moving or points < (3 if keyed else 12) or max(other.moving for other in others) < 0.5:
        return LIKELY
    if (profile.values % (250 if keyed else 50) == 0).all():  # a fixed price is a round one
        return LIKELY
    if not keyed or any(_near(profile, other, 3) for other in others):
        return PERHAPS
    return EXPLAINED if profile.whole and points >= 12 else HARDLY


def _near(profile: Profile, other: Profile, factor: float) -> bool:
    """Of about the other's size, and not in whole numbers where that has decimals."""
    return other.level / factor <= profile.level <= other.level * factor and (other.whole or not profile.whole)


def _beside_the_price(
    odds: dict[Column, float], profiles: Mapping[int, Profile], keyed: bool, has_items: bool
) -> dict[Column, float]:
    """Where one column is called the price, another must show that it holds prices too, and is no driver."""
    standing = [column for column in odds if odds[column] > 0]
    traded = any(column.role in (Role.RANGE, Role.VOLUME) for column in odds)
    closes = [column for column in standing if column.role == Role.CLOSE and traded]
    plain = [c for c in closes if re.search(r"\b(clos(e|ing)|settle)\b", plain_words(c.heading))] or closes
    plain = plain or [column for column in standing if column.role == Role.PRICE]
    leaders = plain or [column for column in standing if keyed and _says_price(column)]
    found = {}
    for column in (column for column in odds if leaders and odds[column] > UNLIKELY and column not in leaders):
        words = plain_words(column.heading)
        profile = profiles.get(column.at)
        if closes or not profile or _VARIANT.search(words) or BOUND.search(words):
            found[column] = EXPLAINED
        elif keyed or not _says_price(column):
            likely = odds[column] >= LIKELY
            calm = likely and profile.moving > 0 and profile.step < 2 * _CALM and np.mean(profile.values > 0) > 0.5
            near = any(_near(profile, profiles[leader.at], 20) for leader in leaders)
            if plain or has_items:
                found[column] = (
                    HARDLY
                    if calm and (_says_price(column) or (not has_items and (near or FOOD.search(words))))
                    else UNLIKELY
                )
            elif not (FOOD.search(words) or (near and likely and profile.step < _WILD)):
                found[column] = HARDLY if calm or near else UNLIKELY
    return found
