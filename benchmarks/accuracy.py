"""Accuracy on daily panels, used as in production: fit once, then update and forecast at 24 cutoffs.

    python benchmarks/accuracy.py PANEL.parquet... [--effort quick] [--until DATE] [--leave-out]

A panel has the columns unique_id, ds and y. The cutoffs are 14 steps apart and end 14 steps before its last
date. --leave-out also scores the ensemble without each model in turn. docs/accuracy.md defines the figures.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import norm

from staplecast.core.arrays import Floats
from staplecast.core.backtest.ledger import replay
from staplecast.core.evaluation.assessment import Assessment
from staplecast.core.features.panel import panels_of
from staplecast.core.forecaster import Fitted, run_stages
from staplecast.core.models.registry import model_specs
from staplecast.core.pipeline import stages
from staplecast.core.results import Results
from staplecast.core.settings.forecast import ForecastSettings
from staplecast.core.tuning.fits import fits_by_series

STEPS, CUTOFFS = 14, 24


def without_each_model(fitted: Fitted, settings: ForecastSettings) -> Iterator[tuple[str, Results]]:
    (panel,) = panels_of(stages.lag_window(fitted.normalized.clean, settings))
    fits = fits_by_series(fitted.tuned.models)
    ledger = replay(panel, model_specs(settings), fits, fitted.tuned.ledger, may_drop=True, seed=0, n_jobs=1)
    for model in ledger.models[1:]:
        others = {name: made for name, made in ledger.changes.items() if name.partition("/")[0] != model}
        yield f"without {model}", Assessment(replace(ledger, changes=others), settings).results()


def issued(results: Results, known: pd.DataFrame, dates: pd.DatetimeIndex) -> pd.DataFrame:
    """One cutoff's forecasts, beside the naive forecast and the half-width of a Gaussian random walk."""
    held = known.ffill()
    rows = pd.MultiIndex.from_product([known.columns, dates], names=["unique_id", "ds"]).to_frame(index=False)
    rows["step"] = rows.groupby("unique_id").cumcount() + 1
    rows["naive"] = rows["unique_id"].map(held.iloc[-1])
    rows["walk"] = norm.ppf(0.9) * np.sqrt(rows["step"] * rows["unique_id"].map((held.diff() ** 2).mean()))
    rows["chance"] = rows["unique_id"].map(results.summary.set_index("unique_id")["spike_chance"])
    rows["base"] = rows["unique_id"].map((held.pct_change(STEPS).iloc[STEPS:] > 0.1).mean())
    forecasts = results.forecasts.sort_values("ds").astype({"ds": rows["ds"].dtype})
    return pd.merge_asof(rows.sort_values("ds"), forecasts, on="ds", by="unique_id")  # a holiday cutoff ends early


def figures(rows: pd.DataFrame) -> dict[str, float]:
    level = rows.groupby("unique_id")["y"].mean()

    def scaled(loss: pd.Series) -> float:
        return float((loss.groupby(rows["unique_id"]).mean() / level).mean())

    def winkler(low: Floats, high: Floats) -> float:
        return scaled(high - low + 10 * (rows["y"] - rows["y"].clip(low, high)).abs())

    error, naive, first = (rows["y"] - rows["yhat"]).abs(), (rows["y"] - rows["naive"]).abs(), rows["step"] == 1
    last = rows[rows["step"] == STEPS]
    spiked = last["y"] > 1.1 * last["naive"]
    return {
        "mae": scaled(error) / scaled(naive),
        "first": scaled(error[first]) / scaled(naive[first]),
        "interval": winkler(rows["lo_80"], rows["hi_80"])
        / winkler(rows.eval("naive - walk"), rows.eval("naive + walk")),
        "cover": rows["y"].between(rows["lo_80"] - 1e-6, rows["hi_80"] + 1e-6).mean(),
        "cover_95": rows["y"].between(rows["lo_95"] - 1e-6, rows["hi_95"] + 1e-6).mean(),
        "brier": ((last["chance"] - spiked) ** 2).mean() / ((last["base"] - spiked) ** 2).mean(),
    }


def measure(prices: pd.DataFrame, settings: ForecastSettings, leave_out: bool) -> None:
    wide = prices.pivot(index="ds", columns="unique_id", values="y").asfreq("D")
    wide = wide[wide.index.day_of_week.isin(prices["ds"].dt.day_of_week.unique())]
    fitted, forecasts = None, []
    for seen in range(len(wide) - CUTOFFS * STEPS, len(wide), STEPS):
        fitted = run_stages(prices[prices["ds"] <= wide.index[seen - 1]], settings, fitted)
        variants = [("staplecast", fitted.results), *(without_each_model(fitted, settings) if leave_out else [])]
        for name, results in variants:
            forecasts.append(issued(results, wide[:seen], wide.index[seen : seen + STEPS]).assign(variant=name))
    scored = pd.concat(forecasts).merge(prices, on=["unique_id", "ds"])
    table = {name: figures(rows) for name, rows in scored.groupby("variant", sort=False)}
    print(pd.DataFrame(table).T.to_string(float_format="%.3f"))
    ours = scored[scored["variant"] == "staplecast"]
    errors = ours[["yhat", "naive"]].sub(ours["y"], axis=0).abs().groupby(ours["unique_id"]).sum()
    ratios = (errors["yhat"] / errors["naive"]).fillna(1)
    print(f"Naive is beaten on {(ratios < 1).sum()} of {len(ratios)} series. Not on:")
    print(ratios[ratios >= 1].sort_values(ascending=False).to_string(float_format="%.3f", header=False), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("panels", nargs="+", type=Path)
    parser.add_argument("--effort", default="normal")
    parser.add_argument("--until", default="9999", help="ignore later prices: choose designs on early dates only")
    parser.add_argument("--leave-out", action="store_true")
    arguments = parser.parse_args()
    for panel in arguments.panels:
        print(f"\n{panel.stem}")
        prices = pd.read_parquet(panel).query("ds <= @arguments.until")
        measure(prices, ForecastSettings(horizon=STEPS, effort=arguments.effort), arguments.leave_out)


if __name__ == "__main__":
    main()
