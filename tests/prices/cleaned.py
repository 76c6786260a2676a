"""Cleaning on a few small tables."""

import numpy as np
import pandas as pd

from staplecast.core.prices.cleaning import clean_prices
from staplecast.core.prices.table import checked_prices


def cleaned(*tables, max_behind=30, confirmed=None):
    found = clean_prices(checked_prices(pd.concat(tables)), max_behind, confirmed)
    return found._replace(quality=found.quality.set_index("unique_id"))


def rows_with(clean, status):
    return np.flatnonzero(clean["status"] == status).tolist()
