"""The lag window: what each series' own past, and its relatives', says at every step. Arrays are steps x series."""

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..prices.calendars import Calendar
from .related import related_means
from .scaling import moving_size


def spans(calendar: Calendar) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The lengths, in steps, of the changes and of the rolling medians."""
    if calendar.daily:
        return (1, 2, 4, 7, 14, 28), (7, 28, 90, 365)
    if calendar.per_year > 12:
        return (1, 2, 4, 8, 13, 26), (5, 13, 52, 156)
    return (1, 2, 3, 6, 12, 24), (3, 12, 24, 60)


def lag_features(z: Floats, scale: Floats, names: list[str], calendar: Calendar, first_step: int) -> dict[str, Floats]:
    """Names start with their kind: `change`, `deviation`, `related` and `trend` have a sign; `state` has none."""
    frame = pd.DataFrame(z)
    lags, windows = spans(calendar)
    changes = {lag: (frame - frame.shift(lag).fillna(0)).to_numpy() / np.sqrt(lag) for lag in lags}
    deviations = {w: (frame - frame.rolling(w, min_periods=1).median()).to_numpy() / np.sqrt(w) for w in windows}
    own = {f"change_{lag}": values for lag, values in changes.items()}
    own |= {f"deviation_{window}": values for window, values in deviations.items()}
    anchor = frame.rolling(max(round(5 * calendar.per_year), windows[-1]), min_periods=1).mean()
    own["deviation_long"] = (frame - anchor).to_numpy() / np.sqrt(windows[-1])
    own = {name: values / scale for name, values in own.items()}

    shared = [f"change_{lags[0]}", f"change_{lags[2]}", f"change_{lags[4]}", f"deviation_{windows[2]}"]
    related = related_means(
        {name: _tamed(own[name]) for name in shared}, own[f"change_{lags[3]}"], names, first_step, calendar.per_year
    )
    features = {name: _tamed(values) for name, values in own.items()}
    features |= {f"related_{name}": values for name, values in related.items()}
    return features | _regime(frame, scale, features[f"change_{lags[1]}"])


def _tamed(values: Floats) -> Floats:
    return np.clip(values, -8, 8)


def _regime(frame: pd.DataFrame, scale: Floats, latest: Floats) -> dict[str, Floats]:
    """How the series has behaved of late: how sticky, how volatile, and whether its moves carry on."""
    steps = frame.diff()
    moved = (steps != 0).astype(float).where(steps.notna())
    rows = np.arange(len(frame))[:, None]
    last_move = np.maximum.accumulate(np.where(moved.to_numpy() == 0, 0, rows), axis=0)
    sign = np.sign(steps)
    carry = (sign * sign.shift()).ewm(halflife=20).mean().fillna(0).to_numpy()
    drift = steps.ewm(halflife=120).mean().to_numpy()
    return {
        "trend_carry": carry * latest,
        "trend_drift": np.nan_to_num(drift / scale),
        "trend_last_move": _tamed(np.nan_to_num(np.take_along_axis(steps.to_numpy(), last_move, axis=0) / scale)),
        "state_carry": carry,
        "state_moving": moved.ewm(halflife=7).mean().fillna(0).to_numpy(),
        "state_moving_slow": moved.ewm(halflife=60).mean().fillna(0).to_numpy(),
        "state_still": np.log1p(rows - last_move),
        "state_volatility": moving_size(frame.to_numpy(), 4) / scale,
        "state_volatility_slow": moving_size(frame.to_numpy(), 20) / scale,
        "state_scale": np.log(scale),
    }
