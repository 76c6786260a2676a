from datetime import date

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from staplecast.core.errors import InputError, StaplecastError
from staplecast.core.pipeline.run import PartialFailureError
from staplecast.core.store import edits
from staplecast.core.store.workspace import open_workspace

from ..feeds.mocks import Pihps, Reply, Siskaperbapo, serving
from .runs import CHEAP, fingerprint, imported, market, run_in


@pytest.fixture
def pihps():
    with serving(Pihps()) as site:
        site.source = {"kind": "pihps", "base_url": site.url, "pause": 0, "start": date(2025, 2, 1), "retries": 0}
        yield site


def stored(folder, name="prices"):
    return pd.read_parquet(folder / "ws" / f"{name}.parquet")


def scaled(prices, factor, since="2025-01-01", names=None):
    chosen = (prices["ds"] >= since) & prices["unique_id"].isin(names or prices["unique_id"])
    return prices.assign(y=prices["y"].mask(chosen, prices["y"] * factor))


def test_new_prices_are_added_and_revised_ones_are_recorded(tmp_path):
    imported(tmp_path, market(30))
    later = scaled(market(32), 1.01, "2025-01-30", ["Rice"])
    assert_frame_equal(imported(tmp_path, later[later["ds"] > "2025-01-25"]), later)
    (revision,) = stored(tmp_path, "revisions").itertuples()
    assert (revision.unique_id, revision.ds, revision.source) == ("Rice", pd.Timestamp("2025-01-30"), "given.parquet")
    assert revision.new == revision.old * 1.01


def test_drivers_are_stored_and_a_file_without_them_does_not_erase_them(tmp_path):
    imported(tmp_path, market(5).assign(rain=2.0), forecast=CHEAP | {"drivers": ["rain"]})
    assert imported(tmp_path, market(6))["rain"].count() == 15


def test_fetching_twice_writes_nothing_even_when_sources_disagree(tmp_path, pihps):
    (tmp_path / "mine.csv").write_text("unique_id,ds,y\nBeras Kualitas Medium I | National,2025-03-11,15001\n")
    sources = [pihps.source, {"kind": "files", "path": "mine.csv"}]
    imported(tmp_path, sources=sources)
    before = fingerprint(tmp_path / "ws")
    imported(tmp_path, sources=sources)
    assert fingerprint(tmp_path / "ws") == before
    assert list((tmp_path / "ws" / "fetched").iterdir()) == []


def test_missed_days_catch_up_in_one_run(tmp_path, pihps):
    imported(tmp_path, sources=[pihps.source])
    later = {"sources": [pihps.source], "today": date(2025, 6, 3)}
    assert_frame_equal(imported(tmp_path, **later), imported(tmp_path / "fresh", **later))


def test_a_source_that_fails_leaves_the_others_to_go_on_and_ends_the_run_in_failure(tmp_path, pihps):
    market(30).to_csv(tmp_path / "mine.csv", index=False)
    pihps.trouble = lambda *_: Reply(status=500)
    with pytest.raises(PartialFailureError, match=r"PIHPS.*HTTP 500"):
        imported(tmp_path, sources=[pihps.source, {"kind": "files", "path": "mine.csv"}])
    assert_frame_equal(stored(tmp_path), market(30))


def test_a_first_fetch_that_fails_says_why(tmp_path, pihps):
    pihps.trouble = lambda *_: Reply(status=403)
    with pytest.raises(StaplecastError, match=r"(?s)no prices to forecast.*HTTP 403"):
        imported(tmp_path, sources=[pihps.source])


def test_a_feed_in_another_unit_is_kept_out_and_its_days_are_fetched_again_later(tmp_path, pihps):
    before = imported(tmp_path, sources=[pihps.source])
    later = {"sources": [pihps.source], "today": date(2025, 4, 20)}
    pihps.factor = 100
    with pytest.raises(PartialFailureError, match="another unit"):
        imported(tmp_path, **later)
    assert_frame_equal(stored(tmp_path), before)
    pihps.factor = 1
    assert_frame_equal(imported(tmp_path, **later), imported(tmp_path / "fresh", **later))


def test_a_unit_that_the_site_states_is_compared_too(tmp_path):
    with serving(Siskaperbapo()) as site:
        source = {"kind": "siskaperbapo", "base_url": site.url, "region": "malangkota", "pause": 0}
        sources = [source | {"start": date(2025, 3, 10)}]
        imported(tmp_path, sources=sources)
        site.unit = "1 Liter"
        with pytest.raises(PartialFailureError, match="now per '1 liter', not 'kg'"):
            imported(tmp_path, sources=sources, today=date(2025, 3, 13))
        assert len(stored(tmp_path)) == 6
        imported(tmp_path, sources=sources, today=date(2025, 3, 13), accept_units=True)
        assert len(imported(tmp_path, sources=sources, today=date(2025, 3, 14))) == 10


@pytest.mark.parametrize(
    "arriving",
    [
        pytest.param(scaled(market(61), 0.001), id="the whole file in thousands"),
        pytest.param(scaled(market(61), 1 / 2.2, "2025-03-02"), id="one day of every series per pound"),
        pytest.param(scaled(market(90), 10, "2025-03-27", ["Rice"]), id="one series changes late in a long batch"),
        pytest.param(scaled(market(61), 0.01, "2025-03-02", ["Rice"]), id="a price with its end cut off"),
        pytest.param(scaled(market(60), 1.6, names=["Rice"]), id="another commodity under the same name"),
        pytest.param(scaled(market(60), 100).assign(ds=market(60)["ds"] - pd.Timedelta(days=60)), id="earlier days"),
    ],
)
def test_a_file_in_another_unit_is_refused_unless_the_user_insists(tmp_path, arriving):
    imported(tmp_path, market(60))
    with pytest.raises(InputError, match="--accept-units"):
        imported(tmp_path, arriving)
    assert_frame_equal(stored(tmp_path), market(60))
    assert len(imported(tmp_path, arriving, accept_units=True).merge(arriving)) == len(arriving)


@pytest.mark.parametrize(
    "arriving",
    [
        pytest.param(scaled(market(61), 10, "2025-03-02", ["Rice"]), id="a slip in the last price"),
        pytest.param(scaled(scaled(market(90), 10, "2025-03-10"), 0.1, "2025-03-15"), id="slips that come back"),
        pytest.param(scaled(market(90), 2.5, "2025-03-10", ["Rice"]), id="a real leap in one series"),
        pytest.param(market(90).eval("y = y * 1.08 ** (ds.dt.day_of_year - 60).clip(0)", engine="python"), id="a boom"),
        pytest.param(scaled(market(9), 8).assign(ds=market(9)["ds"] + pd.Timedelta(days=7000)), id="decades later"),
    ],
)
def test_what_a_market_or_a_typist_does_is_not_taken_for_another_unit(tmp_path, arriving):
    imported(tmp_path, market(60))
    assert len(imported(tmp_path, arriving).merge(arriving)) == len(arriving)


def test_one_series_in_another_unit_does_not_hold_back_the_rest_of_its_source(tmp_path):
    imported(tmp_path, market(60))
    scaled(market(65), 10, "2025-03-02", ["Rice"]).to_parquet(tmp_path / "feed.parquet")
    with pytest.raises(PartialFailureError, match="'Rice'"):
        imported(tmp_path, sources=[{"kind": "files", "path": "feed.parquet"}])
    assert stored(tmp_path).groupby("unique_id").size().tolist() == [65, 60, 65]


def test_after_an_undo_a_feed_reads_the_days_again_but_an_unchanged_file_stays_out(tmp_path, pihps):
    first = imported(tmp_path, sources=[pihps.source])
    later = {"sources": [pihps.source, {"kind": "files", "path": "bad.csv"}], "today": date(2025, 5, 20)}
    market(5).to_csv(tmp_path / "bad.csv", index=False)
    second = imported(tmp_path, **later)
    with open_workspace(tmp_path / "ws") as workspace:
        edits.undo(workspace)
    assert_frame_equal(stored(tmp_path), first)
    assert_frame_equal(imported(tmp_path, **later), second[second["unique_id"].str.contains("National")])


def test_the_sample_never_enters_a_real_history(tmp_path):
    assert len(imported(tmp_path, afresh=True)) == 11 * 1096
    assert_frame_equal(imported(tmp_path, market(9)), market(9))
    imported(tmp_path, afresh=True)
    assert_frame_equal(stored(tmp_path), market(9))
    assert len(pd.read_parquet(tmp_path / "ws-sample" / "prices.parquet")) == 11 * 1096


def test_a_refresh_with_no_source_and_no_history_says_what_to_set_up(tmp_path):
    with pytest.raises(InputError, match="staplecast init"):
        run_in(tmp_path)
    assert list(tmp_path.iterdir()) == []
