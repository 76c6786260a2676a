from datetime import date

import numpy as np
import pandas as pd
import pytest

from staplecast.core.features.holidays import holiday_dates
from staplecast.core.prices.moves import believed, moves_of, near_feasts, no_run_ups, run_ups_of

FEASTS = holiday_dates("ID", {}, 2023, 2027)


def prices(days, values, status="ok", name="a"):
    return pd.DataFrame({"unique_id": name, "ds": pd.to_datetime(days), "y": np.array(values, float), "status": status})


def changes(clean):
    moves = moves_of(believed(clean))
    return dict(zip(moves["period"], moves["change"], strict=True))


@pytest.mark.parametrize("seed", range(3))
def test_each_move_is_what_a_search_through_the_believed_prices_finds(seed):
    random, tables = np.random.default_rng(seed), []
    for name in "zabcdefg":
        days = pd.date_range(end="2024-03-31", periods=random.integers(1, 420)) - pd.Timedelta(days=random.integers(5))
        status = random.choice(["ok", "gap", "slip", "lifted"], len(days), p=[0.2, 0.6, 0.15, 0.05])
        tables.append(prices(days, random.uniform(1, 9, len(days)), status, name))
    expected = {}
    for table in tables:
        known = list(table[table["status"].isin(["ok", "lifted"])].itertuples())
        for period, slack in {"week": 3, "month": 7, "year": 15}.items() if known else ():
            wanted = known[-1].ds - pd.DateOffset(**{f"{period}s": 1})
            distance, _, price = min((abs((row.ds - wanted).days), row.ds, row.y) for row in known)
            if distance <= slack:
                expected[known[-1].unique_id, period] = known[-1].y / price - 1
    moves = moves_of(believed(pd.concat(tables, ignore_index=True))).set_index(["unique_id", "period"])
    assert len(expected) > 8
    assert moves["change"].to_dict() == pytest.approx(expected)


def test_a_doubted_price_is_neither_the_end_nor_the_start_of_a_move():
    status = ["ok", "slip", *["ok"] * 7, "slip"]
    assert changes(prices(pd.date_range("2025-01-01", periods=10), [100, 900, *[110] * 7, 416], status)) == {
        "week": pytest.approx(0.1)
    }


def test_prices_dated_at_the_months_end_have_a_months_and_a_years_move_but_no_weeks():
    days = pd.date_range("2024-02-29", "2025-02-28", freq="ME")
    assert changes(prices(days, [50, *[80] * 11, 100])) == {"month": 0.25, "year": 1}


def test_a_rise_from_below_zero_is_a_rise_and_one_from_zero_has_no_share():
    assert changes(prices(["2025-01-01", "2025-01-08"], [-2, -1])) == {"week": 0.5}
    assert np.isnan(changes(prices(["2025-01-01", "2025-01-08"], [0, 1]))["week"])


@pytest.mark.parametrize(
    ("today", "near"),
    [
        ("2026-02-12", ["ramadan", "idul_fitri"]),
        ("2026-03-02", ["idul_fitri"]),
        ("2026-08-01", []),
        ("2026-11-20", ["christmas"]),
        ("2023-03-01", []),  # none has been held before
    ],
)
def test_the_feasts_within_sixty_days_are_near(today, near):
    assert [feast.name for feast in near_feasts(FEASTS, date.fromisoformat(today))] == near


def test_a_run_up_ends_on_the_last_market_day_before_the_feast_and_needs_both_its_prices():
    days = pd.bdate_range("2024-01-01", "2026-03-02")
    table = prices(days, np.arange(len(days)) + 100).set_index("ds", drop=False)
    run_ups = run_ups_of(believed(table), near_feasts(FEASTS, date(2026, 3, 2)))
    assert list(run_ups["held"].astype(str)) == ["2024-04-10", "2025-03-31"]
    assert list(run_ups["ds"].astype(str)) == ["2024-04-09", "2025-03-28"]
    assert run_ups["change"][0] == pytest.approx(table["y"]["2024-04-09"] / table["y"]["2024-03-11"] - 1)
    assert run_ups.dtypes.equals(no_run_ups().dtypes)
