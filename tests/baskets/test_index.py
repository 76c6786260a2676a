import io
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.stats import gmean

from staplecast.core import Forecaster, InputError
from staplecast.core.baskets.contents import contents_of
from staplecast.core.baskets.tables import basket_tables
from staplecast.core.baskets.weeks import date_of, months_between
from staplecast.core.prices.lookup import Lookup
from staplecast.core.prices.series import series_table
from staplecast.core.settings.briefing import Basket

from ..ensemble.walks import from_tables, read_of, walks
from ..synthetic import market

WEIGHTS = {"item 0": 30.0, "item 1": 12.5, "item 2": 7.0}


def tables(read, names=WEIGHTS, **basket):
    places = contents_of(Basket.checked(basket), Lookup(series_table(names), {}))
    return basket_tables(places, read, seed=0)


def by_hand(prices, weights, first_month):
    """Each week's contributions, by the rules as an office would follow them in a spreadsheet."""
    prices = prices[prices.index.day_of_week < 5]
    fridays = prices.index + pd.to_timedelta(4 - prices.index.day_of_week, "D")
    months, weights, found = fridays.to_period("M"), pd.Series(weights), {}
    for month in months[months >= first_month].unique():
        base = gmean(prices[months == month - 1], nan_policy="omit")
        for week, friday in enumerate(fridays[months == month].unique(), 1):
            growth = gmean(prices[(months == month) & (fridays <= friday)], nan_policy="omit") / base
            found[str(month), week] = weights * (growth - 1)
        weights = weights * growth / (1 + found[str(month), week].sum() / 100)
    return pd.DataFrame(found).T


@pytest.fixture(scope="module")
def prices():
    """Up to Wednesday 5 June 2024, with a few gaps."""
    prices = walks(157, 3)
    return prices.mask((np.random.default_rng(0).random(prices.shape) < 0.05) & (np.arange(157) % 3 > 0)[:, None])


@pytest.fixture(scope="module")
def weeks(prices):
    return tables(read_of(prices, horizon=10), weights=WEIGHTS, month="2024-02")[0]


def test_observed_weeks_follow_the_rules_as_worked_by_hand(prices, weeks):
    observed = weeks[weeks["status"] == "observed"].pivot(index=["month", "week"], columns="commodity")["contribution"]
    expected = by_hand(prices[:"2024-05-31"], WEIGHTS, "2024-02")
    np.testing.assert_allclose(observed[list(WEIGHTS)], expected, atol=1e-9)
    np.testing.assert_allclose(observed[""], expected.sum(axis=1), atol=1e-9)


def test_weights_of_a_later_month_give_the_same_earlier_weeks(prices, weeks):
    may = weeks[(weeks["month"] == "2024-05") & (weeks["commodity"] != "")].groupby("commodity")["weight"].first()
    again, _ = tables(read_of(prices, horizon=10), weights=may.to_dict(), month="2024-05")
    pd.testing.assert_frame_equal(again, weeks, atol=1e-8)


def test_the_unfinished_week_and_the_next_are_forecast_with_widening_ranges(weeks):
    ahead = weeks[(weeks["status"] == "forecast") & (weeks["commodity"] == "")]
    assert list(ahead["ds"].dt.date) == [date(2024, 6, 7), date(2024, 6, 14)]
    assert ((ahead["lo_80"] < ahead["change"]) & (ahead["change"] < ahead["hi_80"])).all()
    assert (ahead["hi_80"] - ahead["lo_80"]).is_monotonic_increasing
    assert weeks.loc[weeks["status"] == "observed", "lo_80"].isna().all()


def test_a_shopping_list_changes_as_its_cost_does(prices):
    weeks, _ = tables(read_of(prices), quantities={"item 0": 50, "item 1": 2})
    own = weeks[weeks["commodity"] == ""].set_index(["month", "week"])
    april = gmean(prices["2024-04-01":"2024-04-26"].query("index.dt.day_of_week < 5"), nan_policy="omit") @ [50, 2, 0]
    assert own.loc[("2024-04", 4), "cost"] == pytest.approx(april)
    np.testing.assert_allclose(own.loc["2024-05", "change"], 100 * (own.loc["2024-05", "cost"] / april - 1), atol=1e-8)


def test_a_doubted_price_is_left_out_as_a_missing_one_is(prices):
    read, day = read_of(prices), pd.Timestamp("2024-05-28")
    clean = read("clean", WEIGHTS)
    slip = (clean["ds"] == day) & (clean["unique_id"] == "item 0")
    others = {name: read(name, WEIGHTS) for name in ("forecasts", "backtest")}
    doubted = clean.assign(y=clean["y"].mask(slip, 1e6), status=clean["status"].mask(slip, "slip"))
    found, expected = (
        tables(from_tables(clean=each, **others), weights=WEIGHTS, month="2024-02")[0]
        for each in (doubted, clean.assign(y=clean["y"].mask(slip)))
    )
    pd.testing.assert_frame_equal(found, expected)


@pytest.mark.parametrize(
    ("first_days", "january", "december_weeks"), [((), "2025-12-29", 4), ([date(2026, 1, 5)], "2026-01-05", 5)]
)
def test_a_week_is_in_the_month_of_its_friday_unless_a_first_day_is_set(first_days, january, december_weeks):
    months = months_between(np.datetime64("2025-12"), np.datetime64("2026-04"), first_days)
    firsts = [str(date_of(month.first)) for month in months]
    assert firsts == ["2025-12-01", january, "2026-02-02", "2026-03-02", "2026-03-30"]
    assert len(months[0].fridays) == december_weeks


def test_the_backtest_finds_no_gain_in_a_naive_forecast_and_proves_a_knowing_one():
    read = read_of(walks(300, 3), horizon=12)
    naive = tables(read, weights=WEIGHTS, month="2024-06")[1]
    assert list(naive["verdict"]) == ["no better than naive"] * 2
    assert naive["mae"].equals(naive["naive_mae"])
    stored = {name: read(name, WEIGHTS) for name in ("clean", "forecasts")}
    knowing = from_tables(backtest=read("backtest", WEIGHTS).eval("yhat = y"), **stored)
    scores = tables(knowing, weights=WEIGHTS, month="2024-06")[1]
    assert list(scores["verdict"]) == ["beats naive"] * 2
    assert (scores["mae"] == 0).all()


@pytest.mark.parametrize(("freq", "weeks_in_may"), [("W-SUN", 5), ("MS", 1)])
def test_weekly_and_monthly_prices_make_a_basket_too(freq, weeks_in_may):
    prices = market(3, 40, dates=pd.date_range(end="2024-08-04", periods=40, freq=freq))
    fitted = Forecaster(2, models="naive", country=None, n_jobs=1).fit(prices)
    clean = prices.assign(status="ok", calendar=fitted.summary()["calendar"][0])
    weeks, _ = tables(
        from_tables(clean=clean, forecasts=fitted.predict(), backtest=fitted.backtest()), quantities=WEIGHTS
    )
    own = weeks[weeks["commodity"] == ""]
    assert (own["month"] == "2024-05").sum() == weeks_in_may
    assert (own["status"] == "forecast").sum() == 2


def test_weights_from_far_ahead_of_the_prices_are_refused(prices):
    with pytest.raises(InputError, match="prices end in 2024-06"):
        tables(read_of(prices), weights=WEIGHTS, month="2025-06")


@pytest.fixture
def batu(cli, shared, tmp_path):
    def run(weights, month):
        (tmp_path / "w.csv").write_text(f"commodity,weight\n{weights}\n")
        flags = "--series", "Kota Batu", "--models", "naive", "--n-jobs", 1, "--weights-month", month
        code, out, _ = cli(
            "basket", shared / "exports/sp2kp_xlsx_named_csv.csv", "--weights", tmp_path / "w.csv", *flags
        )
        assert code == 0
        assert out.startswith("place,month,week,commodity,change,contribution,fluctuation,lo_80,hi_80,status\n")
        return pd.read_csv(io.StringIO(out)).set_index(["month", "week", "commodity"]).sort_index()

    return run


def test_the_command_gives_the_figures_that_kota_batu_published(batu, shared):
    published = pd.read_csv(shared / "iph_kota_batu.csv").query("tahun == 2026 and bulan >= 2")
    march = batu("Cabai Rawit Merah,4.795\nDaging Sapi Paha Belakang,19.570\nDaging Ayam Ras,9.897", "2026-03")
    chili = [(f"2026-{row.bulan:02}", row.minggu_ke, "Cabai Rawit Merah") for row in published.itertuples()]
    assert len(chili) == 9
    np.testing.assert_allclose(march.loc[chili, "fluctuation"], published["fluktuasi_nilai"], atol=5e-8, rtol=0)
    for row in published.query("bulan == 3").itertuples():
        found = march.loc["2026-03", row.minggu_ke].dropna(subset="fluctuation")["contribution"].round(4)
        assert sorted(found) == sorted(map(float, row.nilai_andil.split("|")))
    april = (
        batu("Telur Ayam Ras,5.19", "2026-04").query("month == '2026-04' and week <= 3").dropna(subset="fluctuation")
    )
    np.testing.assert_allclose(april["contribution"], [-0.1348, -0.2200, -0.3356], atol=1e-4)
