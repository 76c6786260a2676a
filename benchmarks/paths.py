"""What the joint paths are worth on daily panels: a sum's coverage, crossing chances, and a week's index.

    python benchmarks/paths.py PANEL.parquet... [--effort quick]

A panel has the columns unique_id, ds and y. Each figure is over the origins of one fit's backtest, at which only
earlier errors are used. docs/briefing.md defines the figures.
"""

import argparse
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from staplecast.core.baskets.contents import Contents
from staplecast.core.baskets.index import Index
from staplecast.core.ceilings.crossing import Crossing
from staplecast.core.ensemble.paths import Sampler
from staplecast.core.ensemble.prospects import Prospect, prospects_of
from staplecast.core.pipeline.in_memory import staged
from staplecast.core.settings.briefing import Basket
from staplecast.core.settings.forecast import ForecastSettings

SAMPLER = Sampler(400, seed=0)
Prospects = Mapping[str, Prospect]


def inside(truth: float, paths: np.ndarray) -> bool:
    low, high = np.quantile(paths, [0.1, 0.9])
    return bool(low <= truth <= high)


def sums(prospects: Prospects) -> dict[str, float]:
    """The sum over all series and steps of each price as a share of its forecast, from each finished origin."""
    tracks, rng, hits = [each.track for each in prospects.values()], np.random.default_rng(0), []
    origins = max((track.origins for track in tracks), key=len)
    for day in origins[origins <= min(each.ds[-1 - each.track.ds.shape[1]] for each in prospects.values())]:
        rows = [(track, row) for track in tracks for row in np.flatnonzero(track.origins == day).tolist()]
        truth = sum(np.nansum(track.y[row] / track.yhat[row]) for track, row in rows)
        paths = np.stack([SAMPLER.paths(track, row) / track.yhat[row, :, None] for track, row in rows])
        hits.append([inside(truth, np.nansum(each, axis=(0, 1))) for each in (paths, rng.permuted(paths, axis=2))])
    return dict(zip(("sum cover", "if independent"), np.mean(hits, axis=0), strict=True)) | {"sums": len(hits)}


def crossing(prospects: Prospects) -> dict[str, float]:
    """Each series' ceiling is the 75th percentile of its prices in the year before its first origin."""
    trials, always = [], np.array(["NaT"], "datetime64[D]")
    for each in prospects.values():
        year = each.y[(each.ds <= each.track.origins[0]) & (each.ds > each.track.origins[0] - 365)]
        ceiling = np.nanquantile(year, [0.75], method="lower")
        trials += Crossing(each, always, always, ceiling).trials(SAMPLER, most=len(each.ds))
    chance, base_rate, crossed = np.array(trials, float).T
    briers = {"brier": np.mean((chance - crossed) ** 2), "base rate's": np.mean((base_rate - crossed) ** 2)}
    return briers | {"mean chance": chance.mean(), "crossed": crossed.mean(), "chances": len(trials)}


def index(prospects: Prospects) -> dict[str, float]:
    """A basket of all the series, with equal weights in its latest month."""
    names, month = list(prospects), str(max(each.ds[-1] for each in prospects.values()))[:7]
    basket = Basket(weights=dict.fromkeys(names, 100 / len(names)), month=month)
    contents = Contents(basket, "", names, names, np.array([*basket.weights.values()]), shopping=False)
    trials, figures = list(Index(contents, prospects).trials(SAMPLER)), {}
    for ahead in (1, 2):
        truth, naive, forecast = np.array([(t.truth, t.naive, t.forecast) for t in trials if t.ahead == ahead]).T
        figures[f"week {ahead}: mae over naive's"] = np.abs(forecast - truth).mean() / np.abs(naive - truth).mean()
        figures[f"week {ahead}: cover"] = np.mean([inside(t.truth, t.paths) for t in trials if t.ahead == ahead])
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("panels", nargs="+", type=Path)
    parser.add_argument("--effort", default="quick")
    arguments, figures = parser.parse_args(), {}
    for panel in arguments.panels:
        with staged(pd.read_parquet(panel), ForecastSettings(effort=arguments.effort, n_jobs=1)) as tables:
            prospects = prospects_of(tables.read, list(tables.read("summary")["unique_id"]))
        figures[panel.stem] = sums(prospects) | crossing(prospects) | index(prospects)
    print(pd.DataFrame(figures).round(3).to_string())


if __name__ == "__main__":
    main()
