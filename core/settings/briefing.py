"""The tables behind the weekly briefing: [[ceilings]], [grades], [[baskets]] and [brief]."""

import re
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from .section import AnchoredPath, Section

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
Places = Annotated[tuple[str, ...], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]
"""Each is a place, a pattern with `*`, or a zone of [zones]. None at all means everywhere."""
Amount = Annotated[float, Field(ge=0, allow_inf_nan=False)]


def _iso_date(value: object) -> object:
    if isinstance(value, str) and not re.fullmatch(r"\d{4}-\d\d-\d\d", value):
        raise ValueError("write the date as 2026-01-05")
    return value


Day = Annotated[date, BeforeValidator(_iso_date)]


class Ceiling(Section):
    """One ceiling or reference price, or a `file` of them."""

    commodity: str | None = None
    price: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    places: Places = ()
    start: Day | None = None
    end: Day | None = None
    """The last day on which it holds."""
    file: AnchoredPath | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not all(bool(given) != bool(self.file) for given in (self.commodity, self.price)):
            raise ValueError("give each [[ceilings]] a commodity and a price, or else a file")
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"a ceiling's start, {self.start}, is after its end, {self.end}. Swap them")
        return self


class Grades(Section):
    """How a gap to a ceiling is graded. Agencies publish no such percentages, so no default is official."""

    watch: float = Field(default=0.05, ge=0, lt=1)
    """From this share below the ceiling."""
    intervene: float = Field(default=0.05, ge=0, lt=1)
    """From more than this share above it."""
    alert: float = Field(default=0.5, gt=0, le=1)
    """Alert when the chance of crossing it reaches this."""


class Basket(Section):
    name: str = Field(default="IPH", min_length=1)
    places: Places = ()
    weights: dict[str, Amount] = Field(default_factory=dict)
    """In per cent, by commodity. They may cover only part of the basket."""
    quantities: dict[str, Amount] = Field(default_factory=dict)
    """A shopping list, in the units in which the prices are quoted."""
    file: AnchoredPath | None = None
    """A table of either."""
    month: str | None = None
    """The month in which the weights hold, such as 2026-03."""
    first_days: tuple[Day, ...] = ()
    """Each replaces the first day of the month that would begin nearest to it."""

    @field_validator("month", mode="before")
    @classmethod
    def _year_and_month(cls, month: object) -> object:
        if month is not None and not re.fullmatch(r"(19|20)\d\d-(0[1-9]|1[0-2])", str(month)):
            raise ValueError('give the year and the month, such as "2026-03"')
        return month

    @model_validator(mode="after")
    def _one_list(self) -> Self:
        if sum(map(bool, (self.weights, self.quantities, self.file))) != 1:
            raise ValueError(f"give the basket {self.name!r} one of weights, quantities and file")
        if self.weights and not self.month:
            raise ValueError(f'give the basket {self.name!r} the month in which its weights hold: month = "2026-03"')
        return self


class BriefSettings(Section):
    title: str = Field(default="", max_length=80)
    """Who sends it, such as TPID Kota Batu."""
    places: Places = ()
    weekday: Weekday | None = None
    """The day on which a run sends it to the `notify` addresses. By default it is not sent."""

    @field_validator("weekday", mode="before")
    @classmethod
    def _any_case(cls, weekday: object) -> object:
        return (weekday.strip().lower() or None) if isinstance(weekday, str) else weekday
