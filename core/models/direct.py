"""What the direct models share. They predict the change to each step ahead, in units of volatility.

The unit is `scale * sqrt(step)`, so one set of coefficients suits neighbouring steps. Coefficients are
estimated at a few steps, the knots, and interpolated between them.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ..arrays import Floats, Ints
from ..features.panel import Panel
from ..features.series import Series

SIGNED = ("change_", "deviation_", "related_", "trend_", "curve_")

Place = Ints | tuple[Ints, Ints]
"""Rows of a series, or rows and columns of a panel."""


def knot_steps(horizon: int, count: int) -> Ints:
    return (
        np.unique(np.rint(np.geomspace(1, horizon, count)).astype(int)) if count < horizon else 1 + np.arange(horizon)
    )


def between_knots(knots: Sequence[int] | Ints, horizon: int) -> Floats:
    """The matrix, steps x knots, that interpolates values at the knots to every step."""
    steps = np.log(np.arange(1, horizon + 1))
    return np.column_stack([np.interp(steps, np.log(knots), unit) for unit in np.eye(len(knots))])


def names_of(data: Series | Panel, kinds: tuple[str, ...]) -> list[str]:
    return [name for name in (*data.features, *data.curves) if name.startswith(kinds)]


def inputs(data: Series | Panel, names: Sequence[str], at: Place, step: int | Ints) -> Floats:
    """Examples x names. A season's curve gives the change that it expects by `step`; an absent name gives 0."""
    rows, *columns = at if isinstance(at, tuple) else (at,)
    values = np.zeros((len(names), len(rows)), dtype=np.float32)
    for i, name in enumerate(names):
        if name in data.features:
            values[i] = data.features[name][at]
        elif name in data.curves:
            curve, reach = data.curves[name]
            values[i] = (curve[(rows + reach[step], *columns)] - curve[at]) / unit(data, at, step)
    return values.T


def inputs_by_step(panel: Panel, names: Sequence[str], at: tuple[Ints, Ints]) -> Iterator[tuple[int, Floats]]:
    """`inputs` for each step ahead in turn. Only the curves change, so one array is filled again each time."""
    values, curves = inputs(panel, names, at, 1), [i for i, name in enumerate(names) if name in panel.curves]
    for step in range(1, panel.horizon + 1):
        values[:, curves] = inputs(panel, [names[i] for i in curves], at, step)
        yield step, values


def unit(data: Series | Panel, at: Place, step: int | Ints) -> Floats:
    return np.asarray(data.scale[at] * np.sqrt(step))


def targets(past: Panel, at: tuple[Ints, Ints], step: int | Ints) -> Floats:
    """NaN where the step has no price, or is not in the past."""
    ahead = (np.minimum(at[0] + step, len(past) - 1), at[1])
    known = (at[0] + step < len(past)) & ~np.isnan(past.prices[ahead])
    return np.where(known, (past.z[ahead] - past.z[at]) / unit(past, at, step), np.nan).astype(np.float32)


def everywhere(panel: Panel, origins: Ints) -> tuple[Ints, Ints]:
    """Every series at every origin, origin by origin."""
    return np.repeat(origins, len(panel.names)), np.tile(np.arange(len(panel.names)), len(origins))


def as_changes(panel: Panel, origins: Ints, predicted: Floats) -> Floats:
    """Predictions for `everywhere`, a column a step, as changes in `z`: origins x series x horizon."""
    units = panel.scale[origins][..., None] * np.sqrt(np.arange(1, panel.horizon + 1))
    return np.asarray(predicted.reshape(units.shape) * units)
