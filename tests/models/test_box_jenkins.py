"""Identification, the procedure and `staplecast diagnose`."""

import json

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.stattools import acf, adfuller, pacf

from staplecast.core.models.arima.fit import fit_arima
from staplecast.core.models.arima.order import Order
from staplecast.core.models.box_jenkins.diagnosis import Diagnosis
from staplecast.core.models.box_jenkins.identify import Correlations
from staplecast.core.models.box_jenkins.model import least_squares_errors
from staplecast.core.models.box_jenkins.procedure import Candidate, box_jenkins

from .test_arima_fit import synthetic
from .test_arima_models import awkward_prices


def test_the_acf_and_pacf_equal_statsmodels():
    w = synthetic(0, d=0)
    found = Correlations.of(w)
    assert found.acf == pytest.approx(acf(w, nlags=24)[1:])
    assert found.pacf == pytest.approx(pacf(w, 24, "ywm")[1:])


def test_the_extended_acf_equals_that_from_tsay_and_tiaos_regressions():
    w = synthetic(0, 3000, ar=(1, -0.8), d=0)
    w -= w.mean()
    p, shocks = 1, []
    for q in range(-1, 2):  # each regression adds the earlier ones' residuals, the latest at lag 1
        columns = np.column_stack([np.roll(w, 1)] + [np.roll(each, lag + 1) for lag, each in enumerate(shocks[::-1])])
        slopes = np.linalg.lstsq(columns[p + q + 1 :], w[p + q + 1 :])[0]
        shocks.append(w - columns @ slopes)
        if q >= 0:
            expected = acf(w[1:] - slopes[0] * w[:-1])[q + 1]
            assert Correlations.of(w).esacf[p, q] == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("ar", "ma", "order"),
    [
        ((1,), (1,), (0, 1, 0)),
        ((1, -0.5, 0.4), (1,), (2, 1, 0)),
        ((1,), (1, 0.7), (0, 1, 1)),
        ((1, -0.7), (1, 0.6), (1, 1, 1)),
    ],
)
def test_the_procedure_mostly_finds_the_true_order(ar, ma, order):
    fits = [
        box_jenkins(synthetic(seed, 500, ar, ma), least_squares_errors, quick=True).chosen.fit for seed in range(10)
    ]
    assert sum(fit.order[:3] == order for fit in fits) >= 6


@pytest.mark.parametrize("d", range(3))
def test_the_series_is_differenced_until_it_is_stationary(d):
    assert box_jenkins(synthetic(1, 300, d=d), least_squares_errors, quick=True).chosen.fit.order.d == d


def test_an_overfit_is_kept_only_if_it_is_sound_and_lowers_the_aic():
    analyses = [box_jenkins(synthetic(seed, 120), least_squares_errors, quick=True) for seed in range(30)]
    kept = [each.chosen is not each.tentative for each in analyses]
    earned = [any(not o.objection and o.fit.aic < each.tentative.fit.aic for o in each.overfits) for each in analyses]
    assert kept == earned
    assert 0 < sum(kept) < len(kept)


def test_a_candidate_is_objected_to_for_a_unit_root_or_an_idle_term():
    noise, orders = synthetic(0, 300, ar=(1,), ma=(1,), d=0), [Order(0, 1, 1), Order(1, 0, 0), Order(1, 1, 0)]
    candidates = [Candidate(fit_arima(noise, order), np.array([0.1]), []) for order in orders]
    assert [each.objection for each in candidates] == ["a root near 1", "a weak term", ""]


def test_a_sound_candidate_that_fits_far_worse_is_not_chosen():
    analysis = box_jenkins(synthetic(0, 8000, ar=(1, -0.994), ma=(1,), d=0), least_squares_errors, quick=True)
    assert any(not each.objection for each in analysis.candidates)
    assert (analysis.chosen.fit.order.p, analysis.chosen.objection) == (1, "a root near 1")


def test_both_kinds_of_standard_error_agree_with_statsmodels_in_price_units():
    y = 50 + 3 * synthetic(2, 600, d=0)
    chosen = Diagnosis.of(y).analysis.chosen
    peak = [*np.roll(chosen.fit.coefficients, 1), chosen.fit.variance]
    theirs = np.roll(ARIMA(y, order=chosen.fit.order[:3]).filter(peak).bse[:-1], -1)
    assert chosen.standard_errors == pytest.approx(theirs, rel=0.01)
    assert least_squares_errors(chosen.fit, y) == pytest.approx(theirs, rel=0.15)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["one jump", "a jump at the end", "steady growth", "alternating", "signed"])
def test_the_diagnosis_of_an_awkward_series_is_valid_json(name):
    found = json.loads(json.dumps(Diagnosis.of(awkward_prices(24)[name]).as_plain_data(), allow_nan=False))
    assert found["order"] in [each["order"] for each in found["candidates"] + found["overfits"]]


@pytest.fixture
def price_file(tmp_path):
    columns = {"date": pd.date_range("2010-01", periods=150, freq="MS"), "flat": 7.0, "rice": 1000 + 10 * synthetic(1)}
    pd.DataFrame(columns).to_csv(tmp_path / "prices.csv", index=False)
    return tmp_path / "prices.csv"


@pytest.mark.parametrize("flags", [(), ("--log",)])
def test_diagnose_prints_an_object_for_each_series(cli, price_file, flags):
    code, out, _ = cli("diagnose", price_file, "--json", *flags)
    flat, rice = json.loads(out)
    y = (np.log if flags else np.asarray)(1000 + 10 * synthetic(1))
    assert (code, flat["order"], rice["unique_id"]) == (0, None, "rice")
    assert "never changes" in flat["note"]
    assert rice["adf_p"] == pytest.approx(adfuller(y, result_object=True).pvalue)
    assert rice["aic"] == pytest.approx(ARIMA(y, order=rice["order"]).fit().aic, abs=0.2)
    assert all({"order", "aic"} <= set(each) for each in rice["candidates"])


def test_diagnose_shows_every_step_as_text(cli, price_file):
    _, out, _ = cli("diagnose", price_file)
    steps = ["Dickey-Fuller", "PACF", "Extended sample ACF", "Candidates", "Overfitting", "Ljung-Box", "Jarque-Bera"]
    assert [step for step in steps if step not in out] == []


def test_diagnose_refuses_a_file_with_nothing_to_analyse(cli, price_file):
    code, out, err = cli("diagnose", price_file, "--series", "rice", "--end", "2010")
    assert (code, out) == (2, "")
    assert "longer range" in err
