"""Small synthetic price tables."""

import numpy as np
import pandas as pd

CHEAP = ["theta", "smoothing", "pooled_linear"]


def table(values, name="rice", start="2022-01-03", freq="D", dates=None):
    dates = pd.date_range(start, periods=len(values), freq=freq) if dates is None else pd.DatetimeIndex(dates)
    return pd.DataFrame({"unique_id": name, "ds": dates, "y": np.asarray(values, dtype=float)})


def walk(steps, seed=0, momentum=0.0, size=0.01):
    """Prices near 10,000, whose log changes carry on by `momentum`."""
    changes = np.random.default_rng(seed).normal(0, size, steps)
    for t in range(1, steps):
        changes[t] += momentum * changes[t - 1]
    return 10_000 * np.exp(np.cumsum(changes))


def market(count=3, steps=300, momentum=0.6, seed=0, **dating):
    series = [table(walk(steps, 100 * seed + i, momentum), f"item {i}", **dating) for i in range(count)]
    return pd.concat(series, ignore_index=True)


def panel_of(prices, **settings):
    from staplecast.core.features.windows import build_panel
    from staplecast.core.prices.cleaning import clean_prices
    from staplecast.core.prices.table import checked_prices
    from staplecast.core.settings.forecast import ForecastSettings

    settings = ForecastSettings(**settings)
    commodities = {name: name.partition(" | ")[0] for name in prices["unique_id"].unique()}
    return build_panel(clean_prices(checked_prices(prices, settings.drivers), 30).clean, commodities, settings)
