import numpy as np
import pandas as pd
import pytest

from staplecast.core import Forecaster, InputError
from staplecast.core.ensemble.paths import Sampler, simulate
from staplecast.core.ensemble.tracks import tracks_of

from ..synthetic import table, walk
from .walks import SIZE, tables_of, walks


def wide(paths):
    return paths.pivot(index="path", columns=["unique_id", "ds"], values="y")


@pytest.fixture(scope="module")
def odd_market():
    rate = np.random.default_rng(1).normal(0, 0.4, 60).cumsum()
    series = [
        table(walk(120), "daily"),
        table(walk(80, 1, size=0.5), "wild and weekly", freq="W"),
        table(rate - rate[-1], "rate", freq="MS"),
        table([500] * 120, "constant"),
        table([10, 11, 12], "short", start="2022-04-30"),
    ]
    return Forecaster(4, models="naive", levels=(50, 90), country=None, n_jobs=1).fit(pd.concat(series))


def test_quantiles_are_the_published_intervals_on_any_calendar(odd_market):
    paths, published = odd_market.simulate(2000), odd_market.predict().set_index(["unique_id", "ds"])
    assert list(paths) == ["unique_id", "ds", "path", "y"]
    assert len(paths) == 2000 * len(published)
    for column, share in {"lo_90": 0.05, "lo_50": 0.25, "yhat": 0.5, "hi_50": 0.75, "hi_90": 0.95}.items():
        miss = paths.groupby(["unique_id", "ds"])["y"].quantile(share) - published[column]
        assert (miss.abs() <= 0.01 * (published["hi_90"] - published["lo_90"])).all()


def test_prices_stay_positive_a_rate_may_not_and_a_constant_stays_put(odd_market):
    paths = odd_market.simulate(2000).groupby("unique_id")["y"]
    assert paths.min()["wild and weekly"] > 0 > paths.min()["rate"]
    assert paths.min()["constant"] == paths.max()["constant"] == 500


def test_paths_follow_from_the_seed_and_not_from_the_other_series_asked_for(odd_market):
    every, alone = odd_market.simulate(7, seed=3), odd_market.simulate(7, seed=3, series="rate")
    pd.testing.assert_frame_equal(every[every["unique_id"] == "rate"].reset_index(drop=True), alone, check_exact=True)
    assert not alone.equals(odd_market.simulate(7, seed=4, series="rate"))


@pytest.mark.parametrize("mistake", [{"n": 0}, {"n": 2.5}, {"n": 10**8}, {"n": 5, "seed": -1}, {"n": 5, "series": "x"}])
def test_a_mistaken_request_is_explained(odd_market, mistake):
    with pytest.raises(InputError):
        odd_market.simulate(**mistake)


@pytest.mark.parametrize("correlation", [0.0, 0.8])
def test_paths_have_the_true_correlation_between_series_and_between_steps(correlation):
    paths = wide(simulate(*tables_of(walks(1500, 2, correlation)), 2000, 0))
    found = np.corrcoef(np.log(paths.to_numpy().T))
    assert found[7, 15] == pytest.approx(correlation, abs=0.12)
    assert found[1, 7] == pytest.approx(np.sqrt(2 / 8), abs=0.1)


def test_a_weekly_series_moves_with_a_daily_one():
    prices = walks(1400, 2, 0.95)
    daily = tables_of(prices[["item 0"]], horizon=14)
    weekly = tables_of(prices[["item 1"]].iloc[6::7], horizon=2, stride=1, size=SIZE * np.sqrt(7))
    paths = wide(simulate(*(pd.concat(pair) for pair in zip(daily, weekly, strict=True)), 1000, 0))
    assert paths["item 0"].iloc[:, -1].corr(paths["item 1"].iloc[:, -1]) > 0.7


def test_an_untested_series_moves_as_a_random_walk():
    forecasts, backtest = tables_of(walks(20, 1))
    found = np.corrcoef(np.log(wide(simulate(forecasts, backtest[:0], 4000, 0)).to_numpy().T))
    assert found[1, 7] == pytest.approx(np.sqrt(2 / 8), abs=0.06)


def test_paths_from_a_past_origin_ignore_all_that_came_later():
    prices = walks(200, 1)
    changed = prices.copy()
    changed.iloc[91:] *= np.random.default_rng(0).uniform(0.5, 2, (109, 1))
    before, after = (Sampler(50, 0).paths(next(tracks_of(*tables_of(each))), 30) for each in (prices, changed))
    np.testing.assert_array_equal(before, after)


def test_the_range_of_a_sum_over_series_and_days_covers_as_often_as_it_says():
    tracks, sampler = list(tracks_of(*tables_of(walks(2400, 5), horizon=6, stride=6))), Sampler(200, 0)
    joint, independent = [], []
    for origin in range(100, 300):
        paths = np.stack([sampler.paths(track, origin) for track in tracks])
        shuffled = np.random.default_rng(origin).permuted(paths, axis=2)
        truth = sum(track.y[origin].sum() for track in tracks)
        for hits, each in ((joint, paths), (independent, shuffled)):
            low, high = np.quantile(each.sum(axis=(0, 1)), [0.1, 0.9])
            hits.append(low <= truth <= high)
    assert np.mean(joint) == pytest.approx(0.8, abs=0.07)
    assert np.mean(independent) < 0.5
