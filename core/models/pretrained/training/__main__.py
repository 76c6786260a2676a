"""Trains the pretrained network and its holiday curves. The same tables and seed give the same weights.

Each PATH is a price table that `staplecast read` can read, or a folder of such tables. Series named
"commodity | place" are also averaged over places. docs/pretrained.md has the command for the shipped weights.
"""

import argparse
import logging
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from ....errors import InputError
from ....prices.reading import read_prices
from ..weights import Weights
from .corpus import Market, markets_of, views_of
from .descent import UPDATES, train
from .examples import Examples, draw, quota
from .holiday_curves import fit_curves
from .synthetic import CALENDARS, inflated, synthetic_market

log = logging.getLogger(__name__)
_SYNTHETIC_SHARE = 0.14  # as many wholly synthetic examples, for each real one
_SYNTHETIC_SERIES = 1500
_INFLATED_SHARES = {True: 0.06, False: 0.2}  # by whether the prices are daily: inflation shows more over months


def trained(paths: Sequence[Path], until: np.datetime64, seed: int = 0, updates: int = UPDATES) -> Weights:
    """No price after `until` is used."""
    rng = np.random.default_rng(seed)
    markets = list(_markets(paths, until))
    parts = [part for market in markets for view in views_of(market, rng) for part in _examples(view, rng)]
    real = sum(len(part.targets) for part in parts)
    if not real:
        raise InputError("These tables have too few moving prices to learn from. Add tables, or move --until later.")
    each = int(np.ceil(_SYNTHETIC_SHARE * real / len(CALENDARS)))
    parts += [draw(synthetic_market(per_year, min(each, _SYNTHETIC_SERIES), rng), each, rng) for per_year in CALENDARS]
    log.info("Training on %d examples from real prices and %d synthetic ones", real, each * len(CALENDARS))
    layers = train(Examples.joined(parts), updates, rng)
    last = max(market.prices.index[-1] for market in markets)
    return Weights(layers, fit_curves(layers, markets, rng), min(until, np.datetime64(last, "D")))


def _markets(paths: Sequence[Path], until: np.datetime64) -> Iterator[Market]:
    for path in paths:
        for file in sorted(path.glob("[!.]*.*")) if path.is_dir() else [path]:
            table = read_prices(file)
            for market in markets_of(table[table["ds"] <= until]):
                log.info("%s: %d series, %s to %s", file.name, market.z.shape[1], *market.prices.index[[0, -1]].date)
                yield market


def _examples(market: Market, rng: np.random.Generator) -> Iterator[Examples]:
    if count := quota(market):
        yield draw(market, count, rng)
        yield draw(inflated(market, rng), int(np.ceil(count * _INFLATED_SHARES[market.per_year > 100])), rng)


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH")
    parser.add_argument("--out", type=Path, required=True, help="the file to write, such as weights.npz")
    parser.add_argument("--until", type=np.datetime64, default="today", help="leave out later prices (YYYY-MM-DD)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--updates", type=int, default=UPDATES)
    arguments = parser.parse_args(argv)
    if not arguments.out.parent.is_dir():
        parser.error(f"There is no folder {arguments.out.parent} to write to.")
    try:
        with threadpool_limits(1):  # the order of a sum, and so the weights, would depend on the number of threads
            weights = trained(arguments.paths, arguments.until.astype("M8[D]"), arguments.seed, arguments.updates)
    except InputError as error:
        parser.error(str(error))
    weights.save(arguments.out)


if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    main()
