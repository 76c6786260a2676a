"""What every paper's preset is made of, and how one runs over a table of prices."""

import logging
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from ..errors import InputError, StaplecastWarning
from ..prices.reading import read_prices
from ..prices.table import checked_prices
from .findings import Findings, combined
from .settings import PaperSettings, Spelling, as_keyword

log = logging.getLogger(__name__)


Prices: TypeAlias = pd.DataFrame | pd.Series | str | PathLike[str]
Settings = TypeVar("Settings", bound=PaperSettings)


class Unsuited(Exception):
    """The procedure cannot run on this series. The message completes 'The series ...' with cause and remedy."""


@dataclass(frozen=True)
class Preset(Generic[Settings]):
    source: str
    """The paper's authors and title."""
    settings: type[Settings]
    study: Callable[[pd.Series, Settings], Findings]
    """The procedure, on one series' prices by date. Like the papers, it takes them as consecutive."""
    summarise: Callable[[Findings], Findings] = lambda findings: findings
    """Adds what spans the series, such as a mean."""

    def checked(self, values: Mapping[str, Any], spelled: Spelling = as_keyword) -> Settings:
        return self.settings.given(values, spelled)

    def run(self, prices: pd.DataFrame, settings: Settings) -> Findings:
        """Study each series of a long table. One that does not suit the procedure is named and left out."""
        found, refusals = {}, []
        for name, values in each_series(prices):
            log.info("Studying %s: %s values", name, f"{len(values):,}")
            try:
                found[name] = self.study(values, settings)
            except Unsuited as reason:
                refusals.append(f"The series {name!r} {reason}")
        if not found:
            raise InputError(refusals[0])
        for refusal in refusals:
            warnings.warn(f"{refusal} It is left out.", StaplecastWarning, stacklevel=3)
        return self.summarise(combined(found))


def long_table(prices: Prices) -> pd.DataFrame:
    """From what a user of Python has at hand."""
    if isinstance(prices, str | PathLike):
        return read_prices(prices)
    if isinstance(prices, pd.Series) and not pd.api.types.is_numeric_dtype(prices.index):
        name = "y" if prices.name is None else prices.name
        prices = pd.DataFrame({"unique_id": str(name), "ds": prices.index, "y": prices.to_numpy()})
    if not isinstance(prices, pd.DataFrame):
        raise InputError(
            "The prices need dates. Give a table with the columns unique_id, ds and y, a file's name, or "
            'a series such as pd.Series(values, pd.date_range("2020-01", periods=len(values), freq="MS")).'
        )
    return checked_prices(prices)


def each_series(prices: pd.DataFrame) -> Iterator[tuple[str, pd.Series]]:
    """Each name, with its prices by date."""
    known = prices.dropna(subset="y").sort_values("ds", kind="stable")
    if known.empty:
        raise InputError("There are no prices to study. Check the file or the table.")
    for name, rows in known.groupby("unique_id", observed=True):
        yield str(name), rows.set_index("ds")["y"].astype(float).rename(name)


def require(prices: pd.Series, at_least: int, *, nonzero: bool = False) -> None:
    """Refuse a series that is too short, never moves, or (for a percentage error) holds a zero."""
    if len(prices) < at_least:
        raise Unsuited(f"has {len(prices)} values, and the procedure needs {at_least}. Give it a longer range.")
    if prices.nunique() == 1:
        raise Unsuited("never changes, so there is nothing to fit. Choose another series.")
    if nonzero and (prices == 0).any():
        raise Unsuited("holds a zero, where a percentage error has no meaning. Choose a start and end that avoid it.")


def split_at(count: int, fractions: Sequence[float]) -> list[int]:
    """Where each part but the last ends."""
    return [round(count * share) for share in np.cumsum(fractions)[:-1].tolist()]
