"""Sends the joblib fan-out to a dask cluster. Work travels with its data, so workers need no shared disk."""

from collections.abc import Iterator
from contextlib import contextmanager

import joblib

from ..errors import InputError, StaplecastError

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 30
_QUIET = {"distributed.admin.large-graph-warning-threshold": "1TB"}  # a shard is sent with its task on purpose


@contextmanager
def on_cluster(address: str | None) -> Iterator[None]:
    """With no address, the work stays on this machine."""
    if not address:
        yield
        return
    try:
        import dask
        from distributed import Client
    except ImportError:
        raise InputError(
            "--cluster needs dask. Install staplecast's extra: pip install '.[dask]' in a clone."
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except ValueError as error:
        raise InputError(f"{address!r} is not a scheduler's address ({error}). Write it as tcp://host:8786.") from None
    except OSError:
        raise StaplecastError(
            f"No dask scheduler answered at {address} within {_CONNECT_SECONDS} s. "
            "Start one with `dask scheduler`, check the address, or leave out --cluster."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise StaplecastError(f"The scheduler has no workers. Start some with `dask worker {address}`.") from None
        with dask.config.set(_QUIET), joblib.parallel_config(backend="dask", client=client):
            yield
