"""The presets by name. Each is the `PRESET` of its module, imported only when it is asked for."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ..errors import InputError

if TYPE_CHECKING:
    from .preset import Preset

PAPERS = ("crow-svr", "firefly-arima", "evolution-linear", "ants-smoothing", "arima-lstm")


def preset_named(name: str) -> "Preset[Any]":
    if not isinstance(name, str):
        raise InputError(f'The paper\'s name comes first, as in paper("{PAPERS[0]}", prices).')
    if name not in PAPERS:
        raise InputError(f"There is no paper called {name!r}. Choose from {', '.join(PAPERS)}.")
    preset: Preset[Any] = import_module(f".{name.replace('-', '_')}", __package__).PRESET
    return preset
