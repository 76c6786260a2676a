"""New series, and among them those that may be a stored one under another spelling."""

import logging

import numpy as np

from ..prices.spelling import Spellings
from ..store.draft import Draft
from ..store.notices import Notice, Notices
from ..store.rows import Rows
from ..text import listed
from .renamed import former_names

log = logging.getLogger(__name__)
_SAME_LEVEL = 1.5  # the factor within which even chili's next price lies
_NEIGHBOURS = 3  # last prices to set it against, since the very last may be a slip


def announce_new_series(draft: Draft, notices: Notices) -> None:
    """Of two new names, the one with fewer prices is taken for the slip."""
    new = sorted(draft.series.keys() - draft.stored.keys(), key=lambda name: (-len(draft[name]), name))
    if not new:
        return
    if draft.stored:
        log.info("New series: %s.", listed(sorted(new)))
    for old, name in former_names(draft, new):
        notices.add(Notice("renamed", old, draft[name].dates[0].item(), float(draft[name].y[0]), name))
    known = Spellings(draft.stored)
    for name in new:
        rows = draft[name]
        slips = (other for other in known.one_slip_away(name) if _carries_on(draft[other], rows))
        if nearest := known.same_sound(name) or next(slips, None):
            notices.add(Notice("lookalike", name, rows.dates[0].item(), float(rows.y[0]), nearest))
        else:
            known.add(name)


def _carries_on(old: Rows, new: Rows) -> bool:
    """Kota Baru beside Kota Batu has its own prices on the same days. A misspelt name takes the other's place."""
    shared = old.at(new.dates)[:, 0]
    if (~np.isnan(shared) & (shared != new.y)).any():
        return False
    end = max(int(old.dates.searchsorted(new.dates[0])), 1)
    near, price = np.abs(old.y[:end][-_NEIGHBOURS:]), abs(new.y[0])
    return bool(((near / _SAME_LEVEL <= price) & (price <= near * _SAME_LEVEL)).any())
