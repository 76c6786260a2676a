"""The stages between reading and publishing. The flows and `Forecaster` call these same functions.

Each reads what the one before it left in `Tables`, and works through it a few shards at a time. An update also
reads the `Earlier` tuned models.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import threadpool_limits

from ...compute.cluster import on_cluster
from ...models.registry import model_specs
from ...settings.forecast import ForecastSettings
from .clean import Normalized, findings, normalize
from .forecasts import evaluate, in_order
from .searches import due_for_search, optimize
from .windows import lag_window

__all__ = [
    "Normalized",
    "due_for_search",
    "evaluate",
    "findings",
    "in_order",
    "lag_window",
    "normalize",
    "optimize",
    "tuning_key",
    "workers",
]

MODELS_VERSION = 1
"""Raise it when stored parameters stop meaning what they did. Workspaces then tune afresh, and lose nothing else."""


@contextmanager
def workers(settings: ForecastSettings) -> Iterator[None]:
    """Stages run inside this. BLAS keeps to one thread, since the shards and series already fill the cores."""
    with threadpool_limits(1), on_cluster(settings.cluster):
        yield


def tuning_key(settings: ForecastSettings) -> str:
    """Stored models hold only for settings with the same key."""
    decisive = settings.model_dump_json(include={"horizon", "effort", "country", "holidays", "drivers", "seed"})
    tuned = [spec.name for spec in model_specs(settings) if spec.name != "pretrained"]  # it can join at any time
    names = tuned, [file.name for file in settings.driver_files]
    return hashlib.sha256(repr((MODELS_VERSION, decisive, names)).encode()).hexdigest()[:16]
