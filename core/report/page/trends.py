"""The small line beside each series: its recent prices, then the forecast and its range, as SVG points."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import Floats

WIDTH, HEIGHT = 240, 64
_PAST = 3  # horizons
_FEWEST_STEPS = 24
_LEAST_SPAN = 0.06  # of the price, so that a price that hardly moves is drawn flat


@dataclass(frozen=True)
class Trend:
    past: str
    ahead: str
    band: str


def trends(prices: pd.DataFrame, forecasts: pd.DataFrame, level: int) -> dict[str, Trend]:
    past, ahead = prices["y"].to_numpy(), forecasts[["yhat", f"lo_{level}", f"hi_{level}"]].to_numpy()
    past_rows = prices.groupby("unique_id").indices
    return {
        name: _trend(past[past_rows[name]], ahead[rows])
        for name, rows in forecasts.groupby("unique_id").indices.items()
    }


def _trend(prices: Floats, ahead: Floats) -> Trend:
    """`ahead` has a row a step: the forecast, and the low and high of its range."""
    last = np.flatnonzero(np.isfinite(prices))[-1]
    first = min(last, len(prices) - max(_PAST * len(ahead), _FEWEST_STEPS))
    steps = np.arange(max(first, 0), last + 1)
    future = np.append(last, len(prices) + np.arange(len(ahead)))
    centre, low, high = np.vstack([np.full(3, prices[last]), ahead]).T
    drawn = np.concatenate([prices[steps], centre, low, high])
    least, most = drawn[np.isfinite(drawn)].min(), drawn[np.isfinite(drawn)].max()
    span = max(most - least, _LEAST_SPAN * abs(prices[last])) or 1
    across, down, top = WIDTH / (future[-1] - first), HEIGHT / span, (least + most + span) / 2

    def points(at: Floats, values: Floats) -> str:
        pairs = zip(((at - first) * across).tolist(), ((top - values) * down).tolist(), strict=True)
        return " ".join([f"{round(x)} {round(y)}" for x, y in pairs if math.isfinite(y)])

    band = points(np.append(future, future[::-1]), np.append(low, high[::-1]))
    return Trend(points(steps, prices[steps]), points(future, centre), band)
