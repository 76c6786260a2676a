import re
from datetime import date

import numpy as np
import pandas as pd
import pytest

from staplecast.core.report import sentences
from staplecast.core.report.charts import some_steps
from staplecast.core.report.language import language
from staplecast.core.report.months import month_averages
from staplecast.core.report.outlook import outlook_of, ranked
from staplecast.core.report.page.evidence import pooled_evidence, series_evidence

from .conftest import RISING

EN, ID = language("en"), language("id")


@pytest.fixture(scope="module")
def outlook(publication):
    return outlook_of(publication)


def row_of(outlook, name):
    return outlook[outlook["unique_id"] == name].iloc[0].to_dict()


def test_a_likely_spike_or_a_large_rise_comes_first_and_a_fall_last(publication):
    figures = {"fall": (-0.2, 0), "flat": (0, 0.01), "near": (0.04, 0.24), "spike": (0, 0.3), "rise": (0.08, 0.1)}
    summary = publication.summary.head(5).assign(unique_id=list(figures), spike_threshold=0.1)
    summary[["change", "spike_chance"]] = list(figures.values())
    outlook = ranked(summary)
    assert list(outlook["unique_id"]) == ["rise", "spike", "near", "flat", "fall"]
    assert sentences.headline(outlook, EN) == "2 of 5 prices need attention"
    assert sentences.headline(outlook[1:], EN) == "1 of 4 prices needs attention"
    assert sentences.headline(outlook[2:], EN) == "No sharp rise is expected"


@pytest.mark.parametrize(
    ("horizon", "mean", "forecast", "beyond"), [(3, (6 * 110 + 3 * 140) / 9, 3, 13), (30, (660 + 16 * 140) / 22, 16, 0)]
)
def test_a_months_average_takes_known_days_and_the_forecast_only_within_the_month(horizon, mean, forecast, beyond):
    known, ahead = pd.bdate_range("2024-11-01", "2025-01-09"), pd.bdate_range("2025-01-10", periods=horizon)
    prices = pd.DataFrame({"unique_id": "a", "ds": known, "y": known.month.map({11: 1.0, 12: 100.0, 1: 110.0})})
    prices.loc[prices["ds"] == "2025-01-01", "y"] = np.nan
    forecasts = pd.DataFrame({"unique_id": "a", "ds": ahead, "yhat": np.where(ahead.month == 1, 140.0, 999.0)})
    summary = pd.DataFrame([{"unique_id": "a", "calendar": "daily:1111100", "origin": known[-1], "ds": ahead[-1]}])
    month = month_averages(summary, forecasts, prices).loc["a"]
    assert (month["month_mean"], month["month_change"]) == pytest.approx((mean, mean / 100 - 1))
    assert (month["days_known"], month["days_forecast"], month["days_beyond"]) == (6, forecast, beyond)


def test_only_daily_series_have_a_months_average(outlook):
    assert sentences.month_sentence(row_of(outlook, "Inflation"), EN) == ""
    sentence = sentences.month_sentence(row_of(outlook, RISING), EN)
    assert re.search(r"for June is .* above May\. .*known \(9\).*forecast \(3\)\. The month’s last 18 days", sentence)


def test_the_forecast_is_put_in_words_in_each_languages_formats(outlook):
    figures = {"last_y": 12500, "yhat": 13125.4, "change": 0.05, "lo_80": 12000, "hi_80": 14000, "spike_chance": 0.004}
    row = row_of(outlook, RISING) | figures | {"spike_threshold": 0.025}
    assert sentences.forecast_sentence(row, 80, EN) == (
        "The price is expected to rise 5.0%, from 12,500 to 13,125, by 12\xa0June 2025. "
        "Its 80% range for that date is 12,000 to 14,000. The chance of a rise of more than 2.5% is <1%."
    )
    assert "naik 5,0%, dari 12.500 menjadi 13.125 pada 12\xa0Juni 2025" in sentences.forecast_sentence(row, 80, ID)


def test_only_a_significant_gain_is_said_to_have_beaten_the_same_as_today(outlook):
    row = row_of(outlook, RISING)
    said = {verdict: sentences.record_sentence(row | {"verdict": verdict}, EN) for verdict in sentences.VERDICTS}
    assert [verdict for verdict, sentence in said.items() if "has beaten" in sentence] == ["beats naive"]
    assert "has not been tested" in sentences.record_sentence(row_of(outlook, "New"), EN)


def test_quality_notes_count_each_fault_in_either_language(publication):
    assert sentences.quality_notes(publication, EN)["Rice | Malang"] == [
        "The last usable price is from 8\xa0June 2025, one step behind the latest date.",
        "2 dates have no price.",
        "One doubted price was left out.",
    ]
    assert sentences.quality_notes(publication, ID)["Rice | Malang"][1] == "Data harga kosong pada 2 tanggal."


def test_both_languages_have_the_same_phrases_with_the_same_blanks():
    def blanks(words):
        phrases = {(table, name): text for table in words.words for name, text in words.words[table].items()}
        return {key: set(re.findall(r"{\w+}", str(text))) for key, text in phrases.items() if key[1][-4:] != "_one"}

    assert blanks(EN) == blanks(ID)


def test_numbers_have_no_negative_zero_and_unknowns_are_a_dash():
    assert [ID.number(value, 1) for value in (-1234.56, -0.01, np.nan)] == ["−1.234,6", "0,0", "–"]
    assert ID.date(date(2025, 8, 17), short=True) == "17\xa0Agu 2025"


@pytest.mark.parametrize("horizon", [1, 2, 6, 7, 14, 30, 365, 1000])
def test_thinned_steps_keep_the_first_and_the_last(horizon):
    kept = list(some_steps(pd.DataFrame({"unique_id": "a", "step": range(1, horizon + 1)}), 7)["step"])
    assert (kept[0], kept[-1], len(kept)) == (1, horizon, min(horizon, 7))


def test_pooled_coverage_is_that_of_all_the_backtests_points_on_one_calendar(publication, outlook):
    pooled = pooled_evidence(publication, outlook)
    points = publication.table("backtest").query("unique_id != 'Inflation'")
    inside = points["y"].between(points["lo_80"], points["hi_80"]).groupby(points["step"]).mean()
    assert list(pooled["by_step"].query("unique_id == 'day'")["cover_80"]) == pytest.approx(list(inside), abs=1e-5)


def test_tuned_parameters_show_settings_and_leave_out_what_was_learned(publication, altered, outlook):
    order = '{"p":2,"d":1,"q":0,"P":1,"D":0,"Q":0,"season":5,"coefficients":[0.1]}'
    params = f'{{"members":[{order}],"vectors":[[{"-1e-05," * 50}1]],"C":0.12345,"seasonal":true}}'
    models = publication.table("models", series=[RISING]).head(1).assign(params=params)
    settings = series_evidence(altered(models=models), [RISING], outlook, ID)["tuned"]["settings"].item()
    assert settings.replace("\xa0", " ") == "ARIMA(2,1,0)(1,0,0)[5]; C = 0,123; seasonal = ya"
