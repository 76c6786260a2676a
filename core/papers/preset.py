"""What every paper's preset is made of, and how one runs over a table of prices."""

import logging
import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field

from ..errors import InputError, StaplecastWarning
from ..settings.section import Section
from .findings import Findings, combined

log = logging.getLogger(__name__)


def _from_commas(value: object) -> object:
    return [part.strip() for part in value.split(",")] if isinstance(value, str) else value


def _fractions(parts: int, given: Any) -> tuple[float, ...]:
    shares = [float(share) for share in (given.split(",") if isinstance(given, str) else given)]
    if len(shares) != parts:
        raise ValueError(f"this paper splits a series in {parts}, so give {parts} shares")
    if not all(0 < share < math.inf for share in shares):
        raise ValueError("give each part a positive share")
    return tuple(share / sum(shares) for share in shares)


Item = TypeVar("Item")
Several = Annotated[tuple[Item, ...], BeforeValidator(_from_commas), Field(min_length=1)]
"""A setting with one or more values, which the command line gives as `2,3,4`."""
Count = Annotated[int, Field(gt=0)]
TwoParts = Annotated[tuple[float, float], BeforeValidator(lambda given: _fractions(2, given))]
ThreeParts = Annotated[tuple[float, float, float], BeforeValidator(lambda given: _fractions(3, given))]
"""A split, as fractions or in any other proportion: `0.6,0.2,0.2` or `48,12,12`."""


class PaperSettings(Section):
    """Each preset adds the paper's settings, with the published values as defaults. `--split` sets `split`."""

    seed: int = Field(default=0, ge=0)
    n_jobs: int = 1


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

    def checked(self, values: Mapping[str, Any]) -> Settings:
        own = [name for name in self.settings.model_fields if name not in PaperSettings.model_fields]
        if unknown := sorted(set(values) - set(self.settings.model_fields)):
            raise InputError(f"This paper has no setting {unknown[0]!r}. Its settings are {', '.join(own)}.")
        return self.settings.checked(values, "Settings")

    def run(self, prices: pd.DataFrame, settings: Settings) -> Findings:
        """Study each series of a long table. One that does not suit the procedure is named and left out."""
        found, refusals = {}, []
        for name, rows in prices.dropna(subset="y").sort_values("ds").groupby("unique_id", observed=True):
            log.info("Studying %s: %s values", name, f"{len(rows):,}")
            try:
                found[str(name)] = self.study(rows.set_index("ds")["y"].astype(float).rename(name), settings)
            except Unsuited as reason:
                refusals.append(f"The series {name!r} {reason}")
        if not found:
            raise InputError(refusals[0] if refusals else "There are no prices to study. Check the file.")
        for refusal in refusals:
            warnings.warn(f"{refusal} It is left out.", StaplecastWarning, stacklevel=2)
        return self.summarise(combined(found))


def require(prices: pd.Series, at_least: int, *, nonzero: bool = False) -> None:
    """Refuse a series that is too short, never moves, or (for a percentage error) holds a zero."""
    if len(prices) < at_least:
        raise Unsuited(f"has {len(prices)} values, and the procedure needs {at_least}. Give it a longer range.")
    if prices.nunique() == 1:
        raise Unsuited("never changes, so there is nothing to fit. Choose another with --series.")
    if nonzero and (prices == 0).any():
        raise Unsuited("holds a zero, where a percentage error has no meaning. Narrow it with --start and --end.")


def split_at(count: int, fractions: Sequence[float]) -> list[int]:
    """Where each part but the last ends."""
    return [round(count * share) for share in np.cumsum(fractions)[:-1].tolist()]
