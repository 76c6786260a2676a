"""The configured sources, each with its module."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ..errors import StaplecastError
from ..privacy import without_addresses
from ..settings.sources import Source
from .batch import Batch, Failure, FetchContext
from .files import download_name, fetch_files, fetch_url
from .pihps import fetch_pihps, pihps_label
from .siskaperbapo import fetch_siskaperbapo, siskaperbapo_label
from .sp2kp import fetch_sp2kp, sp2kp_label

# Fetched in this order. Feeds come last because they read recent days again: if a file overruled them today,
# they would overrule it tomorrow.
_KINDS: dict[str, tuple[Callable[[Any, FetchContext], Iterator[Batch | Failure]], Callable[[Any], str]]] = {
    "files": (fetch_files, lambda source: source.path.name),
    "url": (fetch_url, download_name),
    "pihps": (fetch_pihps, pihps_label),
    "siskaperbapo": (fetch_siskaperbapo, siskaperbapo_label),
    "sp2kp": (fetch_sp2kp, sp2kp_label),
}


def fetch_all(sources: Sequence[Source], context: FetchContext) -> Iterator[Batch | Failure]:
    """A source that fails yields its cause, and the others go on."""
    for source in sorted(sources, key=lambda source: list(_KINDS).index(source.kind)):
        fetch, label = _KINDS[source.kind]
        try:
            yield from fetch(source, context)
        except (StaplecastError, OSError) as error:
            yield Failure.of(label(source), error)
        except Exception as error:  # what a site sends is not ours to foresee
            yield Failure(label(source), f"It could not be read ({without_addresses(repr(error))}).")
