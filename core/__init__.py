"""staplecast's Python interface. The names here are public; every module below is internal."""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import InputError, StaplecastError, StaplecastWarning

if TYPE_CHECKING:
    from .forecaster import Forecaster
    from .papers.diagnose import diagnose
    from .papers.study import paper
    from .prices.reading import read_prices
    from .search.minimize import minimize

__all__ = [
    "Forecaster",
    "InputError",
    "StaplecastError",
    "StaplecastWarning",
    "diagnose",
    "minimize",
    "paper",
    "read_prices",
]

# Imported on first use, so that `staplecast --help` loads no pandas and `staplecast read` no Numba.
_HOMES = {
    "Forecaster": ".forecaster",
    "diagnose": ".papers.diagnose",
    "minimize": ".search.minimize",
    "paper": ".papers.study",
    "read_prices": ".prices.reading",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    """So that a notebook completes the names that are not imported yet."""
    return sorted({*globals(), *__all__})
