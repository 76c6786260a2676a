"""How often cleaning doubts a price that turns out right, and how many slips it catches, on real panels.

    uv run python benchmarks/doubts.py PANEL.parquet ...

A verdict depends on the past alone, so cleaning a whole panel once is its replay day by day.

    borne out   prices doubted on arrival that the next ones bore out, as one in so many
    doubted     those that stayed doubted: the panel's own slips and one-day spikes
    followed    of the rises by 40% or more that lasted, the share that was believed on its day
    x1.3 ...    of slips by that factor or its inverse, put into steady series, the share doubted / alerted
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

from staplecast.core.prices.cleaning import clean_prices
from staplecast.core.prices.table import KEY, checked_prices

FACTORS = (1.3, 3, 10)
STEADY = 0.02  # the root mean square of a steady series' moves
EVERY = 400  # prices to an injected slip
NONE_LEFT_OUT = 10**6


def as_found(prices: pd.DataFrame) -> dict[str, object]:
    start = time.process_time()
    clean = clean_prices(prices, NONE_LEFT_OUT).clean
    seconds = time.process_time() - start
    clean = clean[clean["status"] != "gap"]
    by_series, lifted = clean.groupby("unique_id")["y"], int((clean["status"] == "lifted").sum())
    level = by_series.transform(lambda y: y.rolling(3).max().shift())
    lasting = (clean["y"] >= 1.4 * level) & (by_series.shift(-2) >= 1.2 * level) & (clean["y"] < 4 * level)
    return {
        "prices": len(clean),
        "borne out": f"{lifted} (1 in {len(clean) // lifted:,})" if lifted else "0",
        "doubted": int((clean["status"] == "slip").sum()),
        "followed": f"{(clean['status'][lasting] == 'ok').sum()} of {lasting.sum()}",
        "CPU s": round(seconds, 2),
    }


def with_slips(prices: pd.DataFrame, factor: float) -> str:
    rng, names = np.random.default_rng(0), prices["unique_id"]
    moves = np.log(prices["y"].where(prices["y"] > 0)).groupby(names).diff()
    steady = ((moves**2).groupby(names).transform("mean") < STEADY**2) & (names.groupby(names).cumcount() >= 30)
    hit = steady & (rng.random(len(prices)) < 1 / EVERY)
    if not hit.any():
        return ""
    spoilt = prices.assign(y=prices["y"] * np.where(hit, factor ** rng.choice([-1.0, 1.0], len(prices)), 1))
    found = prices.loc[hit, KEY].merge(clean_prices(spoilt, NONE_LEFT_OUT).doubts, how="left")["kind"]
    return f"{found.isin(['slip', 'doubt']).mean():.0%} / {found.notna().mean():.0%} of {hit.sum()}"


def main() -> None:
    rows = {}
    for path in map(Path, sys.argv[1:]):
        prices = checked_prices(pd.read_parquet(path)).sort_values(KEY, ignore_index=True)
        slips = {f"x{factor}": with_slips(prices, factor) for factor in FACTORS}
        rows[path.stem] = as_found(prices) | slips
    print(pd.DataFrame.from_dict(rows, orient="index").to_string() if rows else __doc__)


if __name__ == "__main__":
    main()
