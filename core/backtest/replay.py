"""Each model's forecast from every origin, with the coefficients that it would have had then."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from ..arrays import Floats, Ints
from ..compute.parallel import seed_for
from ..features.panel import Panel
from ..features.series import Series
from ..models.base import Model, PooledModel
from ..models.outcomes import changes_after
from ..models.registry import ModelSpec
from ..tuning.fits import Fit, Searcher, dumped, loaded, reason_for
from .schedule import Schedule

Forecasts = dict[str, Floats]
"""Changes in `z` by model, with an origin a row. NaN where the model gave none."""

_LOSING = 1.3  # times naive's error, over the last refit period, at which a tuned model is dropped
_LOSING_ORIGINS = 20


@dataclass(frozen=True)
class SeriesReplay:
    """All the models of one series. It starts from the stored forecasts, which stand before the step `settled`."""

    series: Series
    start: int
    horizon: int
    schedule: Schedule
    origins: Ints
    fits: list[tuple[ModelSpec, list[Fit]]]
    """A series that was just searched again has two fits for a model: the old one serves until the new begins."""
    stored: Forecasts
    settled: int
    may_drop: bool
    seed: int

    @property
    def cost(self) -> float:
        refits = self.schedule.refits(self.fits[0][1][0].fitted_until, self._phase)
        return sum(0.0005 + 0.01 * len(refits) * spec.effort for spec, _ in self.fits)

    @property
    def _phase(self) -> int:
        return seed_for(0, self.fits[0][1][0].unique_id)

    def run(self, n_jobs: int) -> tuple[list[Fit], Forecasts]:
        latest, forecasts = [], {}
        for spec, fits in self.fits:
            changes = forecasts[spec.name] = np.array(self.stored[spec.name])
            for fit in fits:
                changes[self.origins >= fit.first_to_forecast(self.settled)] = np.nan
                advanced = fit if fit.failure else self._advance(spec, fit, changes, n_jobs)
            latest.append(advanced)
        return latest, forecasts

    def _advance(self, spec: ModelSpec, fit: Fit, changes: Floats, n_jobs: int) -> Fit:
        model, params = spec.build(self.horizon), loaded(fit.params)
        assert isinstance(model, Model)
        refits = self.schedule.refits(fit.fitted_until, self._phase, model.refits)
        first = fit.first_to_forecast(self.settled)
        for until in [*refits, self.schedule.last + 1]:
            served = (self.origins >= max(first, fit.fitted_until)) & (self.origins < until)
            try:
                if served.any():
                    changes[served] = model.forecast(self.series, params, self.origins[served] - self.start)
            except Exception as error:
                return replace(fit, failure=reason_for(error))
            if until > self.schedule.last:
                break
            if self.may_drop and spec.search and (ratio := self._against_naive(changes, fit, until)) > _LOSING:
                reason = f"dropped until the next search: {ratio:.1f} times naive's error"
                return replace(fit, fitted_until=until, failure=reason)
            searcher = Searcher(spec.search, seed_for(self.seed, fit.unique_id, fit.model, until), n_jobs)
            with suppress(Exception):  # a refit that fails leaves the coefficients as they were
                params = model.fit(self.series.first(until - self.start + 1), params, searcher)
            fit = replace(fit, fitted_until=until, params=dumped(params))
        return fit

    def _against_naive(self, changes: Floats, fit: Fit, until: int) -> float:
        """The model's error over naive's, as known at `until`; 0 where there is too little to judge by."""
        since = max(fit.since, until - 2 * self.schedule.refit_every, until - self.schedule.window + 1)
        judged = (self.origins >= since) & (self.origins < until)
        if judged.sum() < _LOSING_ORIGINS:
            return 0.0
        past = self.series.first(until - self.start + 1)
        truth = changes_after(past, self.origins[judged] - self.start, np.arange(1, self.horizon + 1))
        errors = np.abs(truth - changes[judged])
        naive = np.abs(truth[~np.isnan(errors)]).sum()
        return float(np.nansum(errors) / naive) if naive > 0 else 0.0


@dataclass(frozen=True)
class PoolReplay:
    """One pooled model. Where the past is still too short for it, it tries again at the next refit."""

    panel: Panel
    schedule: Schedule
    origins: Ints
    spec: ModelSpec
    fit: Fit
    first: int
    """The first origin to forecast from."""
    seed: int

    @property
    def cost(self) -> float:
        return 0.5 * math.sqrt(self.spec.effort) * (len(self._refits) + (not self.fit.params))

    @property
    def _refits(self) -> range:
        times = 0.5 if self.spec.effort < 1 else 1
        return self.schedule.refits(self.fit.fitted_until, seed_for(0, self.fit.model), times)

    def run(self, n_jobs: int) -> tuple[list[Fit], Forecasts]:
        """The forecasts are origins x series x horizon."""
        with threadpool_limits(1, user_api="blas"):
            try:
                return self._run()
            except Exception as error:
                return [replace(self.fit, params="", failure=reason_for(error))], {}

    def _run(self) -> tuple[list[Fit], Forecasts]:
        model, fit = self.spec.build(self.panel.horizon), self.fit
        assert isinstance(model, PooledModel)
        forecasts: Forecasts = {}
        if not fit.params and not fit.failure:
            fit = self._fitted(model, fit, fit.since)
        for until in [*self._refits, self.schedule.last + 1]:
            served = (self.origins >= max(self.first, fit.fitted_until)) & (self.origins < until)
            if fit.params and served.any():
                rows = self.origins[served] - self.panel.first_step
                for key, changes in model.forecast(self.panel, loaded(fit.params), rows).items():
                    empty = np.full((len(self.origins), *changes.shape[1:]), np.nan, dtype=np.float32)
                    forecasts.setdefault(f"{fit.model}/{key}" if key else fit.model, empty)[served] = changes
            if until <= self.schedule.last:
                fit = self._fitted(model, fit, until)
        return [fit], forecasts

    def _fitted(self, model: PooledModel, fit: Fit, until: int) -> Fit:
        try:
            past = self.panel.first(until - self.panel.first_step + 1)
            params = model.fit(past, seed_for(self.seed, fit.model, until))
        except Exception as error:
            return replace(fit, fitted_until=until, failure="" if fit.params else reason_for(error))
        return replace(fit, fitted_until=until, params=dumped(params), failure="")
