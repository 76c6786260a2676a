import json
from datetime import date

import pandas as pd
import pytest

from staplecast.core.errors import StaplecastWarning
from staplecast.core.feeds.batch import Failure

from .mocks import Reply


def on_prices(reply):
    return lambda name, query: reply if name.startswith(("GetGrid", "tabel")) else None


def price(batch, name, day):
    return batch.prices.set_index(["unique_id", "ds"])["y"][name, pd.Timestamp(day)]


def ranges(site):
    return [(query["start_date"], query["end_date"]) for query in site.asked("GetGrid")]


@pytest.mark.parametrize("feed", ["pihps", "siskaperbapo"])
@pytest.mark.parametrize(
    ("reply", "cause", "tries"),
    [
        (Reply(status=403), "HTTP 403", 1),
        (Reply(status=429, headers={"Retry-After": "0"}), "HTTP 429", 2),
        (Reply(status=500), "HTTP 500", 2),
        (Reply(hang=True), "did not answer", 2),
        (Reply("{", headers={"Content-Length": 500}), "cut short", 2),
        (Reply("<html><h1>Under maintenance</h1></html>"), "Under maintenance", 1),
        (Reply(""), "not the expected table", 1),
    ],
)
def test_a_site_in_trouble_is_a_failure_with_its_cause(request, fetch, feed, reply, cause, tries):
    site = request.getfixturevalue(feed)
    site.trouble = on_prices(reply)
    (failure,) = fetch(site.source | {"retries": 1, "timeout": 0.4 if reply.hang else 30})
    assert cause in failure.cause
    assert len(site.asked("GetGrid") + site.asked("tabel")) == tries


def test_pihps_is_asked_a_month_and_a_province_at_a_time(pihps, fetch):
    (batch,) = fetch(pihps.source | {"provinces": ["bali", "national"]})
    assert ranges(pihps) == 2 * [
        ("2025-03-01", "2025-03-12"),
        ("2025-02-01", "2025-02-28"),
        ("2025-01-20", "2025-01-31"),
    ]
    assert [query["province_id"] for query in pihps.asked("GetGrid")] == 3 * ["17"] + 3 * [""]
    assert batch.prices.groupby("unique_id").size().tolist() == 4 * [38]
    assert price(batch, "Cabai Merah Keriting | Bali", "2025-02-03") == pihps.price(14 + 17, date(2025, 2, 3))


def test_one_commodity_in_many_provinces_takes_one_request_a_month_and_gives_the_same_prices(pihps, fetch):
    source = pihps.source | {"commodities": "Beras", "price_type": "wholesale"}
    (together,) = fetch(source | {"provinces": ["all", "national"]})
    assert [query["price_type_id"] for query in pihps.asked("GetGrid")] == 3 * ["3"]
    apart = [fetch(source | {"provinces": name})[0].prices for name in ("Aceh", "Bali", "Jawa Timur", "national")]
    pd.testing.assert_frame_equal(together.prices, pd.concat(apart, ignore_index=True))
    assert together.prices["unique_id"][0] == "Beras (wholesale) | Aceh"


def test_a_later_fetch_asks_only_for_what_is_new_and_the_last_few_days(pihps, fetch):
    (first,) = fetch(pihps.source)
    pihps.requests.clear()
    fetch(pihps.source, date(2025, 4, 2), first.progress)
    assert ranges(pihps) == [("2025-04-01", "2025-04-02"), ("2025-03-07", "2025-03-31")]


def test_an_earlier_start_or_another_province_has_its_history_fetched(pihps, fetch):
    (first,) = fetch(pihps.source)
    pihps.requests.clear()
    fetch(pihps.source | {"start": date(2025, 1, 2)}, progress=first.progress)
    assert ranges(pihps) == [("2025-03-07", "2025-03-12"), ("2025-01-02", "2025-01-19")]
    (batch,) = fetch(pihps.source | {"provinces": ["national", "Aceh"]}, progress=first.progress)
    assert batch.prices.groupby("unique_id").size().tolist() == [38, 4, 38, 4]


def test_a_first_fetch_that_fails_resumes_where_it_stopped(pihps, fetch):
    pihps.trouble = lambda name, query: Reply(status=403) if query.get("start_date") == "2025-01-20" else None
    assert isinstance(fetch(pihps.source)[0], Failure)
    pihps.trouble = lambda *_: None
    pihps.requests.clear()
    (batch,) = fetch(pihps.source)
    assert ranges(pihps) == [("2025-03-01", "2025-03-12"), ("2025-01-20", "2025-01-31")]
    assert len(batch.prices) == 2 * 38


def test_days_with_an_empty_result_are_asked_for_again(pihps, fetch):
    (first,) = fetch(pihps.source)
    pihps.trouble = on_prices(Reply('{"data": []}'))
    (empty,) = fetch(pihps.source, date(2025, 3, 28), first.progress)
    assert empty.prices.empty
    assert empty.progress.spans == first.progress.spans


@pytest.mark.parametrize(
    "changed",
    [
        {"result": []},
        {"data": [{"nama": "Beras", "level": 1}]},
        {"data": [{"name": "Beras", "level": "group"}]},
        {"data": [{"name": "Beras", "level": 1, "2025-03-12": "12,500"}]},
        {"data": [{"name": "Beras", "level": 1, "03/13/2025": "12,500"}]},
        {"data": [{"name": "Beras", "level": 1, "12/03/2025": "12.500"}]},
    ],
)
def test_a_changed_pihps_layout_is_never_misread(pihps, fetch, changed):
    pihps.trouble = on_prices(Reply(json.dumps(changed)))
    (failure,) = fetch(pihps.source | {"commodities": "Beras"})
    assert "not the expected table" in failure.cause


@pytest.mark.parametrize(
    ("feed", "mistake", "choice"),
    [
        ("pihps", {"provinces": "Jatim"}, "Jawa Timur"),
        ("pihps", {"commodities": "Rice"}, "Beras"),
        ("siskaperbapo", {"markets": "Dinoya"}, "Pasar Dinoyo"),
        ("siskaperbapo", {"commodities": "Rice"}, "Beras Medium"),
    ],
)
def test_an_unknown_name_is_answered_with_the_known_ones(request, fetch, feed, mistake, choice):
    (failure,) = fetch(request.getfixturevalue(feed).source | mistake)
    assert choice in failure.cause


def test_siskaperbapo_is_asked_a_day_and_a_market_at_a_time(siskaperbapo, fetch):
    (batch,) = fetch(siskaperbapo.source | {"markets": ["dinoyo", 42], "commodities": "beras medium"})
    assert siskaperbapo.asked("tabel")[0] == {"tanggal": "2025-03-12", "kabkota": "malangkota", "pasar": "41"}
    assert batch.prices.groupby("unique_id").size().tolist() == [9, 9]
    expected = siskaperbapo.price(4 + 41, date(2025, 3, 5))
    assert price(batch, "Beras Medium | Pasar Dinoyo, Kota Malang", "2025-03-05") == expected


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2025-03-12", "2025-03-11"),
        ("Kota Malang", "Kota Kediri"),
        ("Kota Malang", "Kabupaten Malang"),
        ("sekarang", "today"),
        ("data-commodity-id", "data-id"),
        (".", ","),
        ("</table>", ""),
    ],
)
def test_a_siskaperbapo_reply_that_is_changed_cut_or_for_another_request_is_refused(siskaperbapo, fetch, old, new):
    siskaperbapo.trouble = lambda name, query: Reply(siskaperbapo.page(query).replace(old, new))
    (failure,) = fetch(siskaperbapo.source)
    assert "not the expected table" in failure.cause


def test_a_siskaperbapo_day_with_nothing_reported_is_empty_not_zero(siskaperbapo, fetch):
    siskaperbapo.factor = 0
    assert fetch(siskaperbapo.source)[0].prices.empty


def test_a_first_fetch_keeps_only_the_prices_in_the_latest_unit(siskaperbapo, fetch):
    siskaperbapo.trouble = lambda name, query: (
        query["tanggal"] < "2025-03-10" and Reply(siskaperbapo.page(query).replace(">kg<", ">ons<"))
    )
    with pytest.warns(StaplecastWarning, match="another unit"):
        (batch,) = fetch(siskaperbapo.source)
    assert batch.prices["ds"].min() == pd.Timestamp("2025-03-10")


def test_the_recorded_pihps_replies_are_read(shared, pihps, fetch):
    pihps.trouble = lambda name, query: Reply(next((shared / "replies").glob(f"pihps_{name}*")).read_bytes())
    source = pihps.source | {"start": date(2026, 11, 1)}
    (national,) = fetch(source, date(2026, 11, 12))
    assert national.prices.groupby("unique_id").size().tolist() == 21 * [6]
    assert price(national, "Daging Sapi Kualitas 1 | National", "2026-11-12") == 153_250
    (chilli,) = fetch(source | {"provinces": "all", "commodities": "Cabai Merah Besar"}, date(2026, 11, 12))
    assert price(chilli, "Cabai Merah Besar | Jawa Timur", "2026-11-10") == 37_450
    assert (chilli.prices["unique_id"] == "Cabai Merah Besar | Kalimantan Barat").sum() == 2


def test_the_recorded_siskaperbapo_reply_is_read(shared, siskaperbapo, fetch):
    siskaperbapo.trouble = lambda *_: Reply(next((shared / "replies").glob("siskaperbapo_*")).read_bytes())
    day = date(2026, 11, 25)
    (batch,) = fetch(siskaperbapo.source | {"region": "surabayakota", "start": day}, day)
    assert len(batch.prices) == 7
    assert price(batch, "Cabe Merah Keriting | Kota Surabaya", day) == 57_166
    assert batch.progress.units["Susu Kental Manis Merk Bendera | Kota Surabaya"] == "370 gr/kl"


@pytest.mark.parametrize(
    ("heading", "taken"), [("Pasar Dinoyo", True), ("DINOYO", True), ("Kota Malang", True), ("Pasar Klojen", False)]
)
def test_a_single_markets_heading_may_name_it_or_its_region(siskaperbapo, fetch, heading, taken):
    def renamed(_, query):
        return "tanggal" in query and Reply(siskaperbapo.page(query).replace("Kota Malang", heading))

    siskaperbapo.trouble = renamed
    (result,) = fetch(siskaperbapo.source | {"markets": ["Dinoyo"]})
    assert hasattr(result, "prices") == taken


def test_a_feed_hands_over_the_commodity_place_and_unit_of_each_series(pihps, siskaperbapo, fetch):
    sources = [pihps.source | {"commodities": ["Beras"]}, siskaperbapo.source | {"commodities": ["Beras Medium"]}]
    assert [fetch(source)[0].series[["commodity", "place", "unit"]].to_numpy().tolist() for source in sources] == [
        [["Beras", "National", "Rp/kg"]],
        [["Beras Medium", "Kota Malang", "Rp/kg"]],
    ]
