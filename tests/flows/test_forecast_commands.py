import io
import subprocess
import sys

import pandas as pd
import pytest

from staplecast.core import Forecaster

from ..synthetic import market


@pytest.fixture
def file(tmp_path):
    prices = market(2, 120).replace({"item 0": "[bold]001\x1b[31m"}).round({"y": 0})
    prices.pivot(index="ds", columns="unique_id", values="y").to_csv(tmp_path / "wide.csv")
    return tmp_path / "wide.csv"


def test_forecast_prints_the_csv_that_forecaster_gives(cli, file):
    code, out, _ = cli(
        "forecast", file, "--horizon", 3, "--models", "theta,smoothing", "--levels", "90", "--series", "item 1"
    )
    printed = pd.read_csv(io.StringIO(out))
    prices = market(2, 120).round({"y": 0}).query("unique_id == 'item 1'")
    expected = Forecaster(3, models=["theta", "smoothing"], levels=[90]).fit(prices).predict()
    assert code == 0
    assert list(printed) == list(expected)
    pd.testing.assert_frame_equal(printed[["yhat", "lo_90", "hi_90"]], expected[["yhat", "lo_90", "hi_90"]])


def test_backtest_shows_names_as_text_and_each_model_beside_naive(cli, file):
    code, out, _ = cli("backtest", file, "--models", "theta,smoothing")
    assert code == 0
    assert "[bold]001" in out
    assert "\x1b" not in out
    board = pd.read_csv(io.StringIO(cli("backtest", file, "--models", "theta,smoothing", "--csv")[1]))
    assert set(board["model"]) == {"ensemble", "naive", "theta", "smoothing"}


def test_flags_override_the_settings_file_and_an_unknown_key_is_an_error(cli, file, tmp_path):
    config = tmp_path / "staplecast.toml"
    config.write_text('[forecast]\nhorizon = 2\nmodels = ["naive"]\n')
    assert len(cli("forecast", file, "--config", config)[1].splitlines()) == 1 + 2 * 2
    assert len(cli("forecast", file, "--config", config, "--horizon", 3)[1].splitlines()) == 1 + 2 * 3
    config.write_text("[forecast]\nhorizont = 2\n")
    code, out, err = cli("forecast", file, "--config", config)
    assert (code, out) == (2, "")
    assert "'forecast.horizont' is not a setting" in err


@pytest.mark.parametrize("flags", [("--horizon", 5000), ("--models", "svm"), ("--effort", "max"), ("--n-jobs", 0)])
def test_a_mistake_exits_with_2_and_one_line(cli, file, flags):
    code, out, err = cli("forecast", file, *flags)
    assert (code, out) == (2, "")
    assert err.splitlines()[-1].startswith("Error: ")


@pytest.mark.parametrize(("command", "absent"), [("--help", "prefect numba pandas"), ("read", "prefect numba")])
def test_light_commands_import_nothing_heavy(file, command, absent):
    script = (
        "import atexit, sys; from staplecast.flows.cli import main;"
        "atexit.register(lambda: print(*sys.modules, file=sys.stderr)); main()"
    )
    done = subprocess.run([sys.executable, "-c", script, command, file], capture_output=True, text=True, check=True)
    assert "typer" in done.stderr.split()
    assert not set(absent.split()) & set(done.stderr.split())
