"""A shard's lag window as a Parquet file: a row for each series and step, the steps ahead included.

Every series has a row for every step of the shard, so a column is the panel's array as it lies in memory.
"""

import json
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..arrays import Floats
from ..features.panel import Panel
from ..prices.calendars import Calendar
from .files import damaged, write_whole

_LABELS = b"staplecast.panel"


def save_panel(path: Path, panel: Panel) -> None:
    steps, count = len(panel) + panel.horizon, len(panel.names)

    def column(values: Floats) -> Floats:
        long = np.full((count, steps), np.nan, values.dtype)
        long[:, : len(values)] = values.T
        return long.ravel()

    keys = {
        "unique_id": pa.DictionaryArray.from_arrays(np.repeat(np.arange(count, dtype=np.int32), steps), panel.names),
        "ds": np.tile(panel.dates(np.arange(steps)), count),
    }
    arrays = {"y": panel.prices, "z": panel.z, "scale": panel.scale} | panel.features | panel.ahead
    labels = [panel.calendar.code, panel.names, panel.commodities, panel.first_step, panel.horizon]
    metadata = {_LABELS: json.dumps([*labels, list(panel.features), list(panel.ahead)])}
    table = pa.table(keys | {name: column(values) for name, values in arrays.items()}, metadata=metadata)
    # Computed floats hardly shrink, and trying is most of the cost of writing.
    plain = {"use_dictionary": list(keys), "compression": "none", "write_statistics": False}
    write_whole(path, lambda partial: pq.write_table(table, partial, **plain))


def read_panel(path: Path, *, features: bool) -> Panel:
    """Without `features`, only the prices, `z` and its scale."""
    try:
        with pq.ParquetFile(path) as file:
            code, names, commodities, first_step, horizon, *inputs = json.loads(file.schema_arrow.metadata[_LABELS])
            past, ahead = inputs if features else ([], [])
            table = file.read(["y", "z", "scale", *past, *ahead], use_threads=False)
    except (pa.ArrowException, OSError) as error:
        raise damaged(path, error) from None

    def wide(name: str, end: int | None = -horizon) -> Floats:
        return np.array(table[name].to_numpy().reshape(len(names), -1)[:, :end]).T

    arrays = wide("y"), wide("z"), wide("scale")
    lag_window, known = {name: wide(name) for name in past}, {name: wide(name, None) for name in ahead}
    return Panel(Calendar.parse(code), names, commodities, first_step, horizon, *arrays, lag_window, known)
