"""The [read] table: overrides for the reader's guesses, and the selection of series and dates."""

import calendar
import re
from datetime import date, datetime
from typing import Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from .section import Section


class ReadSettings(Section):
    sheet: str | None = None
    """A sheet's name, or its number from 1."""
    encoding: str | None = None
    layout: Literal["down", "across"] | None = None
    """The way that the dates run."""
    date_column: str | None = None
    """Here and below, a column is given by its heading, or by its number from 1."""
    value_column: tuple[str, ...] = ()
    key_columns: tuple[str, ...] = ()
    dayfirst: bool | None = None
    decimal: Literal[".", ","] | None = None
    series: tuple[str, ...] = ()
    """Each is a whole name, one part of a joined name, or a pattern with `*`."""
    start: date | None = None
    end: date | None = None
    layouts: dict[str, "ReadSettings"] = Field(default_factory=dict, exclude=True)
    """Choices between rival readings, by layout key. No digest holds them, lest an inbox's old files be read again."""

    @field_validator("sheet", "date_column", mode="before")
    @classmethod
    def _number_as_text(cls, value: object) -> object:
        return str(value) if isinstance(value, int) else value

    @field_validator("value_column", "key_columns", "series", mode="before")
    @classmethod
    def _one_or_many(cls, value: object) -> object:
        values = [value] if isinstance(value, str | int) else () if value is None else value
        return [str(item) for item in values] if isinstance(values, list | tuple) else values

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except LookupError:
            raise ValueError("give an encoding such as utf-8, utf-16 or cp1252") from None
        return encoding

    @field_validator("start", "end", mode="before")
    @classmethod
    def _whole_period(cls, value: object, info: ValidationInfo) -> object:
        """A year or a month stands for its first day in `start`, and for its last in `end`."""
        if isinstance(value, datetime):
            return value.date()
        if not (period := re.fullmatch(r"(\d{4})(?:-(0[1-9]|1[0-2]))?", str(value))):
            return value
        if info.field_name == "start":
            return date(int(period[1]), int(period[2] or 1), 1)
        year, month = int(period[1]), int(period[2] or 12)
        return date(year, month, calendar.monthrange(year, month)[1])

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"the start, {self.start}, is after the end, {self.end}. Swap them")
        return self
