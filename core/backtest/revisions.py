"""Where an update must start: the earliest step at which a group's prices are new, revised or gone.

Each run keeps a digest of every step of every group. Comparing two runs' digests finds whatever changed the
models' inputs, be it an import, an edit, a doubt that was settled or a series that came or went.
"""

import numpy as np
import pandas as pd

from ..compute.parallel import scrambled, seed_for
from ..features.panel import Panel
from ..models.sampling import sampling_weights

EVER, NEVER = -(2**40), 2**40
"""Steps before and after all others."""
_COLUMNS = {"calendar": "str", "group": int, "step": int, "digest": int, "origins": int, "weight": float}
NO_DIGESTS = pd.DataFrame(columns=list(_COLUMNS)).astype(_COLUMNS)


def step_digests(panel: Panel, group: int) -> pd.DataFrame:
    """calendar, group, step, digest; and for the pooled models' samples, the step's `origins` and their `weight`."""
    seeds = np.array([seed_for(0, *labels) for labels in zip(panel.names, panel.commodities, strict=True)], np.uint64)
    mixed = scrambled(seeds) + np.isnan(panel.prices)
    for values in (panel.z, *(values for name, values in panel.features.items() if name.startswith("driver_"))):
        mixed = scrambled(mixed ^ values.astype(float, copy=False).view(np.uint64))
    weights = sampling_weights(panel)
    columns = {
        "step": panel.first_step + np.arange(len(panel)),
        "digest": np.where(np.isnan(panel.z), 0, mixed).sum(axis=1).view(np.int64),
        "origins": (weights > 0).sum(axis=1),
        "weight": weights.sum(axis=1),
    }
    return pd.DataFrame({"calendar": panel.calendar.code, "group": group} | columns)


def first_changes(digests: pd.DataFrame, before: pd.DataFrame | None) -> dict[int, int]:
    """For each group of one calendar, the first step that differs. A group that is as it was is left out."""
    if before is None or before.empty:
        return dict.fromkeys(digests["group"].unique().tolist(), EVER)
    differing = pd.concat([digests, before]).drop_duplicates(["group", "step", "digest"], keep=False)
    return dict(differing.groupby("group")["step"].min().items())
