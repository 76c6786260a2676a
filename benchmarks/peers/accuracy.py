"""statsforecast on the cases of benchmarks/accuracy.py. Runs in the environment of requirements.txt.

    python -m benchmarks.peers.accuracy FOLDER [--cases CASE...] [--practice]

Gaps are filled forward. The models are searched at every twelfth cutoff, or at each one where the history is cut
short, and between searches they are applied to the longer past as they are.
"""

import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from statsforecast.models import AutoARIMA, AutoETS, Theta

from ..cases import Case, command_line, report

SEARCH_EVERY = 12
COLUMNS = {"mean": "yhat", "lo-80": "lo_80", "hi-80": "hi_80"}


def searched(prices: np.ndarray, dates: pd.DatetimeIndex) -> dict[str, Any]:
    """The season is the week of daily prices, and otherwise the year. ARIMA's is too slow but on monthly ones."""
    days = (dates[1] - dates[0]).days
    season = 12 if days > 7 else 52 if days == 7 else dates.day_of_week.nunique()
    models = {"AutoARIMA": AutoARIMA(season_length=12 if days > 7 else 1)}
    models |= {"AutoETS": AutoETS(season_length=season), "Theta": Theta(season_length=season)}
    return {name: model.fit(prices) for name, model in models.items()}


def forecasts(case: Case, cutoffs: Iterable[tuple[pd.DataFrame, pd.DatetimeIndex]]) -> Iterator[pd.DataFrame]:
    fitted: dict[str, dict[str, Any]] = {}
    for number, (past, dates) in enumerate(cutoffs):
        tables = []
        for series, filled in past.dropna(axis=1, how="all").ffill().items():
            prices = filled.dropna().to_numpy()
            if case.history or number % SEARCH_EVERY == 0 or series not in fitted:
                fitted[series] = searched(prices, dates)
            for name, model in fitted[series].items():
                made = model.forward(y=prices, h=len(dates), level=[80])
                columns = {ours: np.asarray(made[theirs]) for theirs, ours in COLUMNS.items()}
                tables.append(pd.DataFrame({"unique_id": series, "ds": dates, "system": name} | columns))
        each = pd.concat(tables)
        median = each.groupby(["unique_id", "ds"], as_index=False)[list(COLUMNS.values())].median()
        yield pd.concat([each, median.assign(system="median")])


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # a sticky price draws a warning from every fit
    report(command_line(__doc__).parse_args(), forecasts)
