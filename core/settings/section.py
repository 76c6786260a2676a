"""The base of every table in staplecast.toml."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError, ValidationInfo

from ..errors import InputError
from ..privacy import SECRET_KEYS, without_addresses


class SettingsError(InputError):
    keys: frozenset[str] = frozenset()
    """Those that are not settings where they stand."""


def _anchored(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path.cwd())
    return folder / path.expanduser()


AnchoredPath = Annotated[Path, AfterValidator(_anchored)]
"""A path that is relative to the settings file, and absolute once loaded."""


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, validate_default=True, hide_input_in_errors=True)

    @classmethod
    def checked(cls, values: Mapping[str, Any], where: str = "settings", folder: Path | None = None) -> Self:
        """Validate `values`, and explain what is wrong in the user's terms."""
        try:
            return cls.model_validate(values, context={"folder": folder or Path.cwd()})
        except ValidationError as error:
            faults = error.errors()
        refusal = SettingsError(f"{where}: " + "; ".join(map(_explain, faults)))
        refusal.keys = frozenset(str(fault["loc"][-1]) for fault in faults if fault["type"] == "extra_forbidden")
        raise refusal


def _explain(fault: Mapping[str, Any]) -> str:
    key = ".".join(str(part) for part in fault["loc"])
    if fault["type"] == "extra_forbidden":
        return f"'{key}' is not a setting. Check its spelling and its table; `staplecast init` lists them all"
    if fault["type"] == "missing":
        return f"'{key}' is missing. Add it"
    message = str(fault["msg"]).removeprefix("Value error, ")
    if key.rstrip(".0123456789").rpartition(".")[2] in SECRET_KEYS:
        return f"{key}: {message}"
    if not key or isinstance(fault["input"], dict):
        return message
    return f"{key} = {without_addresses(repr(fault['input']))}: {message}"
