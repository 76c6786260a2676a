"""The preset `firefly-arima`: fireflies choose (p, d, q) by AIC, and are compared with Box-Jenkins."""

from functools import partial

import numpy as np
import pandas as pd
from pydantic import Field

from ..arrays import Floats
from ..evaluation.metrics import rmse
from ..models.arima.fit import ArimaFit, fit_arima
from ..models.arima.order import Order
from ..models.box_jenkins.procedure import MIN_STEPS
from ..search.firefly import Firefly
from ..search.optimizer import Search
from ..search.problem import Outcome, Problem
from ..search.runner import run_search
from ..search.space import Integer, Space
from .box_jenkins import diagnosed, findings_of, in_units, training_size
from .findings import Findings, Plot, Table
from .preset import Preset, require
from .settings import Count, PaperSettings, TwoParts

COMPARISON = "Models compared"
_SHRINK = 0.97  # the paper only says that alpha shrinks
FLAWS = [
    "AIC cannot compare orders with different d: each is the likelihood of a different series.",
    "The RMSE is of the values that the model was fitted on. For an error on unseen ones, split them: "
    "--split 80,20, or split=(80, 20) in Python.",
    "With the published constants a firefly seldom leaves its order, so the search is close to random draws, and "
    "its answer depends on the seed.",
    "Roots on the unit circle, and AR and MA terms that cancel, are accepted. They lower the AIC and forecast badly.",
    "The paper compares with no naive forecast.",
]


class FireflySettings(PaperSettings):
    split: TwoParts | None = None
    """Training and test parts. The paper holds nothing out."""
    log: bool = True
    highest_order: int = Field(default=7, ge=1, le=12)
    fireflies: Count = 100
    generations: Count = 10
    alpha: float = Field(default=0.1, ge=0, allow_inf_nan=False)
    gamma: float = Field(default=1.0, ge=0, allow_inf_nan=False)
    beta0: float = Field(default=0.1, ge=0, le=1)


def problem(y: Floats, settings: FireflySettings) -> Problem:
    space = Space(*(Integer(name, 0, settings.highest_order) for name in "pdq"))
    return Problem(space, partial(_criteria, y), settings.fireflies * (settings.generations + 1), costly=True)


def published_search(settings: FireflySettings) -> Search:
    return partial(
        Firefly,
        generations=settings.generations + 1,
        patience=None,
        population=settings.fireflies,
        shrink=_SHRINK,
        span=settings.highest_order + 1,
        whole_steps=False,
        **settings.model_dump(include={"alpha", "gamma", "beta0"}),
    )


def fit_at(y: Floats, candidate: Floats) -> ArimaFit:
    return fit_arima(y, Order.classic(*map(int, candidate)))


def fitted_prices(fit: ArimaFit, y: Floats, log: bool) -> Floats:
    fitted = fit.one_step_forecasts(y)
    return np.exp(fitted) if log else fitted


def study(prices: pd.Series, settings: FireflySettings) -> Findings:
    fewest = max(MIN_STEPS, 4 * settings.highest_order)
    require(prices, fewest)
    seen = training_size(prices, settings.split, fewest) if settings.split else len(prices)
    diagnosis = diagnosed(prices.iloc[:seen], log=settings.log)
    y = in_units(prices, log=settings.log)
    task = problem(y[:seen], settings)
    outcome = run_search(task, published_search(settings), seed=settings.seed, n_jobs=settings.n_jobs)

    fits = {
        "Box-Jenkins": diagnosis.analysis.chosen.fit,
        "firefly": fit_at(y[:seen], outcome.best),
        "naive": fit_arima(y[:seen], Order(0, 1, 0)),
    }
    fitted = {name: fitted_prices(fit, y, settings.log) for name, fit in fits.items()}
    parts = {"RMSE": slice(seen)} | ({"test RMSE": slice(seen, None)} if settings.split else {})
    rows = [
        {"model": name, "order": str(fit.order), "AIC": fit.aic}
        | {title: rmse(prices.to_numpy()[part], fitted[name][part]) for title, part in parts.items()}
        for name, fit in fits.items()
    ]
    best = pd.Series({trial.evaluations: trial.best for trial in outcome.trials})
    plots = [
        Plot("Convergence", "Orders fitted", "AIC", {"least so far": best}),
        Plot("Fit", "Date", "Price", {"actual": prices, "firefly": pd.Series(fitted["firefly"], prices.index)}),
        *findings_of(diagnosis).plots,
    ]
    return Findings(
        [Table("Brightest orders", _brightest(outcome), 2), Table(COMPARISON, pd.DataFrame(rows), 2)], plots, FLAWS
    )


def _criteria(y: Floats, candidates: Floats) -> Floats:
    return np.array([fit_at(y, candidate).aic for candidate in candidates])


def _brightest(outcome: Outcome) -> pd.DataFrame:
    return pd.DataFrame(
        {"order": str(Order.classic(*map(int, trial.candidate))), "AIC": trial.loss, "generation": trial.generation - 1}
        for trial in sorted(outcome.trials, key=lambda trial: trial.loss)[:5]
    )


PRESET = Preset(
    'Unggara, Musdholifah and Sari, "Optimization of ARIMA Forecasting Model Using Firefly Algorithm"',
    FireflySettings,
    study,
)
