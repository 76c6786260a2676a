"""statsforecast's four automatic models, fitted once with a weekly season, for benchmarks/speed.py.

Takes a long CSV and a number of workers. Runs in the environment of requirements.txt.
"""

import sys

import pandas as pd
from statsforecast import StatsForecast
from statsforecast.models import AutoARIMA, AutoCES, AutoETS, AutoTheta

if __name__ == "__main__":
    models = [model(season_length=7) for model in (AutoARIMA, AutoETS, AutoTheta, AutoCES)]
    prices = pd.read_csv(sys.argv[1], parse_dates=["ds"])
    print(StatsForecast(models, freq="D", n_jobs=int(sys.argv[2])).forecast(df=prices, h=14).to_csv())
