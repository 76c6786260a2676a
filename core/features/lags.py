"""The lag window: what each series' own past, and its relatives', says at every step. Arrays are steps x series."""

import numpy as np

from ..arrays import Floats, or_zero
from ..prices.calendars import Calendar
from .related import related_means
from .rolling import ewm, rolling_mean, rolling_median, shifted
from .scaling import moving_size

_LARGEST = 8  # volatilities: a larger move says no more, and would rule a linear model
_ANCHOR_YEARS = 5  # long enough to span good and bad harvests


def spans(calendar: Calendar) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The lengths, in steps, of the changes and of the rolling medians."""
    if calendar.daily:
        return (1, 2, 4, 7, 14, 28), (7, 28, 90, 365)
    if calendar.per_year > 12:
        return (1, 2, 4, 8, 13, 26), (5, 13, 52, 156)
    return (1, 2, 3, 6, 12, 24), (3, 12, 24, 60)


def lag_features(
    z: Floats, scale: Floats, commodities: list[str], calendar: Calendar, first_step: int
) -> dict[str, Floats]:
    """Names start with their kind: `change`, `deviation`, `related` and `trend` have a sign; `state` has none."""
    lags, windows = spans(calendar)
    held = or_zero(z)  # before a series starts, it is as at its start

    def since(level: Floats, steps: int) -> Floats:
        return _tamed((z - level) / (scale * np.sqrt(steps)))

    features = {f"change_{lag}": since(shifted(held, lag, 0), lag) for lag in lags}
    features |= {f"deviation_{window}": since(rolling_median(z, window), window) for window in windows}
    anchor = rolling_mean(z, max(round(_ANCHOR_YEARS * calendar.per_year), windows[-1]))
    features["deviation_long"] = since(anchor, windows[-1])

    shared = [f"change_{lags[0]}", f"change_{lags[2]}", f"change_{lags[4]}", f"deviation_{windows[2]}"]
    related = related_means(
        {name: features[name] for name in shared}, features[f"change_{lags[3]}"], commodities, first_step, calendar
    )
    features |= {f"related_{name}": values for name, values in related.items()}
    regime = _regime(z, scale, features[f"change_{lags[1]}"])
    return features | {name: values.astype(np.float32) for name, values in regime.items()}


def _tamed(values: Floats) -> Floats:
    return np.clip(values.astype(np.float32), -_LARGEST, _LARGEST)


def _regime(z: Floats, scale: Floats, latest: Floats) -> dict[str, Floats]:
    """How the series has behaved of late: how sticky, how volatile, and whether its moves carry on."""
    steps = z - shifted(z, 1)
    sign = np.sign(steps)
    moved, rows = np.abs(sign), np.arange(len(z))
    last_move = np.maximum.accumulate(np.where(moved.T == 0, 0, rows), axis=1)
    carry = or_zero(ewm(sign * shifted(sign, 1), 20))
    return {
        "trend_carry": carry * latest,
        "trend_drift": or_zero(ewm(steps, 120) / scale),
        "trend_last_move": _tamed(or_zero(np.take_along_axis(steps.T, last_move, axis=1).T / scale)),
        "state_carry": carry,
        "state_moving": or_zero(ewm(moved, 7)),
        "state_moving_slow": or_zero(ewm(moved, 60)),
        "state_still": np.log1p(rows - last_move).T,
        "state_volatility": moving_size(z, 4) / scale,
        "state_volatility_slow": moving_size(z, 20) / scale,
        "state_scale": np.log(scale),
    }
