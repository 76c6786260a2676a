"""The pipeline's LSTM: it reads recent changes, and gives the change to a few steps ahead directly."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...arrays import Floats, Ints
from ...features.series import Series
from ...search.problem import Problem, Tuner
from ...search.space import Choice, Space
from ..base import Model, Params
from ..outcomes import changes_after
from ..steps import interpolated, spread_steps
from .network import Network
from .training_set import TrainingSet

_CANDIDATES = 4  # two lags by two sizes: the folds are too noisy to rank more
_EPOCHS = 16  # at most; early stopping usually ends a training sooner
_MOST_STEPS = 1000  # of the past to learn from
_OUTPUTS = 5  # steps ahead that the network gives; those between are interpolated
_PAST_PER_STEP = 8  # a step ahead is learned only from a past this many times as long, so that each fold holds it
_LEVEL_WINDOW = 30  # a month of daily prices: the level that a spike falls back to


@dataclass(frozen=True)
class Lstm(Model):
    """The settings list what the search may choose. Where a grid has room for only one, it takes the middle one."""

    lags: tuple[int, ...] = (3, 5, 7)
    units: tuple[int, ...] = (3, 4, 6)
    depth: tuple[int, ...] = (2, 1)
    rate: tuple[float, ...] = (0.005, 0.01, 0.02)

    default_search = "grid"
    min_steps = 40

    def tune(self, past: Series, search: Tuner) -> Params:
        return self._search(past, {}, search, self.effort)

    def fit(self, past: Series, params: Params, search: Tuner) -> Params:
        start = np.array(params["weights"]) if "weights" in params else None
        weights = self._training_set(past, params).learn(_network(params), params["rate"], start)
        return params | {"weights": weights.tolist()}

    def forecast(self, series: Series, params: Params, origins: Ints) -> Floats:
        network, steps = _network(params), np.array(params["steps"])
        outputs = network.predict(np.array(params["weights"]), network.windows(self._inputs(series, params)), origins)
        changes = outputs * np.sqrt(steps) * series.scale[origins, None]
        corrections = interpolated(changes, params["steps"], self.horizon)
        return self._baseline(series, params, origins, self.horizon) + corrections

    def _surprises(self, series: Series, params: Params) -> Floats:
        """What the network reads: here, each step's change."""
        return np.diff(series.z, prepend=series.z[0])

    def _baseline(self, series: Series, params: Params, origins: Ints, horizon: int) -> Floats:
        """The forecast that the network corrects: here, no change."""
        return np.zeros((len(origins), horizon))

    def _search(self, past: Series, params: Params, search: Tuner, effort: float) -> Params:
        reach = min(self.horizon, min(len(past), _MOST_STEPS) // _PAST_PER_STEP)
        params = params | {"steps": spread_steps(reach, _OUTPUTS).tolist()}
        space = Space(*(Choice(name, getattr(self, name)) for name in ("lags", "units", "depth", "rate")))
        loss = partial(_validation_errors, self._training_set(past, params), space.names, params)
        best = search(Problem(space, loss, max(round(_CANDIDATES * effort), 1), costly=True, label="network")).best
        return params | dict(zip(space.names, best.tolist(), strict=True))

    def _inputs(self, series: Series, params: Params) -> Floats:
        """Each surprise, and the price's distance from its recent mean, in units of the volatility at that step."""
        counts = np.minimum(np.arange(1, len(series) + 1), _LEVEL_WINDOW)
        sums = np.append(0.0, series.z.cumsum())
        distance = series.z - (sums[1:] - sums[np.arange(1, len(sums)) - counts]) / counts
        channels = np.column_stack([self._surprises(series, params), distance / np.sqrt(_LEVEL_WINDOW)])
        return np.asarray(np.arcsinh(channels / series.scale[:, None]))

    def _training_set(self, past: Series, params: Params) -> TrainingSet:
        steps = np.array(params["steps"])
        origins = np.arange(max(len(past) - _MOST_STEPS, past.season), len(past))
        missed = changes_after(past, origins, steps)
        missed -= self._baseline(past, params, origins, steps[-1])[:, steps - 1]
        targets = np.ascontiguousarray(missed / (np.sqrt(steps) * past.scale[origins, None]))
        return TrainingSet(self._inputs(past, params)[origins], targets, steps, round(_EPOCHS * self.effort**0.5))


def _network(params: Params) -> Network:
    depth, units, lags = (int(params[name]) for name in ("depth", "units", "lags"))
    return Network(depth, units, lags, channels=2, outputs=len(params["steps"]))


def _validation_errors(training_set: TrainingSet, names: list[str], params: Params, candidates: Floats) -> Floats:
    settings = [params | dict(zip(names, row, strict=True)) for row in candidates]
    return np.array([training_set.walk_forward(_network(each), each["rate"]) for each in settings])
