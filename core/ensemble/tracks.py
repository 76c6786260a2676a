"""One series' forecasts from every origin, as arrays: the backtest's, and then the published one."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Dates, Floats


@dataclass(frozen=True)
class Track:
    """Arrays are origins x steps, and the last origin is today's. A step that the backtest did not score is NaN."""

    name: str
    levels: tuple[int, ...]
    origins: Dates
    """Today's is dated on the eve of its first step."""
    ds: Dates
    y: Floats
    quantiles: Floats
    """With a last axis from the lowest bound, through the forecast, to the highest."""

    @property
    def yhat(self) -> Floats:
        return self.quantiles[..., len(self.levels)]

    def known_at(self, origin: int) -> Floats:
        """`y`, without the prices that came after that origin."""
        return np.where(self.ds <= self.origins[origin], self.y, np.nan)


def tracks_of(forecasts: pd.DataFrame, backtest: pd.DataFrame) -> Iterator[Track]:
    """A track for each series of `forecasts`. The tables are those of `Results`."""
    levels = tuple(sorted(int(column[3:]) for column in forecasts.columns if column.startswith("lo_")))
    columns = [*(f"lo_{level}" for level in levels[::-1]), "yhat", *(f"hi_{level}" for level in levels)]
    ahead, ahead_ds = forecasts[columns].to_numpy(float), days_of(forecasts["ds"])
    past, past_ds = backtest[["y", *columns]].to_numpy(float), days_of(backtest["ds"])
    past_origins, past_steps = days_of(backtest["origin"]), backtest["step"].to_numpy(int)
    tested = backtest.groupby("unique_id").indices
    for name, rows in forecasts.groupby("unique_id").indices.items():
        rows, scored = rows[np.argsort(ahead_ds[rows])], tested.get(name, np.empty(0, int))
        origins, places = np.unique(past_origins[scored], return_inverse=True)
        shape, cells = (len(origins) + 1, len(rows)), (places, past_steps[scored] - 1)
        ds, values = np.full(shape, "NaT", "datetime64[D]"), np.full((*shape, past.shape[1]), np.nan)
        ds[cells], values[cells] = past_ds[scored], past[scored]
        ds[-1], values[-1, :, 1:] = ahead_ds[rows], ahead[rows]
        origins = np.append(origins, ds[-1, 0] - 1)
        yield Track(str(name), levels, origins, ds, values[..., 0], values[..., 1:])


def days_of(dates: pd.Series) -> Dates:
    return np.asarray(dates.to_numpy().astype("datetime64[D]"))
