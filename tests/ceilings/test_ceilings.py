from datetime import date

import numpy as np
import pandas as pd
import pytest

from staplecast.core import InputError
from staplecast.core.ceilings.crossing import ceiling_table, crossings
from staplecast.core.ceilings.lines import ceiling_lines, rules_of, rules_of_price_files
from staplecast.core.ensemble.paths import Sampler
from staplecast.core.prices.lookup import Lookup
from staplecast.core.prices.series import series_table
from staplecast.core.settings.briefing import Ceiling, Grades

from ..ensemble.walks import SIZE, read_of, walks

LAST = {"Rice | Bali": 14_000, "Rice | Aceh": 14_000, "Eggs | Bali": 30_000}


def rules(*entries, last=LAST):
    lookup = Lookup(series_table(last), {"West": ["Ac*", "Riau"], "East": ["Papua"]})
    return [rule for entry in entries for rule in rules_of(Ceiling.checked(entry), lookup, last)]


def stretches(rules, name):
    lines = ceiling_lines(rules).query("unique_id == @name")
    return [(str(row.start)[:10], str(row.end)[:10], row.ceiling) for row in lines.itertuples()]


def standing(prices, *entries, **options):
    lines = ceiling_lines(rules(*({"commodity": "*"} | each for each in entries), last=prices.iloc[-1].to_dict()))
    return ceiling_table(lines, read_of(prices, **options), Grades(), seed=0)


def test_a_later_decree_replaces_an_earlier_and_a_zones_own_outranks_the_general_one():
    found = rules(
        {"commodity": "rice", "price": 14_000, "places": "West", "start": "2025-03-01", "end": "2025-09-30"},
        {"commodity": "Rice", "price": 13_500, "start": "2025-08-22"},
        {"commodity": "Rice", "price": 12_500},
        {"commodity": "Rice", "price": 15_500, "places": "East"},
    )
    assert stretches(found, "Rice | Bali") == [("NaT", "2025-08-21", 12_500), ("2025-08-22", "NaT", 13_500)]
    assert [price for *_, price in stretches(found, "Rice | Aceh")] == [12_500, 14_000, 14_000, 13_500]
    assert stretches(found, "Rice | Aceh")[-1][0] == "2025-10-01"


def test_the_settings_outrank_a_price_files_ceiling_and_one_in_another_unit_is_not_used():
    given = pd.DataFrame({"unique_id": list(LAST), "ds": pd.Timestamp("2026-01-02"), "ceiling": [13_500, 13_500, 30.0]})
    found = rules({"commodity": "Rice | Bali", "price": 13_000}) + rules_of_price_files(given, LAST)
    assert ceiling_lines(found).groupby("unique_id")["ceiling"].max().to_dict() == {
        "Rice | Aceh": 13_500,
        "Rice | Bali": 13_000,
    }


def test_a_table_may_hold_a_whole_decree_with_thousands_marks(tmp_path):
    (tmp_path / "het.csv").write_text("Komoditas;Zona;HET;Mulai\nRice;West;13.500;2025-08-22\nSugar;;17.500;\n")
    assert stretches(rules({"file": tmp_path / "het.csv"}), "Rice | Aceh") == [("2025-08-22", "NaT", 13_500)]


@pytest.mark.parametrize(
    ("entry", "remedy"),
    [
        ({"commodity": "Rise", "price": 13_500}, "nearest: 'Rice'"),
        ({"commodity": "Rice", "price": 13.500}, "no thousands mark"),
        ({"commodity": "Eggs", "price": 30_000, "places": "Aceh"}, "no series of 'Eggs' in 'Aceh'"),
        ({"file": "absent.csv"}, "no such file"),
    ],
)
def test_a_mistaken_ceiling_names_the_remedy(entry, remedy):
    with pytest.raises(InputError, match=remedy):
        rules(entry)


@pytest.mark.parametrize(
    ("last", "grade"), [(9_499, "safe"), (9_500, "watch"), (10_500, "watch"), (10_501, "intervene")]
)
def test_the_gap_is_graded_by_the_thresholds(last, grade):
    prices = walks(30, 1)
    prices.iloc[-1] = last
    (row,) = standing(prices, {"price": 10_000}).itertuples()
    assert (row.gap, row.grade) == (pytest.approx(last / 10_000 - 1), grade)
    assert np.isnan(row.chance) == (last > 10_000)


def test_the_chance_is_that_of_the_true_walk_passing_on_any_day():
    prices = walks(900, 1)
    highest = np.random.default_rng(1).normal(0, SIZE, (20_000, 8)).cumsum(axis=1).max(axis=1)
    for distance in (0.01, 0.03, 0.5):
        (chance,) = standing(prices, {"price": prices.iloc[-1, 0] * np.exp(distance)})["chance"]
        assert chance == pytest.approx((highest > distance).mean(), abs=0.06)


def test_a_sticky_price_on_its_ceiling_is_not_about_to_cross_it():
    prices = walks(200, 1) * 0 + np.where(np.arange(200) // 50 % 2, 15_700, 15_200)[:, None]
    (row,) = standing(prices, {"price": 15_700}, size=0.001).itertuples()
    assert (row.gap, row.grade) == (0, "watch")
    assert row.chance < 0.05


def test_a_price_that_seldom_moves_seldom_crosses_however_wide_its_intervals():
    prices = walks(200, 1) * 0 + np.where(np.arange(200) // 50 % 2, 15_700, 15_690)[:, None]
    (chance,) = standing(prices, {"price": 15_700})["chance"]
    assert 0.05 < chance < 2 * 8 / 50  # it moves in 8 of 50 horizons


def test_a_ceiling_counts_only_on_its_own_dates():
    prices = walks(60, 1)
    low = {"price": prices.iloc[-1, 0] / 2}
    assert standing(prices, low | {"end": date(2024, 2, 1)}).empty
    (row,) = standing(prices, low | {"start": date(2024, 3, 5)}).itertuples()
    assert np.isnan(row.ceiling)
    assert row.chance == 1


def test_the_stored_record_scores_chances_and_base_rates_by_what_happened():
    prices = walks(100, 1) * 0 + 10_000
    prices.iloc[-1] = 20_000
    (row,) = standing(prices, {"price": 15_000}, horizon=3, stride=32).itertuples()
    assert row.points == 4
    assert (row.brier, row.base_brier) == (0.25, pytest.approx(0.25, abs=0.001))  # one crossing, which neither foresaw


def test_past_chances_beat_the_base_rate_and_ignore_all_that_came_later():
    def trials(prices):
        lines = ceiling_lines(rules({"commodity": "*", "price": 10_200}, last=prices.iloc[-1].to_dict()))
        found = [list(each.trials(Sampler(100, 0), most=1000))[::-1] for each in crossings(lines, read_of(prices))]
        return np.array([trial for each in found for trial in each])

    prices = walks(300, 4, correlation=0)
    chance, base_rate, crossed = trials(prices).T
    assert np.mean((chance - crossed) ** 2) < 0.8 * np.mean((base_rate - crossed) ** 2)
    changed = prices[["item 0"]].copy()
    changed.iloc[151:] = 20_000
    early = trials(changed)[:, :2]
    assert len(early) > 5
    np.testing.assert_array_equal(early, trials(prices[["item 0"]])[: len(early), :2])
