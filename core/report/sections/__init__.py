"""The page's short tables: baskets, prices against their ceilings, and what prices did before the coming feasts."""

import pandas as pd

from ...store.published import Published
from ..language import Language
from ..outlook import with_series
from .baskets import baskets_section
from .ceilings import ceilings_of, ceilings_section
from .run_ups import run_ups_section
from .table import Section


def sections(published: Published, outlook: pd.DataFrame, words: Language) -> list[Section]:
    found = []
    if (baskets := published.optional("baskets")) is not None and len(baskets):
        found.append(baskets_section(baskets, published.table("basket_scores"), words))
    if len(ceilings := ceilings_of(published, outlook)):
        found.append(ceilings_section(ceilings, published.alerts, words))
    return found + [run_ups_section(own, words) for _, own in with_series(published.run_ups, outlook).groupby("coming")]
