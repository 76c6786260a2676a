import numpy as np
import pandas as pd
import pytest

from staplecast.core.papers import ants_smoothing, crow_svr, evolution_linear


def real_prices(shared, file):
    return pd.read_csv(shared / "papers" / file, parse_dates=["ds"])


def test_the_published_inflation_function_scores_as_printed_and_ours_reaches_the_optimum(shared):
    prices = real_prices(shared, "indonesia_inflation_monthly.csv").query("ds < '2009'")
    settings = evolution_linear.EvolutionSettings(lags=(2,), parents_per_gene=(10,), runs=1, generations=300)
    findings = evolution_linear.PRESET.run(prices, settings)
    published = findings.table("Percentage errors on the test part").iloc[2]
    figures = published[["last steps", "MAPE", "least", "greatest", "deviation"]].tolist()
    assert figures == pytest.approx([10, 6.54, 0.56, 15.12, 4.88], abs=0.005)
    grid = findings.table("MAPE of each setting")
    assert grid["exact optimum"].tolist() == pytest.approx([9.4875] * 2, abs=1e-4)
    assert grid["best training"].between(9.4874, 1.01 * 9.4875).all()


def test_tuning_helps_the_published_svr_and_naive_beats_both(shared):
    prices = real_prices(shared, "dinoyo_staples_daily.csv").query("unique_id == 'garlic' and ds < '2016'")
    one, two = (crow_svr.PRESET.run(prices, crow_svr.CrowSettings(iterations=3, n_jobs=n)) for n in (1, 2))
    errors = one.table(crow_svr.ERRORS).iloc[0]
    assert errors["naive MAPE"] < errors["tuned MAPE"] < errors["untuned MAPE"]
    assert one.table(crow_svr.ERRORS).equals(two.table(crow_svr.ERRORS))


def test_the_printed_error_favours_the_largest_weight_even_on_noise():
    values = pd.Series(10 + np.random.default_rng(0).normal(size=200))
    choices = ants_smoothing.study(values, ants_smoothing.AntsSettings()).table("The colony's choice")
    assert choices["colony's weight"].tolist() == choices["best weight"].tolist() == [0.9, 0.1]
    levels = pd.concat([pd.Series([values.mean()]), values]).ewm(alpha=0.1, adjust=False).mean().to_numpy()
    assert choices["SSE"][1] == pytest.approx(((values - levels[:-1]) ** 2).sum())


def test_a_small_colony_can_lock_in_on_a_worse_weight():
    values = np.random.default_rng(0).normal(size=50).cumsum()
    few = [ants_smoothing.AntsSettings(ants=3, seed=seed) for seed in range(10)]
    colonies = [ants_smoothing.release_colony(ants_smoothing.problem(values, "printed", s), s) for s in few]
    assert any(colony.agreed and colony.weight < 0.9 for colony in colonies)
