"""The kinds of setting that the presets have, and what is said of a mistaken one."""

import difflib
import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Annotated, Any, Self, TypeVar

from pydantic import BeforeValidator, Field, ValidationError

from ..errors import InputError
from ..settings.section import Section

Spelling = Callable[[str, Any], str]
"""How the user would give a setting a value."""

_PARTS = {2: ("training and test", (80, 20)), 3: ("training, validation and test", (60, 20, 20))}
_KINDS = {"integer": "a whole number", "number": "a number", "boolean": "true or false"}
_LIMITS = {"minimum": "at least", "exclusiveMinimum": "greater than", "maximum": "at most"}


def _values(given: object) -> list[Any]:
    if isinstance(given, str):
        return [part.strip() for part in given.split(",")]
    return list(given) if isinstance(given, Iterable) else [given]


def _fractions(given: object) -> tuple[float, ...]:
    try:
        shares = [float(share) for share in _values(given)]
    except TypeError as error:  # pydantic reports only a ValueError
        raise ValueError(error) from None
    if not all(0 < share < math.inf for share in shares):
        raise ValueError("a share is not positive")
    return tuple(share / sum(shares) for share in shares)


Item = TypeVar("Item")
Several = Annotated[tuple[Item, ...], BeforeValidator(_values), Field(min_length=1)]
"""A setting with one or more values, which the command line gives as `2,3,4`."""
Count = Annotated[int, Field(ge=1)]
TwoParts = Annotated[tuple[float, float], BeforeValidator(_fractions)]
ThreeParts = Annotated[tuple[float, float, float], BeforeValidator(_fractions)]
"""A split, as fractions or in any other proportion: `0.6,0.2,0.2` or `48,12,12`."""


def as_keyword(name: str, value: Any) -> str:
    return f"{name}={value!r}"


def as_flag(name: str, value: Any) -> str:
    text = ",".join(map(str, value)) if isinstance(value, tuple) else str(value).lower()
    return f"--{name.replace('_', '-')} {text}" if name in ("split", "seed", "n_jobs") else f"--set {name}={text}"


class PaperSettings(Section):
    """Each preset adds the paper's settings, with the published values as defaults."""

    seed: int = Field(default=0, ge=0)
    n_jobs: int = 1

    @classmethod
    def given(cls, values: Mapping[str, Any], spelled: Spelling = as_keyword) -> Self:
        """Each mistake is answered with the right form, as `spelled` writes it."""
        if unknown := [name for name in values if name not in cls.model_fields]:
            raise InputError(cls._no_such_setting(unknown[0], spelled))
        try:
            settings = cls.model_validate(values)
            wrong = [] if settings.n_jobs else ["n_jobs"]
        except ValidationError as error:
            wrong = list(dict.fromkeys(str(fault["loc"][0]) for fault in error.errors()))
        if wrong:
            explained = partial(cls._right_form, spelled=spelled)
            raise InputError(" ".join(f"{name} cannot be {values[name]!r}. {explained(name)}" for name in wrong))
        return settings

    @classmethod
    def _no_such_setting(cls, name: str, spelled: Spelling) -> str:
        own = [each for each in cls.model_fields if each not in PaperSettings.model_fields]
        said = f"This paper has no setting {name!r}. Its settings are {', '.join(own)}."
        if name in ("series", "start", "end"):
            remedy = f"--{name}" if spelled is as_flag else f"read_prices(prices, {name}=...)"
            return f"{said} Choose the {name} with {remedy}."
        if name == "split":
            return f"{said} It holds nothing out, so leave the split away."
        near = difflib.get_close_matches(name, list(cls.model_fields), n=1)
        return f"{said} For {near[0]}: {cls._right_form(near[0], spelled)}" if near else said

    @classmethod
    def _right_form(cls, name: str, spelled: Spelling) -> str:
        schema, example = cls.model_json_schema()["properties"][name], cls.model_fields[name].default
        schema = schema.get("anyOf", [schema])[0]
        if name == "split":
            parts, example = _PARTS[schema["maxItems"]]
            wanted = f"{len(example)} shares, each positive, for this paper's {parts} parts"
        elif name == "n_jobs":
            wanted, example = "a number of workers, or -1 for every core", 2
        elif schema["type"] == "array":
            wanted = f"one or more values, each {_described(schema['items'])}"
        else:
            wanted = _described(schema)
        return f"Give {wanted}, such as {spelled(name, example)}."


def _described(schema: Mapping[str, Any]) -> str:
    limits = " and ".join(f"{words} {schema[key]:g}" for key, words in _LIMITS.items() if key in schema)
    return _KINDS[schema["type"]] + (f" that is {limits}" if limits else "")
