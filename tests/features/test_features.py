from datetime import date

import numpy as np
import pandas as pd
import pytest

from staplecast.core import InputError
from staplecast.core.features import rolling
from staplecast.core.features.drivers import join_drivers
from staplecast.core.features.holidays import holiday_dates, say_feasts
from staplecast.core.features.scaling import scaled, to_price
from staplecast.core.models.direct import SIGNED, everywhere, inputs, names_of, unit
from staplecast.core.settings.forecast import ForecastSettings

from ..synthetic import market, panel_of, table, walk


@pytest.mark.parametrize(
    ("freq", "steps", "horizon"),
    [("D", 900, 400), ("B", 700, 300), ("W", 200, 60), ("MS", 90, 30), ("SMS", 150, 30), ("QS", 40, 9)],
)
def test_no_input_at_an_origin_depends_on_a_later_value(freq, steps, horizon):
    prices = market(3, steps, freq=freq, start="2015-01-01").assign(rain=walk(3 * steps, 9))
    original = panel_of(prices, horizon=horizon, drivers="rain")
    names = names_of(original, (*SIGNED, "state_", "driver_"))
    for cut in np.linspace(0.6 * steps, steps - 2, 4).astype(int):
        later = np.where(prices["ds"] > prices["ds"][cut], np.linspace(1.2, 1.6, len(prices)), 1)
        changed = panel_of(
            prices.assign(y=prices["y"] * later, rain=prices["rain"] * later), horizon=horizon, drivers="rain"
        )
        at = everywhere(original, np.arange(cut + 1))
        for step in [*range(1, horizon, 1 + horizon // 30), horizon]:
            np.testing.assert_array_equal(inputs(changed, names, at, step), inputs(original, names, at, step))
        assert (changed.features["change_1"][cut + 1] != original.features["change_1"][cut + 1]).all()


@pytest.mark.parametrize("window", [1, 4, 7, 90])
def test_moving_statistics_equal_pandas(window):
    values = np.random.default_rng(window).integers(0, 9, (60, 3)).astype(float)
    values[:5, 1] = np.nan
    frame = pd.DataFrame(values.copy())
    np.testing.assert_allclose(rolling.rolling_median(values, window), frame.rolling(window, min_periods=1).median())
    values[20:27, 2] = frame.iloc[20:27, 2] = np.nan
    np.testing.assert_allclose(rolling.ewm(values, window), frame.ewm(halflife=window).mean())
    centred = frame.rolling(2 * window + 1, center=True, min_periods=2).mean()
    np.testing.assert_allclose(rolling.rolling_mean(values, 2 * window + 1, least=2, ahead=window), centred)


def test_a_scaled_change_gives_the_next_price_in_logs_and_after_a_value_below_zero():
    values = np.concatenate([walk(30, size=0.1) / 5000, [1.1, -0.2, 0.1], walk(20, size=0.1) / 9000])
    z, units = (each[:, 0] for each in scaled(values[:, None]))
    origins = np.delete(np.arange(len(values) - 1), 30)
    assert np.isnan(units).tolist() == (np.arange(len(values)) <= 30).tolist()
    np.testing.assert_allclose(
        to_price(values[origins], units[origins], np.diff(z)[origins]), values[origins + 1], atol=1e-7
    )


def expected_change(panel, curve, row, step):
    at = (np.array([row]), np.array([0]))
    return float((inputs(panel, [curve], at, step)[:, 0] * unit(panel, at, step))[0])


def test_the_run_up_to_idul_fitri_is_expected_on_its_moving_date():
    dates = pd.date_range("2019-01-01", "2025-03-15")
    feasts = holiday_dates("ID", {}, 2019, 2025)["idul_fitri"]
    days = np.abs(np.subtract.outer(dates.to_numpy().astype("datetime64[D]"), feasts).astype(int)).min(axis=1)
    panel = panel_of(table(1000 * np.exp(0.2 * np.maximum(1 - days / 16, 0)), dates=dates), horizon=16)
    assert expected_change(panel, "curve_feast", len(panel) - 1, 16) == pytest.approx(0.2, abs=0.03)
    assert expected_change(panel, "curve_feast", len(panel) - 200, 16) == pytest.approx(0, abs=1e-6)


def test_the_yearly_season_of_a_monthly_series_is_expected_without_its_trend():
    months = np.arange(96)
    panel = panel_of(table(100 * np.exp(0.01 * months + 0.1 * (months % 12 == 2)), freq="MS", start="2010"), horizon=18)
    expected = [expected_change(panel, "curve_year", 95, step) for step in (2, 3, 4, 15)]
    assert expected == pytest.approx([0, 0.1, 0, 0.1], abs=0.015)


@pytest.mark.parametrize(
    ("country", "expected"),
    [
        ("SA", {"idul_fitri": "04-10", "idul_adha": "06-16", "new_year": "01-01"}),
        ("MY", {"idul_fitri": "04-10", "idul_adha": "06-17", "christmas": "12-25", "new_year": "01-01"}),
        ("IN", {"idul_fitri": "04-11", "idul_adha": "06-17", "christmas": "12-25", "new_year": "01-01"}),
        ("EG", {"idul_fitri": "04-10", "idul_adha": "06-16", "christmas": "01-07", "new_year": "01-01"}),
        ("BY", {"christmas": "12-25", "new_year": "01-01"}),
    ],
)
def test_a_feast_is_found_whatever_its_country_calls_it(country, expected):
    found = {feast: list(map(str, days)) for feast, days in holiday_dates(country, {}, 2024, 2024).items() if len(days)}
    assert found == {feast: [f"2024-{day}"] for feast, day in expected.items()}


def test_the_feasts_that_a_country_has_and_lacks_are_named(caplog):
    caplog.set_level("INFO", "staplecast")
    say_feasts(ForecastSettings(country="sa"))
    assert "Feasts of SA: Idul Fitri, Idul Adha, New Year. It has no holiday for Christmas" in caplog.text


def test_an_override_replaces_only_the_nearer_of_two_feasts_in_one_year():
    january, december = holiday_dates("ID", {}, 2033, 2033)["idul_fitri"].tolist()
    for chosen, kept in [(date(2033, 12, 24), january), (date(2033, 1, 4), december), (date(2032, 12, 31), december)]:
        assert holiday_dates("ID", {"idul_fitri": [chosen]}, 2033, 2033)["idul_fitri"].tolist() == sorted(
            [chosen, kept]
        )


def test_feasts_follow_the_country_and_an_override_replaces_its_year():
    feasts = holiday_dates("ID", {"idul_fitri": [date(2025, 3, 30)]}, 2024, 2025)
    assert feasts["idul_fitri"].tolist() == [date(2024, 4, 10), date(2025, 3, 30)]
    assert feasts["christmas"].tolist() == [date(2024, 12, 25), date(2025, 12, 25)]
    assert len(holiday_dates("DE", {}, 2024, 2025)["idul_fitri"]) == 0
    with pytest.raises(InputError, match="country 'XQ'"):
        holiday_dates("XQ", {}, 2024, 2025)


def test_a_series_sees_the_moves_of_the_one_it_has_moved_with():
    leader = walk(500, 1)
    prices = pd.concat([table(leader * walk(500, 2, size=0.003), "a"), table(leader, "b"), table(walk(500, 3), "c")])
    features = panel_of(prices).features
    likeness = np.corrcoef(features["related_change_1"][200:, 0], features["change_1"][200:].T)[0]
    assert likeness[2] > 0.95 > 0.2 > abs(likeness[3])


def test_a_series_sees_the_same_commodity_elsewhere_by_its_name():
    names = ["Beras | Aceh", "Beras | Bali", "Gula | Aceh"]
    related = panel_of(pd.concat(table(walk(900, i), name) for i, name in enumerate(names))).features[
        "related_change_1"
    ]
    assert np.abs(related[400:, 0]).mean() > 3 * np.abs(related[400:, 2]).mean()


def test_a_monthly_driver_counts_as_known_only_once_its_month_is_over():
    prices = table(walk(4), dates=["2024-01-31", "2024-02-01", "2024-02-29", "2024-03-01"])
    drivers = pd.concat([table([1, 2, 3], "rain", "2024-01-01", "MS"), table([7, 8], "fuel", "2024-02-01")])
    joined = join_drivers(prices, drivers).fillna(0)
    assert joined["driver:rain"].tolist() == [0, 1, 1, 2]
    assert joined["driver:fuel"].tolist() == [0, 7, 8, 8]
