"""Slips on the command line and in staplecast.toml: each message names its cause."""

import re
import subprocess
import sys
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

import pytest

from staplecast.core import Forecaster
from staplecast.core.errors import InputError, StaplecastWarning
from staplecast.core.settings import load_settings

TEMPLATE = files("staplecast.core.settings").joinpath("template.toml").read_text(encoding="utf-8")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def refusal(text):
    Path("staplecast.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as error:
        load_settings()
    return str(error.value)


def test_the_version_is_shown(cli):
    assert cli("--version") == (0, f"staplecast {version('staplecast')}\n", "")


def test_jakartas_time_is_known_on_a_system_without_time_zones():
    code = "from staplecast.core.settings import Settings; import zoneinfo; zoneinfo.reset_tzpath([]); Settings()"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_spike_threshold_in_per_cent_is_refused_as_a_flag_and_warned_of_elsewhere(cli):
    code, _, error = cli("forecast", "prices.csv", "--spike-threshold", "10")
    assert (code, "for 10%, write 0.1" in error) == (2, True)
    assert "no file" in cli("forecast", "prices.csv", "--spike-threshold", "4.9")[2]
    with pytest.warns(StaplecastWarning, match="for 5%, write 0.05"):
        Forecaster(spike_threshold=5)
    Path("staplecast.toml").write_text("[forecast]\nspike_threshold = 15")
    with pytest.warns(StaplecastWarning, match="for 15%, write 0.15"):
        assert load_settings().forecast.spike_threshold == 15


@pytest.mark.parametrize("command", ["run", "read", "forecast"])
@pytest.mark.parametrize("name", ["Tabel Harga.xlsx", "Data harga/Pasar Besar (1).csv"])
def test_a_file_name_without_its_quotes_is_recognised(cli, command, name):
    for path in (Path("Data/other.csv"), Path(name)):
        path.parent.mkdir(exist_ok=True)
        path.touch()
    code, _, error = cli(command, *name.split())
    assert (code, f'needs quotes: "{Path(name)}"' in error, "server" in error) == (2, True, False)


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("effort = quick  # fast", 'On line 2, write: effort = "quick"'),
        ("effort = thorough\nseed = 1", 'write: effort = "thorough"'),
        ("models = [naive, theta]", 'write: models = ["naive", "theta"]'),
        (r"path = C:\data", r"write: path = 'C:\data'"),
        (r'path = "C:\data"', "'single quotes'"),
        ("effort = “quick”", "curly quotes"),
        ('effort = "quick', "closed"),
        ("dayfirst = True", "dayfirst = true"),
        ("spike_threshold = 0,1", "decimal point"),
        ("start = 01/06/2022", "year first"),
        ("horizon =", "Give 'horizon' a value"),
    ],
)
def test_a_value_that_is_not_toml_gets_its_own_remedy(line, remedy):
    assert remedy in refusal(f"[forecast]\n{line}\n")


@pytest.mark.parametrize("keys", ["kind = .files.|path", "kind = .pihps.|provinces", "kind"])
def test_a_key_under_a_table_that_is_still_commented_out_is_recognised(keys):
    message = refusal(re.sub(rf"^# (?={keys})", "", TEMPLATE, flags=re.MULTILINE))
    line = int(re.search(r"Remove the # before \[\[sources\]\] on line (\d+)", message)[1])
    assert TEMPLATE.splitlines()[line - 1] == "# [[sources]]"


def test_a_sources_start_that_would_pass_for_the_readers_is_warned_of():
    Path("staplecast.toml").write_text(TEMPLATE.replace("# start = 2023", "start = 2023"), encoding="utf-8")
    with pytest.warns(StaplecastWarning, match="commented out"):
        load_settings()


def test_a_misspelt_key_is_not_blamed_on_a_commented_table_elsewhere():
    assert "is not a setting" in refusal("# [[sources]]\n[forecast]\nhorizn = 3")
