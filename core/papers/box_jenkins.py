"""A Box-Jenkins analysis as tables and plots, for `staplecast diagnose` and the two ARIMA presets."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..models.box_jenkins.diagnosis import Diagnosis, described
from ..models.box_jenkins.identify import Correlations
from ..models.box_jenkins.procedure import MIN_STEPS, Analysis, Candidate
from ..models.box_jenkins.season import SeasonTest
from .findings import Findings, Plot, Table
from .preset import Unsuited, require, split_at

_LAGS_SHOWN = 12  # in the table, beside the lags of a season; the charts have them all
_LEVEL = 0.05  # of every test
_VERDICTS = {
    "ADF": ("unit root", "stationary"),
    "Ljung-Box": ("uncorrelated", "correlated"),
    "Jarque-Bera": ("normal", "not normal"),
}


def diagnosed(prices: pd.Series, *, log: bool = False) -> Diagnosis:
    require(prices, MIN_STEPS)
    return Diagnosis.of(in_units(prices, log=log))


def training_size(prices: pd.Series, split: Sequence[float], at_least: int) -> int:
    """The length of the first of two parts. Refuses a series that leaves either of them too short."""
    seen = split_at(len(prices), split)[0]
    if not at_least <= seen < len(prices):
        raise Unsuited(
            f"splits into {seen} values to train on and {len(prices) - seen} to test on, and the procedure needs "
            f"{at_least} and 1. Give it a longer range, or another split."
        )
    return seen


def in_units(prices: pd.Series, *, log: bool) -> Floats:
    if log and (prices <= 0).any():
        raise Unsuited(
            "is not always positive, so it has no logarithm. Leave out --log; for a paper, give --set log=false; "
            "in Python, log=False."
        )
    return np.array(np.log(prices) if log else prices, dtype=float)


def findings_of(diagnosis: Diagnosis) -> Findings:
    analysis, correlations = diagnosis.analysis, diagnosis.analysis.correlations
    fit, period = analysis.chosen.fit, analysis.chosen.fit.order.season
    checks = [test | {"lag": test["lag"] or "", "verdict": _verdict(test)} for test in diagnosis.residual_tests]
    chosen = {"model": f"ARIMA{fit.order}"} | _criteria(analysis.chosen) | {"why": _reason(analysis)}
    unit_roots, by_lag = pd.DataFrame(diagnosis.unit_roots), correlation_table(correlations)
    shown = (by_lag["lag"] <= _LAGS_SHOWN) | ((period > 1) & (by_lag["lag"] % period == 0))
    tables = [
        *([_season_table(diagnosis.season_test)] if diagnosis.season_test else []),
        Table("Augmented Dickey-Fuller test", unit_roots if fit.order.D else unit_roots.drop(columns="D"), None),
        Table("Correlations after differencing", by_lag[shown].reset_index(drop=True)),
        Table("Extended sample ACF", _extended(correlations)),
        Table("Candidates", _estimates(analysis.candidates), 4),
        Table("Overfitting", _estimates(analysis.overfits), 4),
        Table("Residual tests", pd.DataFrame(checks)),
        Table("Box-Jenkins model", pd.DataFrame([chosen]), 2),
    ]
    return Findings(tables, [_correlogram(f"{name} after differencing", name, by_lag) for name in ("ACF", "PACF")])


def residual_plots(residuals: pd.Series, period: int) -> list[Plot]:
    by_lag = correlation_table(Correlations.of(residuals.to_numpy(), period))
    return [Plot("Residuals", "Date", "Error", {"residual": residuals}), _correlogram("Residual ACF", "ACF", by_lag)]


def correlation_table(found: Correlations) -> pd.DataFrame:
    columns = {"ACF": found.acf, "ACF limit": found.acf_band, "PACF": found.pacf, "PACF limit": found.pacf_band}
    return pd.DataFrame({"lag": np.arange(len(found.acf)) + 1} | columns)


def table_of_tests(diagnosis: Diagnosis) -> pd.DataFrame:
    """The unit-root tests and the residuals' tests together."""
    rows = [
        {"test": "ADF", "on": f"d={test['d']}, D={test['D']}", "lag": test["lags"]} | test
        for test in diagnosis.unit_roots
    ] + [test | {"on": "residuals"} for test in diagnosis.residual_tests]
    table = pd.DataFrame(rows, columns=["test", "on", "lag", "statistic", "p"])
    return table.astype({"lag": "Int64", "statistic": float, "p": float}).assign(verdict=list(map(_verdict, rows)))


def _correlogram(title: str, name: str, by_lag: pd.DataFrame) -> Plot:
    columns = by_lag.set_index("lag")
    return Plot(title, "Lag", name, {name: columns[name]}, bars=True, limits=columns[f"{name} limit"])


def _season_table(test: SeasonTest) -> Table:
    found = test.differences
    verdict = f"a season of {test.period}: d = {found.d}, D = {found.D}" if found else f"no season of {test.period}"
    rivals = pd.DataFrame({"rival": map(str, test.criteria), "BIC": test.criteria.values()}).sort_values("BIC")
    return Table("Season test", rivals.assign(verdict=[verdict] + [""] * (len(rivals) - 1)).reset_index(drop=True), 2)


def _criteria(candidate: Candidate) -> dict[str, float]:
    fit = candidate.fit
    return {"AIC": fit.aic} | ({"BIC": fit.bic} if fit.order.season > 1 else {})


def _extended(found: Correlations) -> pd.DataFrame:
    marks = pd.DataFrame(np.where(found.zeros, "o", "x")).add_prefix("MA ")
    return marks.rename_axis("AR").reset_index()


def _estimates(candidates: list[Candidate]) -> pd.DataFrame:
    rows = []
    for each in candidates:
        model = {"order": str(each.fit.order), "from": ", ".join(each.sources)} | _criteria(each)
        rows += [model | term | {"objection": each.objection} for term in described(each)["coefficients"] or [{}]]
    columns = ["order", "from", *_criteria(candidates[0]), "name", "value", "se", "t", "p", "objection"]
    return pd.DataFrame(rows, columns=columns).rename(columns={"name": "term"})


def _verdict(test: dict[str, Any]) -> str:
    if test["p"] is None:
        return "no variation"
    kept, rejected = _VERDICTS[test["test"]]
    return rejected if test["p"] < _LEVEL else kept


def _reason(analysis: Analysis) -> str:
    chosen = analysis.chosen
    criterion = list(_criteria(chosen))[-1]
    if chosen is not analysis.tentative:
        return f"a significant further term lowers the {criterion} of {analysis.tentative.fit.order}"
    if "airline" in chosen.sources:
        return "the airline model, which no sound candidate clearly beats"
    if chosen.objection:
        return f"least {criterion}, and no sound candidate is close"
    return f"least {criterion} of the sound candidates"
