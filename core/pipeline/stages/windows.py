"""The lag-window stage."""

from functools import partial

import pandas as pd

from ...backtest.revisions import NO_DIGESTS, step_digests
from ...compute.jobs import Waves
from ...features.panel import Panel
from ...features.windows import build_panel
from ...settings.forecast import ForecastSettings
from ..shards import Shard, by_group, divide, shards_of
from ..tables import Earlier, Tables

_Group = tuple[list[Shard], pd.DataFrame, dict[str, str]]


def lag_window(tables: Tables, settings: ForecastSettings, earlier: Earlier) -> None:
    """From "clean", a panel for each shard, and the tables "shards" and "digests"."""
    series = tables.read("series")
    commodities = dict(zip(series["unique_id"].tolist(), series["commodity"].tolist(), strict=True))
    division = divide(tables.read("quality"), commodities, earlier("shards", None))

    def load(shards: list[Shard]) -> _Group:
        names = [name for shard in shards for name in shard.names]
        return shards, tables.read("clean", names), {name: commodities[name] for name in names}

    groups = Waves("Lag window", by_group(shards_of(division)), settings.n_jobs)
    with tables.writing() as write:
        write("digests", NO_DIGESTS)
        for shards, panel, digests in groups.map(partial(_built, settings), load):
            for shard in shards:
                first = panel.names.index(shard.names[0])
                tables.put_panel(shard.number, panel.part(slice(first, first + len(shard.names))))
            write("digests", digests)
        write("shards", division)


def _built(settings: ForecastSettings, group: _Group) -> tuple[list[Shard], Panel, pd.DataFrame]:
    shards, clean, commodities = group
    panel = build_panel(clean, commodities, settings)
    return shards, panel, NO_DIGESTS if panel.too_short else step_digests(panel, shards[0].group)
