"""The peers' ARIMA order searches, for benchmarks/arima.py. Runs in the environment of requirements.txt.

Reads a JSON list of {"y": values, "d": differences}, and prints each peer's CPU seconds and AICs as JSON.
"""

import json
import sys
import time
import warnings

import numpy as np
import pmdarima
from statsforecast.models import AutoARIMA


def by_statsforecast(y: np.ndarray, d: int) -> float:
    return float(AutoARIMA(d=d, seasonal=False).fit(y).model_["aic"])


def by_pmdarima(y: np.ndarray, d: int) -> float:
    return float(pmdarima.auto_arima(y, d=d, seasonal=False, error_action="ignore").aic())


def main() -> None:
    warnings.simplefilter("ignore")
    series = [(np.array(each["y"]), each["d"]) for each in json.load(sys.stdin)]
    results = {}
    for name, search in {"statsforecast": by_statsforecast, "pmdarima": by_pmdarima}.items():
        search(series[0][0][:100], series[0][1])  # loads what is loaded lazily
        started = time.process_time()
        aics = [search(y, d) for y, d in series]
        results[name] = {"seconds": time.process_time() - started, "aic": aics}
    json.dump(results, sys.stdout)


if __name__ == "__main__":
    main()
