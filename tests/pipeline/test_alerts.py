from datetime import date

import pandas as pd
import pytest

from staplecast.core.feeds.batch import Failure
from staplecast.core.pipeline.alerts import find_alerts, in_brief
from staplecast.core.prices.doubts import doubts_table

from .runs import market, run_in


def alerts_on(folder, today, calendar="daily:1111100", last="2025-03-06", chances=(), failures=()):
    run = run_in(folder, market(1), today=today)
    run.failures += failures
    quality = pd.DataFrame({"unique_id": ["Rice"], "calendar": calendar, "last_ds": pd.Timestamp(last)})
    summary = pd.DataFrame({"spike_chance": chances, "spike_threshold": 0.1, "ds": pd.Timestamp("2025-03-20")})
    return find_alerts(run, summary.assign(unique_id=summary.index.astype(str)), quality, doubts_table())


@pytest.mark.parametrize(
    ("calendar", "last", "quiet_until"),
    [("daily:1111100", "2025-03-06", "2025-03-11"), ("monthly:1:0:1", "2025-01-01", "2025-04-01")],
)
def test_data_is_stale_after_three_missed_steps_of_its_own_calendar(tmp_path, calendar, last, quiet_until):
    days = pd.date_range(quiet_until, periods=2).date
    assert [alerts_on(tmp_path, day, calendar, last)["value"].tolist() for day in days] == [[], [3]]


def test_failed_sources_come_first_and_then_the_likeliest_spikes(tmp_path):
    alerts = alerts_on(tmp_path, date(2025, 3, 7), chances=[0.5, 0.2, None, 0.8], failures=[Failure("PIHPS", "down")])
    assert alerts["message"].tolist() == [
        "PIHPS: down",
        "3: 80% chance of a rise of more than 10% by 2025-03-20",
        "0: 50% chance of a rise of more than 10% by 2025-03-20",
    ]


def test_series_that_stopped_together_take_one_line(tmp_path):
    rice = alerts_on(tmp_path, date(2025, 4, 1))
    assert in_brief(rice) == ["Rice: no price since 2025-03-06 (17 missed)"]
    both = pd.concat([rice, rice.assign(unique_id="Eggs")])
    assert in_brief(both) == ["2 series have had no price since 2025-03-06: 'Rice', 'Eggs'"]
