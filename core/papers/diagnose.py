"""The Box-Jenkins analysis of every series in a table."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..errors import InputError
from ..models.box_jenkins.diagnosis import Diagnosis
from ..text import printable
from .box_jenkins import diagnosed, findings_of
from .output import as_text
from .preset import Unsuited


@dataclass(frozen=True)
class SeriesReport:
    name: str
    count: int
    log: bool
    diagnosis: Diagnosis | None
    note: str = ""
    """Why there is no diagnosis."""

    def as_plain_data(self) -> dict[str, Any]:
        nothing: dict[str, Any] = {"adf_p": None, "order": None, "aic": None, "candidates": []}
        found = self.diagnosis.as_plain_data() if self.diagnosis else nothing
        return {"unique_id": self.name, "count": self.count, "log": self.log, "note": self.note} | found

    def as_text(self) -> str:
        heading = f"{printable(self.name)}: {self.count:,} values, in {'logs' if self.log else 'price units'}"
        return as_text(heading, findings_of(self.diagnosis)) if self.diagnosis else self.note


def diagnose_each(prices: pd.DataFrame, *, log: bool) -> list[SeriesReport]:
    """A series that cannot be analysed gets a note in place of a diagnosis, unless none can."""
    series = prices.dropna(subset="y").sort_values("ds").groupby("unique_id", observed=True)["y"]
    reports = [_report(str(name), values, log) for name, values in series]
    if not any(report.diagnosis for report in reports):
        raise InputError(reports[0].note if reports else "There are no prices to analyse. Check the file.")
    return reports


def _report(name: str, prices: pd.Series, log: bool) -> SeriesReport:
    try:
        return SeriesReport(name, len(prices), log, diagnosed(prices, log=log))
    except Unsuited as reason:
        return SeriesReport(name, len(prices), log, None, f"The series {name!r} {reason}")
