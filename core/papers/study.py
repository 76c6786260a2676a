"""`paper`: one paper's procedure, from Python."""

from typing import Any

import pandas as pd

from .findings import Findings
from .notebook import ByName, Shown
from .preset import Prices, long_table
from .registry import preset_named


class Study(Shown, ByName[pd.DataFrame]):
    """The paper's tables by title, each with a first column that names the series; and its `charts`."""

    def __init__(self, source: str, settings: dict[str, Any], findings: Findings) -> None:
        Shown.__init__(self, source, findings)
        ByName.__init__(self, self.tables)
        self.source = source
        self.settings = settings
        """Every setting that was used, the published ones included."""
        self.flaws = findings.flaws


def paper(name: str, prices: Prices, **settings: Any) -> Study:
    """Run one paper's procedure as published, on each series, beside the naive forecast.

    `name` is "crow-svr", "firefly-arima", "evolution-linear", "ants-smoothing" or "arima-lstm". `prices` is a long
    table `unique_id, ds, y`, a pandas series by date, or a file. `settings` change the published ones, such as
    `split=(80, 20)` or `generations=20`; every paper also takes `seed` and `n_jobs`.
    """
    preset = preset_named(name)
    checked = preset.checked(settings)
    return Study(preset.source, checked.model_dump(), preset.run(long_table(prices), checked))
