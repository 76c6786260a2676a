"""The accuracy benchmark's cases, cutoffs and scores. It needs only pandas, so that a peer's script shares it."""

import argparse
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pandas as pd

PRACTICE_UNTIL = pd.Timestamp("2024-10-29")


@dataclass(frozen=True)
class Case:
    panel: str
    country: str | None
    horizon: int = 14
    spacing: int = 14
    cutoffs: int = 24
    history: int | None = None
    """The steps that a forecaster is given, afresh at each cutoff. None for all of them."""


_DAILY = {"pihps_national": "ID", "pihps_provinces": "ID", "surabaya": "ID", "dinoyo": "ID", "korea": None}
CASES = {name: Case(name, country) for name, country in _DAILY.items()}
CASES |= {f"{name}-short": Case(name, _DAILY[name], history=90) for name in _DAILY if name != "dinoyo"}
CASES |= {
    f"{name}-far": Case(name, _DAILY[name], horizon=60, cutoffs=20) for name in ("pihps_national", "surabaya", "korea")
}
CASES["srilanka_weekly"] = Case("srilanka_weekly", None, horizon=8, spacing=4)
CASES["palestine_monthly"] = Case("palestine_monthly", None, horizon=6, spacing=1)

System = Callable[[Case, Iterable[tuple[pd.DataFrame, pd.DatetimeIndex]]], Iterator[pd.DataFrame]]
"""Is handed, for each cutoff, the past (a row a step, a column a series) and the dates ahead. Answers each with a
table of unique_id, ds, yhat, lo_80, hi_80 and system."""


def gridded(prices: pd.DataFrame) -> pd.DataFrame:
    wide = prices.pivot(index="ds", columns="unique_id", values="y").astype(float).asfreq("D")
    part = "day" if prices["ds"].dt.day.nunique() == 1 else "day_of_week"
    return wide[getattr(wide.index, part).isin(getattr(prices["ds"].dt, part).unique())]


def steps_known(case: Case, wide: pd.DataFrame) -> range:
    """At each cutoff. The last leaves one horizon of prices to score."""
    last = len(wide) - case.horizon
    return range(last - (case.cutoffs - 1) * case.spacing, last + 1, case.spacing)


def outcomes(case: Case, wide: pd.DataFrame, system: System) -> pd.DataFrame:
    """Every forecast beside its price, the naive forecast and the half-width of a Gaussian random walk."""
    cutoffs = steps_known(case, wide)
    asked = [(wide[:known].tail(case.history or known), wide.index[known : known + case.horizon]) for known in cutoffs]
    found = []
    for known, (past, dates), made in zip(cutoffs, asked, system(case, iter(asked)), strict=True):
        held = wide[:known].ffill().tail(len(past))
        rows = wide.loc[dates].stack().dropna().rename("y").reset_index()
        rows["step"] = dates.get_indexer(rows["ds"]) + 1
        rows["naive"] = rows["unique_id"].map(held.iloc[-1])
        variance = rows["step"] * rows["unique_id"].map((held.diff() ** 2).mean())
        rows["walk"] = NormalDist().inv_cdf(0.9) * np.sqrt(variance)
        for _, own in made.astype(rows.dtypes[["unique_id", "ds"]]).sort_values("ds").groupby("system"):
            found.append(pd.merge_asof(rows, own, on="ds", by="unique_id"))  # after a holiday it ends a step early
            if found[-1]["yhat"].isna().any():
                raise SystemExit(f"A forecast from {past.index[-1]:%Y-%m-%d} is missing.")
    return pd.concat(found, ignore_index=True)


def figures(rows: pd.DataFrame) -> pd.Series:
    level = rows.groupby("unique_id")["y"].mean()

    def scaled(loss: pd.Series) -> float:
        return float((loss.groupby(rows["unique_id"]).mean() / level).mean())

    def winkler(low: pd.Series, high: pd.Series) -> float:
        return scaled(high - low + 10 * (rows["y"] - rows["y"].clip(low, high)).abs())

    error, naive, first = (rows["y"] - rows["yhat"]).abs(), (rows["y"] - rows["naive"]).abs(), rows["step"] == 1
    walk = winkler(rows["naive"] - rows["walk"], rows["naive"] + rows["walk"])
    return pd.Series(
        {
            "mae": scaled(error) / scaled(naive),
            "first": scaled(error[first]) / scaled(naive[first]),
            "interval": winkler(rows["lo_80"], rows["hi_80"]) / walk,
            "cover": rows["y"].between(rows["lo_80"] - 1e-6, rows["hi_80"] + 1e-6).mean(),
        }
    )


def command_line(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="holds PANEL.parquet, with the columns unique_id, ds and y")
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES), metavar="CASE", help="\n".join(CASES))
    parser.add_argument("--practice", action="store_true", help="earlier dates, on which to choose designs")
    return parser


def report(arguments: argparse.Namespace, system: System) -> None:
    tables = []
    for name in arguments.cases:
        case = CASES[name]
        wide = gridded(pd.read_parquet(arguments.folder / f"{case.panel}.parquet"))
        if arguments.practice:
            wide = wide[: steps_known(case, wide)[0]].loc[:PRACTICE_UNTIL]
        tables.append(outcomes(case, wide, system).groupby("system").apply(figures))
        print(f"\n{name}\n{tables[-1].to_string(float_format='%.3f')}", flush=True)
    print(f"\nThe mean\n{pd.concat(tables).groupby('system').mean().to_string(float_format='%.3f')}")
