import json
import subprocess
import sys
import warnings

import pandas as pd
import pytest

from staplecast.core import InputError, StaplecastWarning, read_prices

from .tables import read

PRICES = "date,item,market,price\n" + "".join(
    f"2024-0{month}-15,{name},1{month}\n" for name in ("Rice,Port", "Rice,Hill", "Rice flour,Port") for month in "123"
)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "prices.csv").write_text(PRICES)
    return tmp_path / "prices.csv"


def test_read_prints_the_table_and_explains_itself_apart(cli, file):
    code, out, err = cli("read", file, "--series", "Hill", "--start", "2024-02", "--end", "2024-02")
    assert (code, out) == (0, "unique_id,ds,y\nRice | Hill,2024-02-15,12.0\n")
    assert "Layout: long, dates down in column 1" in err


def test_an_ambiguous_file_exits_with_2_and_the_flag_settles_it(cli, file):
    file.write_text("date,price\n01/02/2024,5\n")
    code, out, err = cli("read", file)
    assert (code, out) == (2, "")
    assert "--dayfirst" in err
    assert "2024-02-01" in cli("read", file, "--dayfirst")[1]
    assert "2024-01-02" in cli("read", file, "--monthfirst")[1]


def test_the_settings_file_holds_the_same_overrides(cli, file):
    settings = file.with_name("staplecast.toml")
    settings.write_text('[read]\nseries = ["Hill"]\nstart = 2024-03-01')
    assert cli("read", file, "--config", settings)[1].splitlines()[1:] == ["Rice | Hill,2024-03-15,13.0"]


@pytest.mark.parametrize(
    "names",
    [["001", "1", "NA", "null", "=SUM(A1)", "<script>", "../x", "May", "2024-01", "Total", "a", "A*", "A"], ["7"]],
)
def test_the_output_reads_back_as_the_same_table(cli, tmp_path, names):
    rows = [(name, day, 16.166 + n) for name in names for n, day in enumerate(pd.date_range("2024-01-01", periods=3))]
    pd.DataFrame(rows, columns=["unique_id", "ds", "y"]).round({"y": 3}).to_parquet(tmp_path / "first.parquet")
    out = cli("read", tmp_path / "first.parquet")[1]
    (tmp_path / "second.csv").write_text(out)
    assert cli("read", tmp_path / "second.csv")[1] == out
    assert set(read_prices(tmp_path / "second.csv")["unique_id"]) == set(names)


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("Rice | Port", ["Rice | Port"]),
        ("rice", ["Rice | Hill", "Rice | Port"]),
        ("*flour", ["Rice flour | Port"]),
        (["Hill", "Rice flour"], ["Rice flour | Port", "Rice | Hill"]),
    ],
)
def test_series_are_selected_by_name_part_or_pattern(pattern, expected):
    assert list(read(PRICES, series=pattern)) == expected


@pytest.mark.parametrize(
    ("selection", "cause"),
    [({"series": "flour"}, "one of 'Rice flour"), ({"start": 2030}, "run from 2024-01-15"), ({"end": "May"}, "end")],
)
def test_a_selection_of_nothing_is_refused_with_what_there_is(selection, cause):
    with pytest.raises(InputError, match=cause):
        read(PRICES, **selection)


def test_read_loads_neither_prefect_nor_numba(file):
    script = "import sys; from staplecast.flows.cli import build_app; build_app()(sys.argv[1:], standalone_mode=False);"
    script += "sys.exit(bool({'prefect', 'numba'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script, "read", file], capture_output=True).returncode == 0


@pytest.mark.parametrize("folder", ["exports", "typed"])
def test_shared_files_give_the_values_in_their_cells(shared, folder):
    for name, expected in json.loads((shared / folder / "expected.json").read_text()).items():
        with warnings.catch_warnings(action="ignore", category=StaplecastWarning):
            prices = read_prices(shared / folder / name)
        assert prices["unique_id"].nunique() == expected.get("series", prices["unique_id"].nunique()), name
        for fact in expected["facts"]:
            found = prices[
                ((prices["y"] - fact["y"]).abs() < 1e-6) & (prices["ds"] == fact["ds"] if fact["ds"] else True)
            ]
            assert any(all(part in series for part in fact["name_has"]) for series in found["unique_id"]), name
