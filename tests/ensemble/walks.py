"""Result tables for synthetic random walks, with the intervals that the true model gives."""

import numpy as np
import pandas as pd
from scipy.stats import norm

from staplecast.core.pipeline.tables import MemoryTables

SIZE = 0.01


def walks(days=400, count=4, correlation=0.7, seed=0):
    """A column a series. Log changes are normal, and each pair has that correlation."""
    rng = np.random.default_rng(seed)
    news = np.sqrt(correlation) * rng.normal(size=(days, 1)) + np.sqrt(1 - correlation) * rng.normal(size=(days, count))
    dates = pd.date_range("2024-01-01", periods=days, unit="us")
    return pd.DataFrame(10_000 * np.exp(SIZE * news.cumsum(axis=0)), dates, [f"item {i}" for i in range(count)])


def tables_of(prices, horizon=8, stride=3, levels=(80, 95), size=SIZE):
    """`forecasts` and `backtest`."""
    dates = pd.date_range(prices.index[0], periods=len(prices) + horizon, freq=prices.index.freq, unit="us")
    last = len(prices) - 1
    origins = np.repeat([*range(0, last, stride), last], horizon)
    steps = np.tile(np.arange(1, horizon + 1), len(origins) // horizon)
    parts = []
    for name, values in prices.items():
        naive, truth = values.to_numpy()[origins], np.append(values, [np.nan] * horizon)[origins + steps]
        part = {"unique_id": name, "origin": dates[origins], "step": steps, "ds": dates[origins + steps]}
        part |= {"y": truth, "naive": naive, "yhat": naive}
        for level in levels:
            reach = np.exp(norm.ppf(0.5 + level / 200) * size * np.sqrt(steps))
            part |= {f"lo_{level}": naive / reach, f"hi_{level}": naive * reach}
        parts.append(pd.DataFrame(part))
    rows = pd.concat(parts, ignore_index=True)
    return rows[rows["origin"] == dates[last]].drop(columns=["origin", "step", "y", "naive"]), rows.dropna(subset="y")


def from_tables(**tables):
    return MemoryTables(tables).read


def read_of(prices, **options):
    """The three tables that baskets and ceilings read."""
    forecasts, backtest = tables_of(prices, **options)
    clean = prices.rename_axis("ds").reset_index().melt("ds", var_name="unique_id", value_name="y")
    clean = clean.assign(status=np.where(clean["y"].isna(), "gap", "ok"), calendar="daily:1111111")
    return from_tables(clean=clean, forecasts=forecasts, backtest=backtest)
