import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from staplecast.core.pipeline import stages
from staplecast.core.pipeline.run import PartialFailureError
from staplecast.core.store import edits
from staplecast.core.store.published import load_published

from ..feeds.mocks import Reply, Site, serving
from .runs import CHEAP, fingerprint, market, published

SEARCHED = CHEAP | {"models": ["naive", "smoothing"]}


def searched_on(workspace):
    models = workspace.table("models/models.parquet").query("model == 'smoothing'")
    return models.groupby("unique_id")["searched_on"].max().dt.day_of_year.to_dict()


def issued(workspace):
    return pd.concat(map(pd.read_parquet, sorted(workspace.root.glob("issued/*"))), ignore_index=True)


def test_running_twice_changes_nothing_even_without_the_run_folders(tmp_path):
    published(tmp_path, market(159))
    root = published(tmp_path, market(160)).root
    before = fingerprint(root)
    published(tmp_path, market(160))
    shutil.rmtree(root / "runs")
    published(tmp_path, market(160))
    assert fingerprint(root) == before


def test_a_finished_stage_is_reused_and_the_next_one_really_reads_its_file(tmp_path, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(TypeError):
        patch.setattr(stages, "lag_window", None)
        published(tmp_path, market(), afresh=True)
    (clean,) = tmp_path.glob("ws/runs/*/normalize.parquet")
    pd.read_parquet(clean).eval("y = 2 * y").to_parquet(clean)
    summary = load_published(published(tmp_path, market(), afresh=True)).summary
    assert summary["last_y"].tolist() == (2 * market().groupby("unique_id")["y"].last()).tolist()


def test_the_key_of_a_run_follows_the_settings_and_the_drivers_but_not_the_workers(tmp_path):
    def runs(**changed):
        forecast = CHEAP | {"driver_files": ["usd.csv"]} | changed
        return len(list(published(tmp_path, market(60), afresh=True, forecast=forecast).root.glob("runs/*")))

    market(60, ["usd"]).to_csv(tmp_path / "usd.csv", index=False)
    assert [runs(), runs(n_jobs=2), runs(seed=1)] == [1, 1, 2]
    market(59, ["usd"]).to_csv(tmp_path / "usd.csv", index=False)
    assert runs() == 3


def test_old_run_folders_are_pruned_and_nothing_else_is(tmp_path):
    for days in (30, 31, 32):
        workspace = published(tmp_path, market(days), refresh={"keep_runs": 2})
        (workspace.root / "runs" / "mine").mkdir(exist_ok=True)
    assert sorted(run.name[:10] for run in workspace.root.glob("runs/*")) == ["2025-01-31", "2025-02-01", "mine"]
    assert issued(workspace)["origin"].nunique() == 3


def test_in_sixty_days_only_the_series_whose_regime_changes_is_searched_again(tmp_path):
    prices = market(360)
    wild = (prices["unique_id"] == "Rice") & (prices["ds"].dt.day_of_year > 320)
    prices.loc[wild, "y"] *= np.exp(np.random.default_rng(0).normal(0.01, 0.03, wild.sum()).cumsum())
    days = {}
    for day in range(300, 361, 3):
        workspace = published(tmp_path, prices[prices["ds"].dt.day_of_year <= day], forecast=SEARCHED)
        days[day] = searched_on(workspace)
    assert days[318] == {"Eggs": 300, "Rice": 300, "Sugar": 300}
    assert days[360]["Eggs"] == days[360]["Sugar"] == 300
    assert 1 <= len({day["Rice"] for day in days.values()} - {300}) <= 3
    assert set(load_published(workspace).table("trials")["unique_id"]) == {"Eggs", "Rice", "Sugar"}

    scored = issued(workspace).merge(prices).eval("error = abs(yhat - y)").eval("naive_error = abs(naive - y)")
    expected = scored.eval("inside = lo_80 <= y <= hi_80").groupby(["unique_id", "step"])
    record = load_published(workspace).table("track_record")
    assert record["points"].tolist() == 9 * [20]
    np.testing.assert_allclose(
        record[["mae", "naive_mae", "cover_80"]], expected[["error", "naive_error", "inside"]].mean()
    )


def test_a_series_is_searched_when_it_is_new_or_its_search_is_old_and_a_rename_is_neither(tmp_path):
    options = {"forecast": SEARCHED, "refresh": {"retune_after_days": 10}}
    workspace = published(tmp_path, market(200).query("unique_id != 'Sugar'"), **options)
    edits.rename(workspace, "Rice", "Beras")
    assert searched_on(published(tmp_path, market(205), **options)) == {"Beras": 200, "Eggs": 200, "Sugar": 205}
    assert searched_on(published(tmp_path, market(212), **options)) == {"Beras": 212, "Eggs": 212, "Sugar": 205}
    points = load_published(workspace).table("track_record").groupby("unique_id")["points"].sum()
    assert points.to_dict() == {"Beras": 6, "Eggs": 6, "Sugar": 3}


def test_a_series_whose_past_is_filled_in_is_searched_again(tmp_path):
    published(tmp_path, market(200).query("unique_id != 'Rice' or ds > '2025-03-01'"), forecast=SEARCHED)
    assert searched_on(published(tmp_path, market(201), forecast=SEARCHED)) == {"Eggs": 200, "Rice": 201, "Sugar": 200}


def test_catching_up_at_once_gives_the_forecasts_of_refreshing_every_day(tmp_path):
    (tmp_path / "once").mkdir()
    for days in (200, 201, 202, 203):
        daily = published(tmp_path, market(days), forecast=SEARCHED)
    for days in (200, 203):
        at_once = published(tmp_path / "once", market(days), forecast=SEARCHED)
    assert_frame_equal(daily.table("forecasts.parquet"), at_once.table("forecasts.parquet"))


def test_after_an_undo_the_forecasts_know_nothing_of_the_undone_prices(tmp_path):
    before = published(tmp_path, market(200), forecast=SEARCHED).table("forecasts.parquet")
    edits.undo(workspace := published(tmp_path, market(230), forecast=SEARCHED))
    shutil.rmtree(workspace.root / "runs")
    assert_frame_equal(published(tmp_path, forecast=SEARCHED).table("forecasts.parquet"), before)
    assert issued(workspace)["origin"].nunique() == 2


def test_a_correction_reaches_the_track_record_of_an_earlier_month_and_a_drop_the_forecasts(tmp_path):
    published(tmp_path, market(20))
    workspace = published(tmp_path, market(70))
    edits.correct(workspace, "Rice", date(2025, 1, 21), 16_000)
    edits.drop(workspace, "Eggs")
    after = load_published(published(tmp_path))
    naive = market(20).query("unique_id == 'Rice'")["y"].iloc[-1]
    assert after.table("track_record").query("unique_id == 'Rice'")["naive_mae"].iloc[0] == 16_000 - naive
    assert set(after.table("forecasts")["unique_id"]) == {"Rice", "Sugar"}
    assert "Eggs" in set(issued(workspace)["unique_id"])


def test_a_revision_issues_a_second_forecast_and_an_unchanged_forecast_is_not_issued_again(tmp_path):
    monthly = market(20, ["Oil"]).assign(ds=pd.date_range(end="2025-01-01", periods=20, freq="MS"))
    published(tmp_path, pd.concat([monthly, market(20, ["Rice"])]))
    workspace = published(tmp_path, market(20, ["Rice"]).tail(1).eval("y = y + 50"))
    assert issued(workspace).groupby("unique_id")["issue"].nunique().to_dict() == {"Oil": 1, "Rice": 2}


def test_new_alerts_reach_the_webhook_once_and_one_that_fails_is_sent_again(tmp_path):
    prices = market(40).query("unique_id != 'Rice' or ds < '2025-02-04'").replace("Rice", "<!channel>")
    with serving(Site()) as hook:
        options = {"refresh": {"webhook": f"{hook.url}/secret"}}
        hook.trouble = lambda *_: Reply(status=404)
        with pytest.raises(PartialFailureError, match=r"webhook.*404") as failure:
            published(tmp_path, prices, **options)
        assert "secret" not in str(failure.value)
        hook.trouble = lambda *_: None
        for _ in range(2):
            published(tmp_path, prices, **options)
    (_, refused), (_, sent) = hook.requests
    assert sent == refused
    assert [(alert["kind"], alert["unique_id"], alert["value"]) for alert in sent["alerts"]] == [
        ("stale", "<!channel>", 5)
    ]
    assert "&lt;!channel&gt;: no price since 2025-02-03" in sent["text"]
