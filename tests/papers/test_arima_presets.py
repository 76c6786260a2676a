"""The presets `firefly-arima` and `arima-lstm`."""

import numpy as np
import pandas as pd
import pytest

from staplecast.core.errors import InputError
from staplecast.core.papers import arima_lstm, firefly_arima

from ..models.test_arima_fit import synthetic

SMALL = {
    firefly_arima: {"fireflies": 8, "generations": 2, "highest_order": 2},
    arima_lstm: {"folds": 2, "epochs": "1,5", "batches": "8"},
}


def table_of(values):
    return pd.DataFrame({"unique_id": "a", "ds": pd.date_range("2010-01", periods=len(values), freq="MS"), "y": values})


def run(paper, values, **settings):
    return paper.PRESET.run(table_of(values), paper.PRESET.checked(SMALL[paper] | settings))


def real(shared, name, first, count):
    table = pd.read_csv(shared / "papers" / f"{name}.csv", parse_dates=["ds"])
    return table[table.ds >= first].head(count)


def test_the_fireflies_match_the_published_search_on_the_jakarta_index(shared):
    found = firefly_arima.PRESET.run(real(shared, "jkse_daily", "2013", 888), firefly_arima.FireflySettings())
    models = found.table(firefly_arima.COMPARISON).set_index("model")
    assert models.loc["firefly", "AIC"] <= -5542.6
    assert models.loc["firefly", "RMSE"] <= 49.48
    assert models.loc["naive", "RMSE"] == pytest.approx(49.90, abs=0.005)


def test_the_thesis_is_reproduced_on_palm_oil_without_its_leak(shared):
    settings = arima_lstm.ArimaLstmSettings(batches=(32,))
    found = arima_lstm.PRESET.run(real(shared, "palm_oil_monthly", "2003", 244), settings)
    assert found.table("Augmented Dickey-Fuller test")["p"].tolist() == pytest.approx([0.235, 3.04e-7], rel=0.005)
    candidates = found.table("Candidates").set_index("order")
    assert set(candidates.index) == {"(0,1,1)", "(1,1,0)", "(1,1,2)", "(2,1,1)"}
    assert candidates.loc["(1,1,2)", "value"].tolist() == pytest.approx([-0.6459, 1.2012, 0.5093], abs=0.005)
    chosen = found.table("Box-Jenkins model").iloc[0]
    assert (chosen["model"], round(chosen["AIC"], 2)) == ("ARIMA(1,1,2)", 1759.93)
    assert found.table("Residual tests")["p"][0] == pytest.approx(0.84, abs=0.005)
    assert found.table(arima_lstm.ERRORS)["test MAPE"].between(5, 6.5).all()
    assert found.tables[-1].frame["date"].tolist() == list(pd.date_range("2023-05", "2023-09", freq="MS"))


@pytest.mark.parametrize("paper", SMALL)
def test_two_workers_give_the_tables_of_one(paper):
    one, two = (run(paper, 100 + synthetic(0, 60), n_jobs=n_jobs) for n_jobs in (1, 2))
    assert all(a.frame.equals(b.frame) for a, b in zip(one.tables, two.tables, strict=True))


def test_with_a_split_the_fireflies_never_see_the_test_part():
    values = 100 + synthetic(0, 100)
    tables = [
        run(firefly_arima, each, split="80,20").table(firefly_arima.COMPARISON)
        for each in (values, np.append(values[:80], 2 * values[80:]))
    ]
    assert tables[0].drop(columns="test RMSE").equals(tables[1].drop(columns="test RMSE"))
    assert (tables[0]["test RMSE"] < tables[1]["test RMSE"]).all()


def test_no_model_of_the_thesis_foresees_a_random_walk():
    walk = 100 + synthetic(3, 150, ar=(1,), ma=(1,))
    errors = run(arima_lstm, walk, epochs="60", depth=2, lags=3).table(arima_lstm.ERRORS).set_index("model")
    assert errors["test RMSE"].min() > 0.9 * errors.loc["naive", "test RMSE"]


@pytest.mark.parametrize(
    ("paper", "values", "settings", "remedy"),
    [
        (firefly_arima, synthetic(0, 60, d=0), {}, "log=false"),
        (firefly_arima, np.arange(1.0, 11), {}, "longer range"),
        (arima_lstm, np.arange(1.0, 31), {}, "longer range"),
        (arima_lstm, np.arange(1.0, 61), {"split": "1000,1"}, "another split"),
        (arima_lstm, np.ones(60), {}, "never changes"),
    ],
)
def test_an_unsuited_series_is_refused_with_a_remedy(paper, values, settings, remedy):
    with pytest.raises(InputError, match=remedy):
        run(paper, values, **settings)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("paper", SMALL)
@pytest.mark.parametrize("values", [np.arange(1.0, 61), np.repeat([5.0, 6.0, 5.5], 20)], ids=["line", "steps"])
def test_a_degenerate_series_runs_without_warnings(paper, values):
    errors = run(paper, values).table(getattr(paper, "ERRORS", firefly_arima.COMPARISON))
    assert np.isfinite(errors.select_dtypes("number")).all(axis=None)
