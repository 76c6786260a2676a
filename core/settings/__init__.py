"""Settings: staplecast.toml, overridden by flags."""

import warnings
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from ..errors import InputError, StaplecastWarning
from .briefing import Basket, BriefSettings, Ceiling, Grades, Places
from .forecast import ForecastSettings
from .read import ReadSettings
from .refresh import RefreshSettings
from .report import ReportSettings
from .section import AnchoredPath, Section, SettingsError
from .sources import Source
from .toml import commented_table, read_toml

FILE_NAME = "staplecast.toml"


class Settings(Section):
    workspace: AnchoredPath = Path("workspace")
    read: ReadSettings = Field(default_factory=ReadSettings)
    forecast: ForecastSettings = Field(default_factory=ForecastSettings)
    sources: tuple[Source, ...] = ()
    refresh: RefreshSettings = Field(default_factory=RefreshSettings)
    report: ReportSettings = Field(default_factory=ReportSettings)
    units: dict[str, str] = Field(default_factory=dict)
    """By commodity or pattern, for files that give none. A later key overrules an earlier."""
    zones: dict[str, Places] = Field(default_factory=dict)
    ceilings: tuple[Ceiling, ...] = ()
    grades: Grades = Field(default_factory=Grades)
    baskets: tuple[Basket, ...] = ()
    brief: BriefSettings = Field(default_factory=BriefSettings)

    @field_validator("baskets")
    @classmethod
    def _named_apart(cls, baskets: tuple[Basket, ...]) -> tuple[Basket, ...]:
        if len({basket.name for basket in baskets}) < len(baskets):
            raise ValueError("two [[baskets]] have the same name. Give each its own")
        return baskets


def write_template(target: Path) -> None:
    target.write_bytes((files(__package__) / "template.toml").read_bytes())


def find_settings_file(given: Path | None) -> Path | None:
    """The file that was named, else the one in the current folder if it exists."""
    if given is None:
        return Path(FILE_NAME).resolve() if Path(FILE_NAME).is_file() else None
    if not given.is_file():
        raise InputError(f"There is no settings file at {given}. Check the path, or write one with `staplecast init`.")
    return given.resolve()


def load_settings(file: Path | None = None, overrides: Mapping[str, Any] | None = None) -> Settings:
    """`overrides` is shaped like the file, and its paths must be absolute."""
    file = find_settings_file(file)
    values = read_toml(file) if file else {}
    folder = file.parent if file else None
    if file:
        _check_file(file, values)
    for key, value in (overrides or {}).items():
        values[key] = values.get(key, {}) | value if isinstance(value, dict) else value
    return Settings.checked(values, "Options", folder)


def _check_file(file: Path, values: Mapping[str, Any]) -> None:
    text = file.read_text(encoding="utf-8-sig")
    try:
        Settings.checked(values, str(file), file.parent)
    except SettingsError as error:
        if cause := commented_table(text, error.keys):
            raise InputError(f"{file}: {cause}") from None
        raise
    if cause := commented_table(text, {"start"}):  # a source's key that is valid in the table above it too
        warnings.warn(f"{file}: {cause}", StaplecastWarning, stacklevel=1)
