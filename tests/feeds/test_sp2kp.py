import json
from datetime import date

import pandas as pd
import pytest

from staplecast.core.errors import InputError
from staplecast.core.settings import Settings

from .mocks import Reply, Sp2kp, serving


@pytest.fixture
def site():
    with serving(Sp2kp()) as site:
        site.source = {"kind": "sp2kp", "base_url": site.url, "pause": 0, "retries": 0, "start": date(2024, 12, 20)}
        yield site


def altered(site, change):
    def trouble(_, query):
        reply = site.reply(query)
        change(reply)
        return Reply(json.dumps(reply))

    site.trouble = trouble


@pytest.mark.parametrize(
    ("where", "form"),
    [
        ({}, ["0", "", "", ""]),
        ({"province": 35, "place": "Jawa Timur"}, ["1", "35", "", ""]),
        ({"regency": "35.79", "place": "Kota Batu"}, ["2", "35", "3579", ""]),
        ({"province": 35, "regency": 3579, "market": 612, "place": "Pasar Batu"}, ["3", "35", "3579", "612"]),
    ],
)
def test_every_weekday_of_a_place_is_fetched_in_requests_of_at_most_thirty_days(site, fetch, where, form):
    (batch,) = fetch(site.source | where)
    place, days = where.get("place", "National"), pd.bdate_range("2024-12-20", "2025-03-12")
    rice = batch.prices[batch.prices["unique_id"] == f"Beras Medium | {place}"]
    assert list(zip(rice["ds"], rice["y"], strict=True)) == [(day, site.price(4, day.date())) for day in days]
    assert batch.series[["commodity", "place", "unit"]].to_numpy().tolist() == [
        ["Beras Medium", place, "Rp/kg"],
        ["Susu Bubuk", place, "Rp/400 gr"],
    ]
    for _, asked in site.requests:
        assert [asked[key] for key in ("level", "kode_provinsi", "kode_kab_kota", "pasar_id")] == form
        assert len(pd.date_range(asked["start_date"], asked["end_date"])) <= 30


def test_a_later_run_asks_only_for_new_and_recent_days_and_takes_their_revisions(site, fetch):
    (first,) = fetch(site.source | {"commodities": ["beras medium"]})
    site.requests.clear()
    site.revised = {date(2025, 3, 10): 15_000, date(2025, 3, 13): 0}
    (later,) = fetch(site.source | {"commodities": ["beras medium"]}, date(2025, 3, 14), first.progress)
    assert [(asked["start_date"], asked["end_date"]) for _, asked in site.requests] == [("2025-03-07", "2025-03-14")]
    prices = dict(zip(later.prices["ds"].dt.day, later.prices["y"], strict=True))
    assert (list(prices), prices[10], len(later.series)) == ([7, 10, 11, 12, 14], 15_000, 1)


def test_null_is_missing_and_a_time_in_utc_is_jakartas_day(site, fetch):
    entries = [{"date": "2025-03-10T17:00:00.000Z", "harga": 14_600}, {"date": "2025-03-12", "harga": None}]
    altered(site, lambda reply: reply.update(data=[reply["data"][0] | {"daftarHarga": entries}]))
    (batch,) = fetch(site.source | {"start": date(2025, 3, 3)})
    assert batch.prices[["ds", "y"]].to_numpy().tolist() == [[pd.Timestamp("2025-03-11"), 14_600]]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda reply: reply.update(status="error", message="Kode tidak valid"), "Kode tidak valid"),
        (lambda reply: reply.update(data=[]), "Check its codes"),
        (lambda reply: reply.update(data={"rows": []}), "no list 'data'"),
        (lambda reply: reply["data"].append(reply["data"][0]), "more than one row"),
        (lambda reply: reply["data"][0]["daftarHarga"][0].update(harga="14.600"), "a number"),
        (lambda reply: reply["data"][0]["daftarHarga"][0].update(harga=-1), "a number"),
        (lambda reply: reply["data"][0]["daftarHarga"][0].update(date="03/04/2025"), "ISO date"),
        (lambda reply: reply["data"][0].update(daftarHarga=[{"date": "2020-01-01", "harga": 1}]), "was asked for"),
        (lambda reply: reply["data"].pop(0), "Choose from 'Susu Bubuk'"),
    ],
)
def test_a_reply_that_cannot_be_trusted_gives_no_prices_and_names_its_fault(site, fetch, change, cause):
    altered(site, change)
    (failure,) = fetch(site.source | {"commodities": ["Beras Medium"]})
    assert (failure.source, cause in failure.cause) == ("SP2KP (National)", True), failure


@pytest.mark.parametrize(("reply", "cause"), [(Reply(status=403), "refuses"), (Reply('{"status": "succ'), "cut short")])
def test_a_refusal_or_a_cut_reply_is_reported_and_not_retried(site, fetch, reply, cause):
    site.trouble = lambda *_: reply
    (failure,) = fetch(site.source | {"retries": 3})
    assert (cause in failure.cause, len(site.requests)) == (True, 1)


@pytest.mark.parametrize(
    ("where", "remedy"),
    [
        ({"place": "Kota Batu"}, "code"),
        ({"regency": 3579}, "place"),
        ({"province": "Jawa Timur", "place": "Jawa Timur"}, "such as 35"),
        ({"province": 33, "regency": 3579, "place": "Kota Batu"}, "not in province 33"),
        ({"market": 612, "place": "Pasar Batu"}, "regency"),
    ],
)
def test_a_place_whose_prices_would_get_the_wrong_name_is_refused(where, remedy):
    with pytest.raises(InputError, match=remedy):
        Settings.checked({"sources": [{"kind": "sp2kp", **where}]})
