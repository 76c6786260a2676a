"""A Box-Jenkins analysis as tables and plots, for `staplecast diagnose` and the two ARIMA presets."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..models.box_jenkins.diagnosis import Diagnosis, described
from ..models.box_jenkins.identify import Correlations
from ..models.box_jenkins.procedure import MIN_STEPS, Analysis, Candidate
from .findings import Findings, Plot, Table
from .preset import Unsuited, require, split_at

_LAGS_SHOWN = 12


def diagnosed(prices: pd.Series, *, log: bool = False) -> Diagnosis:
    require(prices, MIN_STEPS)
    return Diagnosis.of(in_units(prices, log=log))


def training_size(prices: pd.Series, split: Sequence[float], at_least: int) -> int:
    """The length of the first of two parts. Refuses a series that leaves either of them too short."""
    seen = split_at(len(prices), split)[0]
    if not at_least <= seen < len(prices):
        raise Unsuited(
            f"splits into {seen} values to train on and {len(prices) - seen} to test on, and the procedure needs "
            f"{at_least} and 1. Give it a longer range, or another --split."
        )
    return seen


def in_units(prices: pd.Series, *, log: bool) -> Floats:
    if log and (prices <= 0).any():
        raise Unsuited(
            "is not always positive, so it has no logarithm. Leave out --log, or for a paper give --set log=false."
        )
    return np.array(np.log(prices) if log else prices, dtype=float)


def findings_of(diagnosis: Diagnosis) -> Findings:
    analysis, correlations = diagnosis.analysis, diagnosis.analysis.correlations
    checks = [test | {"lag": test["lag"] or "", "verdict": _verdict(test)} for test in diagnosis.residual_tests]
    order, aic = f"ARIMA{analysis.chosen.fit.order}", analysis.chosen.fit.aic
    tables = [
        Table("Augmented Dickey-Fuller test", pd.DataFrame(diagnosis.unit_roots), None),
        Table("Correlations after differencing", _correlations(correlations)),
        Table("Extended sample ACF", _extended(correlations)),
        Table("Candidates", _estimates(analysis.candidates), 4),
        Table("Overfitting", _estimates(analysis.overfits), 4),
        Table("Residual tests", pd.DataFrame(checks)),
        Table("Box-Jenkins model", pd.DataFrame([{"model": order, "AIC": aic, "why": _reason(analysis)}]), 2),
    ]
    limit = float(correlations.pacf_band[0])
    plots = [
        Plot(f"{name} after differencing", "Lag", name, {name: _by_lag(values)}, bars=True, limit=limit)
        for name, values in (("ACF", correlations.acf), ("PACF", correlations.pacf))
    ]
    return Findings(tables, plots)


def _by_lag(values: Floats) -> pd.Series:
    return pd.Series(values, range(1, len(values) + 1))


def _correlations(found: Correlations) -> pd.DataFrame:
    columns = {"ACF": found.acf, "ACF limit": found.acf_band, "PACF": found.pacf, "PACF limit": found.pacf_band}
    return pd.DataFrame({"lag": np.arange(len(found.acf)) + 1} | columns).head(_LAGS_SHOWN)


def _extended(found: Correlations) -> pd.DataFrame:
    marks = pd.DataFrame(np.where(found.zeros, "o", "x")).add_prefix("MA ")
    return marks.rename_axis("AR").reset_index()


def _estimates(candidates: list[Candidate]) -> pd.DataFrame:
    rows = []
    for each in candidates:
        model = {"order": str(each.fit.order), "from": ", ".join(each.sources), "AIC": each.fit.aic}
        rows += [model | term | {"objection": each.objection} for term in described(each)["coefficients"] or [{}]]
    columns = ["order", "from", "AIC", "name", "value", "se", "t", "p", "objection"]
    return pd.DataFrame(rows, columns=columns).rename(columns={"name": "term"})


def _verdict(test: dict[str, Any]) -> str:
    p = math.nan if test["p"] is None else test["p"]
    passed, failed = ("uncorrelated", "correlated") if test["test"] == "Ljung-Box" else ("normal", "not normal")
    return passed if p >= 0.05 else failed if p < 0.05 else "no variation"


def _reason(analysis: Analysis) -> str:
    if analysis.chosen is not analysis.tentative:
        return f"a significant further term lowers the AIC of {analysis.tentative.fit.order}"
    return (
        "least AIC, and no sound candidate is close"
        if analysis.chosen.objection
        else "least AIC of the sound candidates"
    )
