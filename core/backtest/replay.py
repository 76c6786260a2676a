"""The forecast of each of a series' own models from every origin, with the coefficients that it would have had then."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from ..compute.parallel import seed_for
from ..features.series import Series
from ..models.base import Model
from ..models.outcomes import changes_after
from ..models.registry import ModelSpec
from ..tuning.fits import Fit, Searcher, dumped, loaded, reason_for
from .schedule import Schedule

Forecasts = dict[str, Floats]
"""Changes in `z` by model, with an origin a row. NaN where the model gave none."""

_LOSING = 1.3  # times naive's error, over the last two refit periods, at which a tuned model is dropped
_LOSING_ORIGINS = 20  # the fewest to judge that by
_CALL_SECONDS, _REFIT_SECONDS = 0.0002, 0.004


@dataclass(frozen=True)
class SeriesReplay:
    """All the models of one series. Its stored forecasts stand before the step `changed`."""

    series: Series
    start: int
    horizon: int
    schedule: Schedule
    origins: Ints
    fits: list[tuple[ModelSpec, list[Fit]]]
    """A series that was just searched again has two fits for a model: the old one serves until the new begins."""
    stored: Forecasts
    changed: int
    may_drop: bool
    seed: int

    @property
    def cost(self) -> float:
        steps = self.schedule.last - max(self.changed, self.origins[0])
        return sum(
            _CALL_SECONDS + _REFIT_SECONDS * spec.effort * steps / self.schedule.refit_every for spec, _ in self.fits
        )

    def run(self, n_jobs: int) -> tuple[list[Fit], Forecasts]:
        latest, forecasts = [], {}
        for spec, fits in self.fits:
            changes = forecasts[spec.name] = np.array(self.stored[spec.name])
            for fit in (fit.before(self.changed) for fit in fits):
                first = max(fit.fitted_until, min(self.changed, self.schedule.last))
                changes[self.origins.searchsorted(first) :] = np.nan
                advanced = fit if fit.failure else self._advance(spec, fit, first, changes, n_jobs)
            latest.append(advanced)
        return latest, forecasts

    def _advance(self, spec: ModelSpec, fit: Fit, first: int, changes: Floats, n_jobs: int) -> Fit:
        model, params = spec.build(self.horizon), loaded(fit.params)
        assert isinstance(model, Model)
        for until in [
            *self.schedule.refits(fit.fitted_until, seed_for(0, fit.unique_id), model.refits),
            self.schedule.last + 1,
        ]:
            served = slice(*self.origins.searchsorted((first, until)))
            try:
                if len(origins := self.origins[served]):
                    changes[served] = model.forecast(self.series, params, origins - self.start)
            except Exception as error:
                return replace(fit, failure=reason_for(error))
            if until > self.schedule.last:
                break
            if self.may_drop and spec.search and (ratio := self._against_naive(changes, fit, until)) > _LOSING:
                return fit.moved_on(until, failure=f"dropped until the next search: {ratio:.1f} times naive's error")
            searcher = Searcher(spec.search, seed_for(self.seed, fit.unique_id, fit.model, until), n_jobs)
            try:
                params, fault = model.fit(self.series.first(until - self.start + 1), params, searcher), ""
            except Exception as error:
                fault = reason_for(error)
            fit, first = fit.moved_on(until, params=dumped(params), refit_failure=fault), max(first, until)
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
