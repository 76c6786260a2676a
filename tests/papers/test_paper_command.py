import numpy as np
import pandas as pd
import pytest

WALK = 100 + np.random.default_rng(0).normal(size=72).cumsum()


@pytest.fixture
def file_of(tmp_path):
    def write(**series):
        frames = [
            pd.DataFrame({"unique_id": name, "ds": pd.date_range("2003", periods=len(y), freq="MS"), "y": y})
            for name, y in series.items()
        ]
        pd.concat(frames).to_csv(tmp_path / "prices.csv", index=False)
        return tmp_path / "prices.csv"

    return write


@pytest.mark.parametrize(
    "arguments",
    [
        ["ants-smoothing"],
        ["crow-svr", "--set", "iterations=2"],
        ["crow-svr", "--set", "iterations=2", "--split", "60,20,20"],
        ["evolution-linear", "--set", "runs=1", "--set", "generations=20", "--set", "lags=2,3"],
    ],
)
def test_a_preset_prints_naive_and_the_flaws_and_saves_its_tables_and_plots(cli, file_of, tmp_path, arguments):
    code, out, _ = cli("paper", *arguments, file_of(rice=WALK, eggs=WALK[::-1]), "--save", tmp_path / "out")
    assert code == 0
    assert "naive" in out.partition("Flaws of the published procedure\n- ")[0] and "\n- " in out
    tables = [pd.read_csv(path) for path in (tmp_path / "out").glob("*.csv")]
    assert len(tables) >= 2 and all({"rice", "eggs"} <= set(table["series"]) for table in tables)
    page = (tmp_path / "out" / "plots.html").read_text(encoding="utf-8")
    assert "rice: Fit" in page and "<script src=" not in page


def test_the_series_and_dates_can_be_chosen(cli, file_of):
    _, out, err = cli("paper", "ants-smoothing", file_of(rice=WALK, eggs=WALK), "--series", "eggs", "--end", "2004")
    assert "eggs: 24 values" in err and "rice" not in out


def test_an_unsuited_series_is_named_and_the_rest_go_on(cli, file_of):
    code, out, err = cli("paper", "ants-smoothing", file_of(rice=WALK, salt=np.full(72, 5.0)))
    assert code == 0 and "rice" in out
    assert "'salt' never changes" in err


def test_a_name_stays_text_in_saved_files(cli, file_of, tmp_path):
    cli("paper", "ants-smoothing", file_of(**{"=1+1</script><b>": WALK}), "--save", tmp_path)
    assert set(pd.read_csv(tmp_path / "error-of-each-weight.csv")["series"]) == {"'=1+1</script><b>"}
    assert "=1+1</script>" not in (tmp_path / "plots.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["bees"], "Choose from crow-svr"),
        (["crow-svr", "--set", "crows=3"], "Its settings are split, lags"),
        (["crow-svr", "--set", "flock"], "KEY=VALUE"),
        (["crow-svr", "--set", "flock=0"], "at least 1, such as --set flock=30"),
        (["crow-svr", "--split", "1,0,1"], "each positive"),
        (["crow-svr", "--split", "80,20"], "validation and test parts, such as --split 60,20,20"),
        (["firefly-arima", "--split", "80/20"], "such as --split 80,20"),
        (["evolution-linear", "--set", "lags=2-7"], "such as --set lags=2,3,4"),
        (["crow-svr", "--end", "2003"], "has 12 values, and the procedure needs 17"),
        (["ants-smoothing", "--split", "80,20"], "no setting 'split'"),
        (["ants-smoothing", "--save", __file__], "needs a folder"),
        (["evolution-linear", "--end", "2005"], "too few for 7 lags"),
    ],
)
def test_a_mistake_is_explained(cli, file_of, arguments, message):
    code, out, err = cli("paper", *arguments, file_of(rice=WALK))
    assert (code, out) == (2, "")
    assert message in err
