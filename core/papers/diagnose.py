"""`diagnose`: the Box-Jenkins analysis of every series in a table."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, StaplecastWarning
from ..models.box_jenkins.diagnosis import Diagnosis, described
from ..models.box_jenkins.procedure import MIN_STEPS
from ..text import printable
from .box_jenkins import correlation_table, findings_of, in_units, residual_plots, table_of_tests
from .findings import Findings, Plot, combined
from .notebook import ByName, Shown, without_mathematics
from .preset import Prices, Unsuited, each_series, long_table, require
from .season import Seasonal, check_seasonal, season_of

_NOT_ANALYSED: dict[str, Any] = dict.fromkeys(["adf_p", "order", "seasonal_order", "aic", "bic"]) | {"candidates": []}


class SeriesDiagnosis(Shown):
    """One series' analysis. If it could not be made, `note` says why, the figures are None and the frames empty."""

    order: tuple[int, int, int] | None = None
    seasonal_order: tuple[int, int, int, int] | None = None
    """(P, D, Q, period) as statsmodels takes it: all zeros without a season."""
    aic: float | None = None
    bic: float | None = None

    def __init__(self, name: str, prices: pd.Series, log: bool, seasonal: Seasonal) -> None:
        self.name, self.log, self.count, self.note, self.season_note = name, log, len(prices), "", ""
        self.coefficients = self.tests = self.correlations = pd.DataFrame()
        self.residuals = pd.Series(dtype=float)
        self._diagnosis: Diagnosis | None = None
        try:
            diagnosis, prices = self._analysed(prices, seasonal)
        except Unsuited as reason:
            self.note = f"The series {name!r} {reason}"
            super().__init__(self.note, Findings([]))
        else:
            self._take(diagnosis, prices)

    def _analysed(self, prices: pd.Series, seasonal: Seasonal) -> tuple[Diagnosis, pd.Series]:
        """With the prices that it rests on. Without a season, those are the ones given."""
        require(prices, MIN_STEPS)
        as_given, season = in_units(prices, log=self.log), season_of(prices, seasonal)
        diagnosis = Diagnosis.of(in_units(season.prices, log=self.log), season.period)
        if season.prices is not prices and diagnosis.analysis.chosen.fit.order.season == 1:
            return Diagnosis.of(as_given), prices
        self.season_note = season.note
        return diagnosis, season.prices

    def _take(self, diagnosis: Diagnosis, prices: pd.Series) -> None:
        self._diagnosis, fit = diagnosis, diagnosis.analysis.chosen.fit
        self.order, self.seasonal_order, self.aic, self.bic = fit.order[:3], fit.order.seasonal, fit.aic, fit.bic
        terms = described(diagnosis.analysis.chosen)["coefficients"]
        self.coefficients = pd.DataFrame(terms, columns=["name", "value", "se", "t", "p"])
        self.tests, self.correlations = table_of_tests(diagnosis), correlation_table(diagnosis.analysis.correlations)
        self.residuals = pd.Series(fit.residuals, prices.index[fit.order.lost :], name="residual")
        values = pd.Series(in_units(prices, log=self.log), prices.index)
        first = Plot("Series", "Date", "Log price" if self.log else "Price", {"series": values})
        found = findings_of(diagnosis)
        heading = f"{printable(self.name)}: {self.count:,} values, in {'logs' if self.log else 'price units'}"
        plots = [first, *found.plots, *residual_plots(self.residuals, fit.order.season)]
        super().__init__(". ".join(filter(None, [heading, self.season_note])), Findings(found.tables, plots))

    def to_dict(self) -> dict[str, Any]:
        """What `staplecast diagnose --json` prints."""
        about = {"unique_id": self.name, "count": self.count, "log": self.log, "note": self.note}
        found = self._diagnosis.as_plain_data() if self._diagnosis else _NOT_ANALYSED
        return about | {"season_note": self.season_note} | found


class Diagnoses(ByName[SeriesDiagnosis]):
    """Each series' analysis, by its name."""

    def summary(self) -> pd.DataFrame:
        """A row for each series."""
        return pd.DataFrame(
            {"series": name, "order": each.order, "seasonal_order": each.seasonal_order, "aic": each.aic}
            | {"note": each.note or each.season_note}
            for name, each in self.items()
        )

    def __repr__(self) -> str:
        return str(self.summary().assign(series=list(map(printable, self))).to_string(index=False))

    def _repr_html_(self) -> str:
        table = self.summary().to_html(index=False, border=0, na_rep="", float_format="{:.2f}".format)
        return without_mathematics(f"{table}<p>Index by a series' name to see each step, and its charts.</p>")


def diagnose(prices: Prices, log: bool = False, seasonal: Seasonal = None) -> Diagnoses:
    """The Box-Jenkins analysis of each series, by name: its `order`, `seasonal_order`, `tests` and `charts`.

    `prices` is a long table `unique_id, ds, y`, a pandas series by date, or a file. `log` analyses the logarithms.
    A season is looked for in monthly and quarterly prices. `seasonal=True` looks for one in any (the week of daily
    prices, else the year), a number gives its length in steps, and False looks for none.

    A series that cannot be analysed gets a `note` and a warning. If none can, that is an `InputError`.
    """
    if not isinstance(log, bool | np.bool_):
        raise InputError(f"log cannot be {log!r}. Give log=True or log=False.")
    found = diagnose_each(long_table(prices), bool(log), seasonal)
    for each in found.values():
        if each.note:
            warnings.warn(each.note, StaplecastWarning, stacklevel=2)
    return found


def diagnose_each(prices: pd.DataFrame, log: bool, seasonal: Seasonal) -> Diagnoses:
    check_seasonal(seasonal)
    found = {name: SeriesDiagnosis(name, values, log, seasonal) for name, values in each_series(prices)}
    if all(each.note for each in found.values()):
        raise InputError(next(iter(found.values())).note)
    return Diagnoses(found)


def all_findings(diagnoses: Diagnoses) -> Findings:
    """For saving."""
    return combined({name: each._findings for name, each in diagnoses.items()})
