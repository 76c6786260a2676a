"""The pooled models' part of the replay: the refits that are due, their samples, and a shard's forecasts.

A refit rests on nothing but the prices up to its step, so after a revision it can simply be made again.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from ..arrays import Ints
from ..compute.parallel import seed_for
from ..features.panel import Panel
from ..models.base import Examples, FitError, Params, PooledModel
from ..models.registry import ModelSpec
from ..models.sampling import FEWEST_EXAMPLES, draw, sampling_rate, sampling_weights
from ..tuning.fits import Fit, dumped, loaded, reason_for
from .replay import Forecasts
from .schedule import Schedule

_FIT_SECONDS, _FORECAST_SECONDS = 0.4, 1e-5


@dataclass(frozen=True)
class Refit:
    """One pooled model at one step. Its `parts` are the examples that the shards give."""

    name: str
    model: PooledModel
    layout: Params
    until: int
    rate: float
    """Zero where there are too few prices to draw from."""
    seed: int
    parts: Sequence[Examples] = ()

    @property
    def cost(self) -> float:
        return _FIT_SECONDS * math.sqrt(self.model.effort) * bool(self.parts)

    def run(self, n_jobs: int) -> tuple[str, str]:
        """The parameters, or else why there are none."""
        try:
            if self.model.sample_size and not self.parts:
                raise FitError(f"too few prices: it needs {FEWEST_EXAMPLES} examples over all series")
            names = self.parts[0] if self.parts else ()
            examples = {name: np.concatenate([part[name] for part in self.parts]) for name in names}
            with threadpool_limits(1, user_api="blas"):
                return dumped(self.model.fit(examples, self.layout, self.seed)), ""
        except Exception as error:
            return "", reason_for(error)


def refits_due(
    fit: Fit, spec: ModelSpec, panel: Panel, digests: pd.DataFrame, changed: int, seed: int
) -> tuple[Fit, list[Refit]]:
    """The fit to go on from, and its refits. `panel` is any shard, and `digests` are the whole calendar's."""
    schedule, model = Schedule.of(panel), spec.build(panel.horizon)
    assert isinstance(model, PooledModel)
    phase, times = seed_for(0, fit.model), 0.5 if spec.effort < 1 else 1
    if not (fit.params or fit.failure) or (fit.fitted_until >= changed and model.sample_size):
        fit = replace(fit, fitted_until=fit.since - 1, params="", failure="", refit_failure="")
    steps = [fit.since] * (fit.fitted_until < fit.since)
    steps += schedule.refits(max(fit.fitted_until, fit.since), phase, times) if model.sample_size else ()
    first_served = max(changed, schedule.last - schedule.window)
    refits = []
    for until in steps[max(sum(step <= first_served for step in steps) - 1, 0) :]:
        origins, weight = digests.loc[digests["step"] < until, ["origins", "weight"]].sum()
        rate = sampling_rate(model.sample_size, origins, weight) if origins >= FEWEST_EXAMPLES else 0.0
        refits.append(Refit(fit.model, model, model.layout(panel), until, rate, seed_for(seed, fit.model, until)))
    return fit, refits


def examples_for(refits: Sequence[Refit], panel: Panel) -> list[Examples | None]:
    """A shard's share of each refit's sample."""
    running_weights, shares = np.cumsum(sampling_weights(panel).T, axis=1).T, list[Examples | None]()
    for refit in refits:
        if refit.rate and (rows := refit.until - panel.first_step) > 0:
            sample = draw(running_weights[:rows], panel.names, refit.rate, refit.seed)
            shares.append(refit.model.examples(panel.first(rows + 1), refit.layout, sample))
        else:
            shares.append(None)
    return shares


def refitted(fit: Fit, until: int, params: str, fault: str) -> Fit:
    """Where a refit fails, the earlier parameters go on serving. With none, the next refit tries again."""
    if fault and fit.params:
        return replace(fit, fitted_until=until, refit_failure=fault)
    return replace(fit, fitted_until=until, params=params, failure=fault, refit_failure="")


@dataclass(frozen=True)
class PooledReplay:
    """One pooled model on one shard, from `origins` on. Each of `fits` serves until the next."""

    panel: Panel
    origins: Ints
    spec: ModelSpec
    fits: list[Fit]

    @property
    def cost(self) -> float:
        return _FORECAST_SECONDS * len(self.origins) * len(self.panel.names)

    def run(self, n_jobs: int) -> tuple[list[Fit], Forecasts]:
        """The forecasts are origins x series x horizon. A failure is recorded for each of the shard's series."""
        model, forecasts = self.spec.build(self.panel.horizon), Forecasts()
        assert isinstance(model, PooledModel)
        edges = [*self.origins.searchsorted([fit.fitted_until for fit in self.fits]), len(self.origins)]
        shape = (len(self.origins), len(self.panel.names), self.panel.horizon)
        for fit, first, end in zip(self.fits, edges[:-1], edges[1:], strict=True):
            if fit.params and first < end:
                try:
                    made = model.forecast(
                        self.panel, loaded(fit.params), self.origins[first:end] - self.panel.first_step
                    )
                except Exception as error:
                    failed = replace(fit, params="", failure=reason_for(error))
                    return [replace(failed, unique_id=name) for name in self.panel.names], forecasts
                for key, changes in made.items():
                    name = f"{fit.model}/{key}" if key else fit.model
                    forecasts.setdefault(name, np.full(shape, np.nan, dtype=np.float32))[first:end] = changes
        return [], forecasts
