import json
import zipfile

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from staplecast.core import Forecaster, InputError, StaplecastError, StaplecastWarning
from staplecast.core.pipeline import stages

from ..pipeline.runs import market
from .conftest import SCRIPT

PRICES = market(130, ["Eggs", SCRIPT, "$1 or $2"]).assign(rain=lambda table: table.index % 7)
PAST, NEWS = PRICES[PRICES["ds"] <= "2025-05-01"], PRICES[PRICES["ds"] > "2025-04-28"]
TABLES = ("predict", "summary", "leaderboard", "backtest", "weights", "quality")


def fitted():
    models, holidays = ["smoothing", "pooled_linear"], {"idul_fitri": ["2025-04-20"]}
    options = {"levels": [50, 90], "effort": "quick", "drivers": "rain", "seed": 7, "n_jobs": 1}
    return Forecaster(4, models=models, holidays=holidays, **options).fit(PAST)


@pytest.fixture(scope="module")
def model():
    return fitted()


@pytest.fixture
def saved(model, tmp_path):
    model.save(tmp_path / "new folder" / "prices.staplecast")
    return tmp_path / "new folder" / "prices.staplecast"


def assert_same(one, other):
    for table in TABLES:
        assert_frame_equal(getattr(one, table)(), getattr(other, table)(), check_exact=True)


def test_a_loaded_forecaster_predicts_and_updates_exactly_as_the_original(saved):
    original, loaded = fitted(), Forecaster.load(str(saved))
    assert_same(loaded, original)
    assert_same(loaded.update(NEWS), original.update(NEWS))
    assert loaded.predict()["ds"].min() == pd.Timestamp("2025-05-11")


def test_the_file_holds_only_json_and_parquet_and_no_clusters_address(saved):
    with zipfile.ZipFile(saved) as archive:
        assert {name.rpartition(".")[2] for name in archive.namelist()} == {"json", "parquet"}
        assert "cluster" not in json.loads(archive.read("forecaster.json"))["settings"]


def test_models_from_another_release_still_predict_and_are_searched_afresh_on_update(model, saved, monkeypatch):
    monkeypatch.setattr(stages, "MODELS_VERSION", stages.MODELS_VERSION + 1)
    loaded = Forecaster.load(saved)
    assert_same(loaded, model)
    with pytest.warns(StaplecastWarning, match="Searching afresh"):
        loaded.update(NEWS)
    assert_same(loaded, fitted().fit(PRICES))


def test_a_newer_format_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "newer", "w") as archive:
        archive.writestr("forecaster.json", '{"format": 99}')
    with pytest.raises(InputError, match=r"format version 99.*Upgrade"):
        Forecaster.load(tmp_path / "newer")


def test_a_missing_cut_or_altered_file_is_explained(saved):
    with pytest.raises(InputError, match="There is no file"):
        Forecaster.load(saved.with_name("other"))
    whole = saved.read_bytes()
    for content in (b"", whole[:-100], whole[:5000] + b"altered" + whole[5007:]):
        saved.write_bytes(content)
        with pytest.raises(InputError, match="not a saved forecaster, or is damaged"):
            Forecaster.load(saved)


def test_a_failed_save_leaves_the_earlier_file_and_nothing_else(model, saved, monkeypatch):
    def full_disk(*_, **__):
        raise OSError("No space left on device")

    before = saved.read_bytes()
    monkeypatch.setattr(zipfile.ZipFile, "open", full_disk)
    with pytest.raises(StaplecastError, match="No space"):
        model.save(saved)
    assert (saved.read_bytes(), list(saved.parent.iterdir())) == (before, [saved])


def test_saving_needs_a_fit_and_the_name_of_a_file(model, tmp_path):
    with pytest.raises(InputError, match="Call fit"):
        Forecaster().save(tmp_path / "model")
    with pytest.raises(InputError, match="is a folder"):
        model.save(tmp_path)


def test_plot_draws_the_history_the_forecast_its_ranges_and_the_holidays(model):
    traces = {trace.name: trace for trace in model.plot("Eggs", history=20).data}
    forecast = model.predict().query("unique_id == 'Eggs'")
    assert list(traces["Price"].y) == list(PAST.query("unique_id == 'Eggs'")["y"][-20:])
    assert list(traces["Forecast"].y[1:]) == list(forecast["yhat"])
    assert max(traces["90% range"].y) == forecast["hi_90"].max()
    assert [str(day) for day in traces["Holiday"].x] == ["2025-04-20"]


def test_plot_keeps_names_as_text_and_explains_an_unknown_one(model):
    titles = {title.text for title in model.plot().layout.annotations}
    assert titles == {"Eggs", "&lt;/script&gt;&lt;img src=x onerror=alert(1)&gt;", "&#36;1 or &#36;2"}
    with pytest.raises(InputError, match="no forecast for 'Rice'"):
        model.plot(["Eggs", "Rice"])
