"""Dividing the series, and starting from the earliest change, alter no result."""

from dataclasses import fields

import pandas as pd

from staplecast.core import Forecaster
from staplecast.core.models.theta import Theta
from staplecast.core.pipeline import in_memory, shards, stages
from staplecast.core.pipeline.stages import clean, forecasts
from staplecast.core.pipeline.tables import ParquetTables
from staplecast.core.results import Results
from staplecast.core.settings.forecast import ForecastSettings
from staplecast.core.store import edits
from staplecast.core.store.published import table_file

from ..synthetic import market, table, walk
from .runs import published

MODELS = ["linear", "theta", "pooled_linear", "boosted", "network"]


def assert_same(one, other):
    for field in fields(Results):
        pd.testing.assert_frame_equal(getattr(one, field.name), getattr(other, field.name), rtol=1e-4, atol=1e-6)


def test_the_size_of_shards_and_where_they_are_kept_change_nothing_beyond_rounding(monkeypatch):
    monkeypatch.setattr(shards, "GROUP_SIZE", 3)
    late = table(walk(60, 8), "late", start="2022-05-23")
    prices = pd.concat(
        [market(3, 200), late, table(walk(40), "monthly", freq="MS"), table([5, 6], "new", "2022-07-20")]
    )
    settings = ForecastSettings(models=MODELS, effort="quick", n_jobs=1)
    whole = in_memory.run_stages(prices, settings)
    monkeypatch.setattr(shards, "SHARD_SIZE", 1)
    monkeypatch.setattr(clean, "_BATCH", 2)
    monkeypatch.setattr(in_memory, "_MOST_IN_MEMORY", 0)
    monkeypatch.setattr(forecasts, "_HELD_CELLS", 0)
    divided = in_memory.run_stages(prices, settings)
    assert [each.tuned.shards["shard"].nunique() for each in (whole, divided)] == [4, 6]
    assert_same(whole.results, divided.results)


def test_a_commodity_is_kept_together_and_a_new_series_moves_no_other():
    def divided(counts, before=None):
        names = {f"{kind} | {place:03}": kind for kind, count in counts.items() for place in range(count)}
        quality = pd.DataFrame({"unique_id": list(names), "calendar": "daily", "points": 99, "left_out": False})
        return shards.divide(quality, names, before)

    def groups(division):
        return division.groupby(["group", division["unique_id"].str[:4]]).size().to_dict()

    first = divided({"corn": 100, "eggs": 100, "rice": 300})
    assert groups(first) == {(0, "corn"): 100, (0, "eggs"): 100, (1, "rice"): 150, (2, "rice"): 150}
    assert first.groupby("shard").size().max() <= shards.SHARD_SIZE
    later = divided({"beef": 90, "corn": 101, "eggs": 100, "rice": 300}, first)
    assert groups(later) == groups(first) | {(0, "corn"): 101, (2, "beef"): 90}


def test_one_more_day_is_forecast_from_that_day_alone_and_a_revision_from_its_own(monkeypatch):
    prices, asked, sound = market(1, 301), [], Theta.forecast
    forecaster = Forecaster(models="theta").fit(prices[:300])
    monkeypatch.setattr(Theta, "forecast", lambda *arguments: asked.extend(arguments[3]) or sound(*arguments))
    forecaster.update(prices[300:])
    assert asked == [300]
    forecaster.update(prices[280:281].assign(y=prices["y"][280] * 1.01))
    assert 280 <= min(asked) <= 282


def test_refreshing_ends_equal_to_replaying_everything_after_revisions_new_series_and_undo(tmp_path, monkeypatch):
    monkeypatch.setattr(shards, "GROUP_SIZE", 2)
    monkeypatch.setattr(stages, "due_for_search", lambda *_: {})
    prices = market(4, 260).assign(y=lambda rows: rows["y"].round())
    day, old = prices.groupby("unique_id").cumcount(), prices["unique_id"] != "item 3"
    options = {"forecast": {"models": MODELS[:3], "horizon": 3, "effort": "quick", "country": "", "n_jobs": 1}}
    searched = []

    def refreshed(rows=None):
        """Then the last stage once more, from the models as the searches left them, and with no stored forecast."""
        workspace = published(tmp_path, rows, today=pd.Timestamp("2023-01-01").date(), **options)
        folder = workspace.root / "runs" / workspace.json("results/run.json", {})["run"]
        stored = Results(*(workspace.table(table_file(field.name)) for field in fields(Results)))
        searched.append(pd.read_parquet(folder / "optimize.parquet"))
        tables = ParquetTables(folder)
        with tables.writing() as write:
            write("searched", pd.concat(searched).drop_duplicates(["unique_id", "model"]))
        stages.evaluate(tables, ForecastSettings(**options["forecast"]), lambda *_: None)
        assert_same(stored, Results(*(tables.read(field.name) for field in fields(Results))))
        return workspace

    refreshed(prices[old & (day < 200)])
    refreshed(prices[old & (day < 250)])
    for revised in (248, 215, 150):  # each goes back past more refits
        refreshed(prices[(prices["unique_id"] == "item 0") & (day == revised)].eval("y = y + 90"))
    workspace = refreshed(prices[~old & day.between(170, 249)])
    edits.correct(workspace, "item 2", pd.Timestamp("2022-08-01").date(), None)
    refreshed()
    edits.undo(workspace)
    refreshed(prices[day >= 250])
