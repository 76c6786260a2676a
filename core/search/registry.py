"""The searches by name. A new one is a file and a line here."""

from ..errors import InputError
from .ants import Ants
from .crow import Crow
from .evolution import Evolution
from .firefly import Firefly
from .grid import Grid
from .optimizer import Search
from .random import Random

SEARCHES: dict[str, Search] = {
    "crow": Crow,
    "firefly": Firefly,
    "evolution": Evolution,
    "ants": Ants,
    "grid": Grid,
    "random": Random,
}


def search_named(name: str) -> Search:
    if not isinstance(name, str) or name not in SEARCHES:
        raise InputError(f"there is no search called {name!r}. Choose from {', '.join(SEARCHES)}.")
    return SEARCHES[name]
