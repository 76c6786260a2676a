"""staplecast's accuracy, used as in production: fit once, then update and forecast at each cutoff.

    python benchmarks/accuracy.py FOLDER [--cases CASE...] [--effort quick] [--practice] [--without MODEL...]

docs/accuracy.md names the panels and defines the figures.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import pandas as pd
from cases import Case, command_line, report

from staplecast.core import Forecaster
from staplecast.core.models.registry import MODELS, model_specs
from staplecast.core.settings.forecast import ForecastSettings


def forecasts(
    case: Case, cutoffs: Iterable[tuple[pd.DataFrame, pd.DatetimeIndex]], **settings: Any
) -> Iterator[pd.DataFrame]:
    forecaster, seen = Forecaster(case.horizon, country=case.country, **settings), None
    for past, _ in cutoffs:
        prices = past.stack().dropna().rename("y").reset_index()
        if case.history or seen is None:
            forecaster.fit(prices)
        else:
            forecaster.update(prices[prices["ds"] > seen])
        seen = past.index[-1]
        yield forecaster.predict().assign(system="staplecast")


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--effort", default="normal")
    parser.add_argument("--without", nargs="+", choices=MODELS, default=[], metavar="MODEL", help="leave these out")
    arguments = parser.parse_args()
    usual = [spec.name for spec in model_specs(ForecastSettings(effort=arguments.effort))]
    models = [name for name in usual if name not in arguments.without]
    report(arguments, partial(forecasts, effort=arguments.effort, models=models))


if __name__ == "__main__":
    main()
