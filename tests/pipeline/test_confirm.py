import shlex

import pandas as pd
import pytest

from staplecast.core import StaplecastWarning
from staplecast.core.store.published import table_file

from .runs import imported, market, published

pytestmark = pytest.mark.filterwarnings("error::staplecast.core.StaplecastWarning")
TODAY = pd.Timestamp("2025-03-02")


def with_rice(price, days=61):
    prices = market(days)
    return prices.assign(y=prices["y"].mask((prices["unique_id"] == "Rice") & (prices["ds"] == TODAY), price))


def refreshed(folder, prices=None, **options):
    """The alerts, and the price that each series' forecast goes on from."""
    workspace = published(folder, prices, today=TODAY.date(), **options)
    summary = workspace.table(table_file("summary")).set_index("unique_id")
    return workspace.table(table_file("alerts")), summary["last_y"]


def test_the_alerts_own_command_confirms_the_price_and_undo_takes_that_back(tmp_path, cli):
    good = market(61).query("unique_id == 'Rice'")["y"].iloc[-2]
    alerts, last = refreshed(tmp_path, with_rice(41_600))
    assert alerts.loc[0, ["kind", "unique_id", "ds", "value", "before"]].tolist() == [
        "doubt",
        "Rice",
        TODAY,
        41_600,
        good,
    ]
    assert last["Rice"] == good
    confirm = shlex.split(alerts["command"][0].splitlines()[0])[1:]
    assert [cli(*confirm)[1].split()[0] for _ in range(2)] == ["Confirmed", "Already"]
    alerts, last = refreshed(tmp_path)
    assert (len(alerts), last["Rice"]) == (0, 41_600)
    cli("undo", "--workspace", tmp_path / "ws")
    alerts, last = refreshed(tmp_path)
    assert (alerts["kind"].tolist(), last["Rice"]) == (["doubt"], good)


def test_a_confirmation_follows_renames_and_lapses_with_its_value(tmp_path, cli):
    def edit(*arguments):
        return cli(*arguments, "--workspace", tmp_path / "ws")

    refreshed(tmp_path, with_rice(41_600))
    edit("rename", "Rice", "Beras")
    assert "Those in doubt are 'Beras'" in edit("confirm", "Eggs")[2]
    assert "no series 'Rice'" in edit("confirm", "Rice")[2]
    assert edit("confirm", "Beras")[0] == 0
    edit("rename", "Beras", "Nasi")
    assert refreshed(tmp_path)[1]["Nasi"] == 41_600
    assert refreshed(tmp_path, with_rice(51_600))[0]["kind"].tolist() == ["doubt"]
    edit("correct", "Nasi", "2025-03-02", "15000")
    assert "has been changed" in edit("confirm", "Nasi")[2]


def test_removing_a_row_that_is_ahead_leaves_its_date_open(tmp_path, cli):
    prices = market(61)
    early = prices[(prices["ds"] < "2025-02-10") | (prices.index == len(prices) - 1)]
    alert = refreshed(tmp_path, early)[0].iloc[0]
    assert alert[["kind", "unique_id", "ds"]].tolist() == ["ahead", "Sugar", TODAY]
    assert cli(*shlex.split(alert["command"].splitlines()[1])[1:])[0] == 0
    assert len(imported(tmp_path, prices)) == len(prices)


def test_an_accepted_unit_is_followed_on_its_first_day(tmp_path):
    refreshed(tmp_path, market(60))
    alerts, last = refreshed(tmp_path, with_rice(15.0), accept_units=True)
    assert (alerts["kind"].tolist(), last["Rice"]) == (["unit"], 15)


def test_an_old_stray_date_is_warned_of_by_one_refresh(tmp_path):
    stray = pd.DataFrame({"unique_id": ["Rice"], "ds": pd.Timestamp("2015-01-01"), "y": 9000.0})
    with pytest.warns(StaplecastWarning, match="'Rice': 9,000 on 2015-01-01"):
        refreshed(tmp_path, pd.concat([stray, market(60)]))
    quality = published(tmp_path, market(61)).table(table_file("quality"))
    assert quality["stray_dates"].tolist() == ["", "2015-01-01", ""]
